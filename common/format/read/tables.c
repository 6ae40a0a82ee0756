#include "format/read/tables.h"

static bool has_label(const Source *source)
{
    return source->as && strcmp(source->as, ".") != 0;
}

static LabelId symbol(const Reader *reader, const char *name)
{
    return graph_intern(reader->graph, label_symbol(text_of(name)));
}

Tables tables_start(Reader *reader)
{
    const Source *source = reader->source;
    Tables tables = {.links = {.reader = reader},
                     .builder = {.arena = reader->arena, .graph = reader->graph},
                     .first_node = reader->graph->nodes.count};
    if (has_label(source) && source->tables.count != 1) {
        NodeId holder = graph_reserve(reader->graph);
        database_add_edge(reader->load->database, reader->root, symbol(reader, source->as), holder);
        reader->root = holder;
    }
    return tables;
}

void tables_fail_unknown(const Reader *reader, const char *name, Strings known)
{
    Nearest nearest = {.word = text_of(name)};
    for (uint32_t i = 0; i < known.count; i++)
        nearest_offer(&nearest, text_of(known.at[i]));
    Error error;
    error_set(&error, ERROR_DATA, "there is no table \"%s\"", name);
    if (nearest.best.at)
        error_hint(&error, "did you mean \"%.*s\"?", TEXT_ARG(nearest.best));
    fail_with(reader->arena, &error);
}

NodeId tables_text(Tables *tables, Text text, const char *where)
{
    if (text_valid_utf8(text) < text.size)
        fail(tables->builder.arena, ERROR_DATA, "the text of %s in row %u is not valid UTF-8", where,
             tables->rows.count + 1);
    return tree_scalar(tables->builder.graph, label_string(text));
}

NodeId tables_bytes(Tables *tables, Text bytes)
{
    static const char DIGITS[] = "0123456789abcdef";
    Buffer *out = &tables->scratch;
    out->arena = tables->builder.arena;
    out->size = 0;
    buffer_add_string(out, "\\x");
    for (size_t i = 0; i < bytes.size; i++) {
        buffer_add_char(out, DIGITS[(uint8_t)bytes.at[i] >> 4]);
        buffer_add_char(out, DIGITS[bytes.at[i] & 15]);
    }
    return tree_scalar(tables->builder.graph, label_string(buffer_text(out)));
}

static void read_cell(Arena *arena, void *context)
{
    (void)arena;
    Reader *cell = context;
    if (text_valid_utf8(cell->text) < cell->text.size)
        reader_fail(cell, 0, "the text is not valid UTF-8");
    cell->root = json_read(cell);
}

bool tables_json(Tables *tables, Text text, NodeId *tree, Error *error)
{
    Reader cell = *tables->links.reader;
    cell.arena = arena_child(cell.arena);
    cell.text = text;
    cell.next_report = SIZE_MAX;
    bool parsed = arena_try(cell.arena, read_cell, &cell, error);
    arena_free(cell.arena);
    if (!parsed && error->code != ERROR_DATA)
        fail_with(tables->builder.arena, error);
    *tree = cell.root;
    return parsed;
}

void tables_end_row(Tables *tables)
{
    Reader *reader = tables->links.reader;
    vec_push(reader->arena, &tables->rows, tree_close(&tables->builder));
    reader_advance(reader, tables->bytes);
}

static void match_key(Tables *tables, const KeyColumn *columns, uint32_t count)
{
    Arena *arena = tables->builder.arena;
    Template template = {0};
    vec_push(arena, &template, (TemplatePart){PART_TEXT, text_of(columns->prefix)});
    for (uint32_t i = 0; i < count; i++) {
        vec_push(arena, &template, (TemplatePart){PART_TEXT, text_of("/")});
        vec_push(arena, &template,
                 (TemplatePart){count > 1 ? PART_KEY : PART_FIELD, text_of(columns[i].column)});
    }
    for (uint32_t i = 0; i < (columns->is_ref ? count : 1); i++)
        links_match(&tables->links, columns->is_ref, text_of(columns[i].column), template, tables->rows.at,
                    tables->rows.count);
}

void tables_end_table(Tables *tables, const char *name, KeyColumns keys)
{
    const Reader *reader = tables->links.reader;
    const Source *source = reader->source;
    LabelId label = !source->as || source->tables.count != 1 ? symbol(reader, name)
                    : has_label(source)                      ? symbol(reader, source->as)
                                                             : EPSILON;
    database_add_edge(reader->load->database, reader->root, label,
                      graph_array(reader->graph, tables->rows.at, tables->rows.count));
    for (uint32_t start = 0, end = 1; start < keys.count; start = end++) {
        while (end < keys.count && !keys.at[end].starts_key)
            end++;
        match_key(tables, keys.at + start, end - start);
    }
    tables->rows.count = 0;
}

void tables_finish(Tables *tables)
{
    links_match_rules(&tables->links, tables->first_node);
    links_make(&tables->links);
}
