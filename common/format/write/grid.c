#include "format/write/grid.h"

#include "format/write/members.h"

static LabelId value_key(const Grid *grid)
{
    return graph_intern(grid->printer->graph, label_symbol(text_of(VALUE_KEY)));
}

static void add_column(Grid *grid, LabelId label)
{
    Arena *arena = grid->printer->arena;
    LabelId key = member_key(grid->printer, label);
    if (!id_map_add(arena, &grid->column_of, key))
        return;
    vec_push(arena, &grid->columns, key);
    if (grid->columns.count > MAX_COLUMNS) {
        Error error;
        error_set(&error, ERROR_LIMIT, "the rows have more keys than the limit of %d columns", MAX_COLUMNS);
        error_hint(&error, "use --format jsonl, or make each key a value: select {key: $k, value: $v} ...");
        fail_with(arena, &error);
    }
}

/* The one tree of a run of edges, or else the array of them. */
static NodeId tree_of_run(Printer *printer, EdgeRange run)
{
    if (run.end - run.start == 1)
        return printer->edges.at[run.start].target;
    Ids trees = {0};
    for (uint32_t at = run.start; at < run.end; at++)
        vec_push(printer->arena, &trees, printer->edges.at[at].target);
    NodeId array = graph_array(printer->graph, trees.at, trees.count);
    vec_release(printer->arena, &trees);
    return array;
}

static void add_row(Grid *grid, NodeId row, IdMap *labels, Ids *nested)
{
    Printer *printer = grid->printer;
    EdgeRange range = printer_push_edges(printer, row);
    for (uint32_t at = range.start; at < range.end; at++) {
        Edge edge = printer->edges.at[at];
        id_map_add(printer->arena, labels, edge_is_value(printer->graph, edge) ? EPSILON : edge.label);
    }
    for (EdgeRange rest = members_arrange(printer, range, 0); rest.start < rest.end;) {
        EdgeRange run = {rest.start, printer_label_end(printer, rest)};
        struct GridEntry entry = {member_key(printer, printer->edges.at[run.start].label),
                                  tree_of_run(printer, run), NO_ID};
        Label value;
        if (graph_edges(printer->graph, entry.tree).count &&
            !tree_is_scalar(printer->graph, entry.tree, &value)) {
            entry.nested = nested->count;
            vec_push(printer->arena, nested, entry.tree);
        }
        vec_push(printer->arena, &grid->entries, entry);
        rest.start = run.end;
    }
    printer->edges.count = range.start;
}

/* The template's columns, and then the others in their labels' order. EPSILON stands for values. */
static void choose_columns(Grid *grid, const Answer *answer, const IdMap *labels)
{
    Printer *printer = grid->printer;
    Ids others = {0};
    for (uint32_t i = 0; i < labels->entries.count; i++)
        vec_push(printer->arena, &others, (LabelId)labels->entries.at[i].key);
    labels_sort(printer->arena, &printer->graph->labels, others.at, others.count);
    for (uint32_t i = 0; i < answer->columns.count; i++)
        add_column(grid, answer->columns.at[i]);
    for (uint32_t i = 0; i < others.count; i++)
        add_column(grid, others.at[i] == EPSILON ? value_key(grid) : others.at[i]);
    grid->only_values =
        grid->columns.count == 0 || (grid->columns.count == 1 && id_map_get(labels, EPSILON) != NO_ID);
    if (grid->only_values)
        add_column(grid, value_key(grid));
}

Grid grid_new(Printer *printer, const Answer *answer)
{
    Grid grid = {printer, .row_ends = arena_array(printer->arena, uint32_t, answer->rows.count)};
    IdMap labels = {0};
    Ids nested = {0};
    for (uint32_t row = 0; row < answer->rows.count; row++) {
        arena_tick(printer->arena);
        add_row(&grid, answer->rows.at[row], &labels, &nested);
        grid.row_ends[row] = grid.entries.count;
    }
    choose_columns(&grid, answer, &labels);
    grid.nested = json_spell_each(printer, nested.at, nested.count, (Ids){0});
    return grid;
}

Text grid_heading(const Grid *grid, uint32_t column)
{
    return grid->only_values ? text_of("value")
                             : label_text(graph_label(grid->printer->graph, grid->columns.at[column]));
}

void grid_read_row(const Grid *grid, uint32_t row, Label *cells)
{
    memset(cells, 0, grid->columns.count * sizeof *cells);
    for (uint32_t at = row ? grid->row_ends[row - 1] : 0; at < grid->row_ends[row]; at++) {
        struct GridEntry entry = grid->entries.at[at];
        Label *cell = &cells[id_map_get(&grid->column_of, entry.key)];
        if (entry.nested == NO_ID) {
            tree_is_scalar(grid->printer->graph, entry.tree, cell);
        } else {
            *cell = label_string(json_text(grid->nested, entry.nested));
            if (cell->size > MAX_LABEL_BYTES)
                fail(grid->printer->arena, ERROR_LIMIT, "a cell passes the limit of %d bytes",
                     MAX_LABEL_BYTES);
        }
    }
}
