/* CSV and TSV: an array with a record for each row. */
#include "format/read/csv_rows.h"
#include "format/read/tree_builder.h"

/* Short rows are filled with empty cells: this many, and as many more as the file has bytes. */
enum { FREE_FILLED_CELLS = 10000000 };

typedef struct {
    LabelId label;
    bool named; /* else only its cells that are not empty count */
} Column;

typedef struct {
    Reader *reader;
    TreeBuilder builder;
    CsvRows *rows;
    CsvNumbers numbers;
    VEC(Column) columns;
    IdMap names; /* from a column's name to the last suffix that a repeat of it took */
    size_t filled_cells;
    bool has_header;
} Table;

/* `name`, or else the first of `name_2`, `name_3`, … that no column has. */
static LabelId unique_name(Table *table, Text name)
{
    Reader *reader = table->reader;
    LabelId original = graph_intern(reader->graph, label_symbol(name)), label = original;
    while (id_map_get(&table->names, label) != NO_ID) {
        uint32_t suffix = ++*id_map_slot(reader->arena, &table->names, original);
        Buffer spelt = {.arena = reader->arena};
        buffer_add_text(&spelt, name);
        buffer_format(&spelt, "_%u", suffix);
        label = graph_intern(reader->graph, label_symbol(buffer_text(&spelt)));
    }
    *id_map_slot(reader->arena, &table->names, label) = 1;
    return label;
}

static LabelId numbered_name(Table *table, uint32_t index)
{
    return unique_name(table, text_of(text_format(table->reader->arena, "column%u", index + 1)));
}

/* Names that are written once are given out first, so that no made-up name takes one. */
static void read_header(Table *table)
{
    Reader *reader = table->reader;
    const CsvRows *rows = table->rows;
    for (uint32_t i = 0; i < rows->cells.count; i++) {
        Text name = csv_trim(rows->cells.at[i]);
        bool fresh =
            name.size && id_map_get(&table->names, graph_intern(reader->graph, label_symbol(name))) == NO_ID;
        vec_push(reader->arena, &table->columns,
                 (Column){fresh ? unique_name(table, name) : NO_ID, name.size > 0});
    }
    bool told = false;
    for (uint32_t i = 0; i < table->columns.count; i++) {
        Column *column = &table->columns.at[i];
        if (column->label != NO_ID)
            continue;
        column->label =
            column->named ? unique_name(table, csv_trim(rows->cells.at[i])) : numbered_name(table, i);
        if (!told && i < rows->width)
            reader_warn(reader, rows->start, "column %u %s, so it is called \"%.*s\"", i + 1,
                        column->named ? "repeats a name" : "has no name",
                        TEXT_ARG(label_text(graph_label(reader->graph, column->label))));
        told = true;
    }
}

static _Noreturn void fail_long_row(const Table *table)
{
    Error error =
        reader_error(table->reader, table->rows->start, "this row has %u cells, but the header has %u",
                     table->rows->width, table->columns.count);
    error_hint(&error,
               "quote a cell that holds the delimiter; or, if the delimiter or the header is another, "
               "give --delimiter or --header-line");
    fail_with(table->reader->arena, &error);
}

static void read_row(Table *table)
{
    Reader *reader = table->reader;
    const CsvRows *rows = table->rows;
    while (!table->has_header && table->columns.count < rows->cells.count)
        vec_push(reader->arena, &table->columns, (Column){numbered_name(table, table->columns.count), true});
    if (rows->width > table->columns.count)
        fail_long_row(table);
    if (rows->cells.count < table->columns.count &&
        (table->filled_cells += table->columns.count - rows->cells.count) >
            FREE_FILLED_CELLS + reader->text.size)
        reader_fail_limit(reader, rows->start, "the number of cells that short rows leave out",
                          FREE_FILLED_CELLS);
    tree_open_record(&table->builder);
    for (uint32_t i = 0; i < table->columns.count; i++) {
        Text cell = i < rows->cells.count ? rows->cells.at[i] : text_of("");
        tree_set_known_key(&table->builder, table->columns.at[i].label);
        if (cell.size || table->columns.at[i].named)
            tree_add_scalar(&table->builder, csv_cell_value(&table->numbers, cell));
    }
    tree_add(&table->builder, tree_close(&table->builder));
    reader_advance(reader, rows->next);
}

static void check_text(Reader *reader)
{
    Text text = reader->text;
    if (text.size > 4 && memcmp(text.at, "PK\3\4", 4) == 0)
        reader_fail(reader, 0, "this is a workbook or a zip file; save it as CSV");
    reader_refuse_zero_bytes(reader);
    if (text.size && text.at[text.size - 1] == '\x1A') /* how DOS ends a file */
        reader->text = text_copy(reader->arena, (Text){text.at, text.size - 1});
}

static NodeId table_read(Reader *reader, char delimiter)
{
    check_text(reader);
    CsvDialect dialect = csv_dialect_detect(reader, delimiter);
    Table table = {.reader = reader,
                   .builder = {.arena = reader->arena, .graph = reader->graph},
                   .rows = csv_rows_new(reader->arena, reader->text, dialect, dialect.header),
                   .has_header = reader->source->header_line != NO_HEADER};
    csv_rows_set_padded(table.rows, table.has_header || dialect.padded);
    if (table.has_header && csv_rows_next(table.rows))
        read_header(&table);
    csv_rows_set_padded(table.rows, dialect.padded);
    table.numbers = csv_numbers_detect(reader, dialect, table.rows->next);
    tree_open_array(&table.builder);
    while (csv_rows_next(table.rows))
        if (!csv_row_is_blank(table.rows))
            read_row(&table);
    if (table.rows->problem)
        reader_fail(reader, table.rows->next, "bad CSV: %s", table.rows->problem);
    return tree_close(&table.builder);
}

NodeId csv_read(Reader *reader)
{
    return table_read(reader, 0);
}

NodeId tsv_read(Reader *reader)
{
    return table_read(reader, memchr(reader->text.at, '\t', reader->text.size) ? '\t' : 0);
}
