#include "format/read/csv_rows.h"

static int is_space(unsigned char byte)
{
    return byte == ' ';
}

static int is_never_space(unsigned char byte)
{
    (void)byte;
    return false;
}

static void free_parser(void *parser)
{
    csv_free(parser);
}

void csv_rows_set_padded(CsvRows *rows, bool padded)
{
    csv_set_space_func(&rows->parser,
                       padded && csv_get_delim(&rows->parser) != ' ' ? is_space : is_never_space);
}

CsvRows *csv_rows_new(Arena *arena, Text text, CsvDialect dialect, size_t start)
{
    CsvRows *rows = arena_struct(arena, CsvRows);
    *rows = (CsvRows){.arena = arena, .text = text, .next = start, .bytes = {.arena = arena}};
    csv_init(&rows->parser, CSV_STRICT | CSV_STRICT_FINI | CSV_REPALL_NL);
    arena_defer(arena, free_parser, &rows->parser);
    csv_set_blk_size(&rows->parser, 1 << 16);
    csv_set_delim(&rows->parser, dialect.delimiter);
    if (dialect.unquoted)
        csv_set_quote(&rows->parser, 0xFF); /* never in UTF-8 */
    csv_rows_set_padded(rows, dialect.padded);
    return rows;
}

Text csv_trim(Text cell)
{
    for (;;) {
        size_t size = cell.size;
        if (size && (uint8_t)cell.at[0] <= ' ')
            cell = (Text){cell.at + 1, size - 1};
        else if (size && (uint8_t)cell.at[size - 1] <= ' ')
            cell.size--;
        else if (size > 1 && memcmp(cell.at, "\xC2\xA0", 2) == 0)
            cell = (Text){cell.at + 2, size - 2};
        else if (size > 1 && memcmp(cell.at + size - 2, "\xC2\xA0", 2) == 0)
            cell.size -= 2;
        else
            return cell;
    }
}

static void on_cell(void *bytes, size_t size, void *context)
{
    CsvRows *rows = context;
    buffer_add(&rows->bytes, bytes, size);
    vec_push(rows->arena, &rows->cells, (Text){NULL, size});
    if (size && csv_trim((Text){bytes, size}).size) {
        rows->filled++;
        rows->width = rows->cells.count;
    }
}

static void on_row(int terminator, void *context)
{
    (void)terminator;
    ((CsvRows *)context)->ended = true;
}

/* A quote in the middle of an unquoted cell, as in 5" disk, can only be itself. */
static bool pass_stray_quote(CsvRows *rows)
{
    struct csv_parser *parser = &rows->parser;
    if (parser->quoted || csv_trim((Text){(const char *)parser->entry_buf, parser->entry_pos}).size == 0)
        return false;
    int options = csv_get_opts(parser);
    csv_set_opts(parser, options & ~CSV_STRICT);
    rows->next += csv_parse(parser, rows->text.at + rows->next, 1, on_cell, on_row, rows);
    csv_set_opts(parser, options);
    return true;
}

/* Gives the parser no more than one line, so that it stops at the end of a row. */
static void parse_line(CsvRows *rows)
{
    const char *at = rows->text.at + rows->next;
    size_t size = strcspn(at, "\r\n");
    size_t end = rows->next + size + (rows->next + size < rows->text.size);
    while (rows->next < end && !rows->problem) {
        rows->next +=
            csv_parse(&rows->parser, rows->text.at + rows->next, end - rows->next, on_cell, on_row, rows);
        if (rows->next == end)
            break;
        if (csv_error(&rows->parser) != CSV_EPARSE)
            fail(rows->arena, ERROR_LIMIT, "out of memory");
        if (!pass_stray_quote(rows))
            rows->problem = rows->parser.quoted ? "text follows the closing quote of a cell"
                                                : "spaces come before the opening quote of a cell";
    }
}

bool csv_rows_next(CsvRows *rows)
{
    rows->start = rows->next;
    rows->cells.count = rows->filled = rows->width = 0;
    rows->bytes.size = 0;
    rows->ended = false;
    if (rows->next == rows->text.size || rows->problem)
        return false;
    while (!rows->ended && !rows->problem && rows->next < rows->text.size)
        parse_line(rows);
    if (!rows->ended && !rows->problem && csv_fini(&rows->parser, on_cell, on_row, rows) != 0) {
        rows->problem = "a quote in this row is never closed";
        rows->cut_short = true;
        rows->next = rows->start;
    }
    if (rows->problem)
        return false;
    rows->next += rows->text.at[rows->next - 1] == '\r' && rows->text.at[rows->next] == '\n';
    const char *at = buffer_text(&rows->bytes).at;
    for (uint32_t i = 0; i < rows->cells.count; at += rows->cells.at[i++].size)
        rows->cells.at[i].at = at;
    return true;
}

bool csv_row_is_blank(const CsvRows *rows)
{
    return rows->filled == 0 &&
           (rows->cells.count != 1 || !memchr(rows->text.at + rows->start, '"', rows->next - rows->start));
}
