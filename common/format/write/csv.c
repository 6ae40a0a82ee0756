#include "format/write/grid.h"

static bool starts_with(Text text, const char *prefix)
{
    return text.size >= strlen(prefix) && memcmp(text.at, prefix, strlen(prefix)) == 0;
}

/* Whether a spreadsheet might run the text. Some trim it first, and some accept the full-width signs. */
static bool looks_like_formula(Text text)
{
    static const char *const SIGNS[] = {"=",  "+",      "-",      "@",      "\t",
                                        "\r", "\uFF1D", "\uFF0B", "\uFF0D", "\uFF20"};
    Label number;
    while (text.size && (text.at[0] == ' ' || text.at[0] == '\n'))
        text = (Text){text.at + 1, text.size - 1};
    for (size_t i = 0; text.size && i < COUNT_OF(SIGNS); i++)
        if (text.at[0] == SIGNS[i][0] && starts_with(text, SIGNS[i]))
            return !label_parse_number(text, &number);
    return false;
}

/* Semicolons and tabs are quoted too, for readers that guess the delimiter. */
static bool needs_quotes(Text text)
{
    for (size_t at = 0; at < text.size; at++)
        if (text.at[at] && strchr(",\"\n\r;\t", text.at[at]))
            return true;
    return text.size && (text.at[0] == ' ' || text.at[text.size - 1] == ' ');
}

static void add_text_cell(Buffer *out, Text text)
{
    bool quoted = needs_quotes(text);
    if (quoted)
        buffer_add_char(out, '"');
    if (looks_like_formula(text))
        buffer_add_char(out, '\'');
    for (const char *quote; quoted && (quote = memchr(text.at, '"', text.size));) {
        size_t size = quote + 1 - text.at;
        add_harmless_lines(out, (Text){text.at, size});
        buffer_add_char(out, '"');
        text = (Text){quote + 1, text.size - size};
    }
    add_harmless_lines(out, text);
    if (quoted)
        buffer_add_char(out, '"');
}

static void add_line(Printer *printer, const Label *cells, uint32_t count)
{
    Buffer *out = printer->out;
    size_t start = out->size;
    for (uint32_t i = 0; i < count; i++) {
        if (i)
            buffer_add_char(out, ',');
        if (cells[i].kind == LABEL_STRING)
            add_text_cell(out, label_text(cells[i]));
        else if (cells[i].kind != LABEL_NULL)
            label_spell(out, cells[i]);
        printer_check(printer);
    }

    /* Readers skip a blank line. */
    buffer_add_string(out, out->size == start ? "\"\"\n" : "\n");
}

void write_csv(Printer *printer, const Answer *answer)
{
    Grid grid = grid_new(printer, answer);
    Label *cells = arena_array(printer->arena, Label, grid.columns.count);
    for (uint32_t i = 0; i < grid.columns.count; i++)
        cells[i] = label_string(grid_heading(&grid, i));
    add_line(printer, cells, grid.columns.count);
    for (uint32_t row = 0; row < answer->rows.count; row++) {
        grid_read_row(&grid, row, cells);
        add_line(printer, cells, grid.columns.count);
    }
}
