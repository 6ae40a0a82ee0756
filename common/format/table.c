#include "format/table.h"

#include <utf8proc.h>

#include "base/vec.h"

/* A wider cell overflows, rather than padding every other row. */
enum { WIDEST_COLUMN = 80, GUTTER = 2 };

typedef struct {
    size_t end, width; /* in the table's text, and on a terminal */
} Cell;

typedef struct {
    size_t width;
    bool has_text, has_numbers;
} Column;

struct Table {
    Buffer text;
    VEC(Cell) cells;
    Column *columns;
    uint32_t column_count;
};

Table *table_new(Arena *arena, uint32_t columns)
{
    Table *table = arena_struct(arena, Table);
    table->text.arena = arena;
    buffer_reserve(&table->text, 0);
    table->columns = arena_array(arena, Column, columns);
    table->column_count = columns;
    return table;
}

/* Controls, line separators, and the marks that would reorder the rest of the line. */
static bool disturbs_terminal(int32_t character)
{
    return character < ' ' || (character >= 0x7F && character < 0xA0) ||
           (character >= 0x2028 && character <= 0x202E) || (character >= 0x2066 && character <= 0x2069);
}

/* Returns the columns that the text takes. */
static size_t add_visible(Buffer *out, Text text)
{
    size_t width = 0;
    for (size_t at = 0; at < text.size;) {
        int32_t character;
        ssize_t length = utf8proc_iterate((const uint8_t *)text.at + at, text.size - at, &character);
        size_t before = out->size;
        if (length < 0) {
            buffer_add_char(out, '?');
            length = 1;
        } else if (character == '\n' || character == '\t') {
            buffer_add_string(out, character == '\n' ? "\\n" : "\\t");
        } else if (disturbs_terminal(character)) {
            buffer_format(out, "\\u%04x", (unsigned)character);
        } else {
            buffer_add(out, text.at + at, length);
            width += utf8proc_charwidth(character);
            before = out->size;
        }
        width += out->size - before;
        at += length;
    }
    return width;
}

static void add_cell(Table *table, Text text, bool number)
{
    Column *column = &table->columns[table->cells.count % table->column_count];
    size_t width = add_visible(&table->text, text);
    if (width > column->width && width <= WIDEST_COLUMN)
        column->width = width;
    if (table->cells.count >= table->column_count && text.size)
        *(number ? &column->has_numbers : &column->has_text) = true;
    vec_push(table->text.arena, &table->cells, (Cell){table->text.size, width});
}

void table_add(Table *table, Text text)
{
    add_cell(table, text, false);
}

void table_add_number(Table *table, Text spelt)
{
    add_cell(table, spelt, true);
}

static void add_repeated(Buffer *out, char byte, size_t count)
{
    memset(buffer_reserve(out, count), byte, count);
    out->size += count;
}

static void draw_row(const Table *table, size_t row, Buffer *out)
{
    size_t owed = 0; /* spaces, drawn only if something follows */
    for (size_t i = 0, at = row * table->column_count; i < table->column_count && at < table->cells.count;
         i++, at++) {
        const Column *column = &table->columns[i];
        Cell cell = table->cells.at[at];
        size_t start = at ? table->cells.at[at - 1].end : 0;
        size_t padding = column->width > cell.width ? column->width - cell.width : 0;
        bool right = column->has_numbers && !column->has_text;
        owed += right ? padding : 0;
        if (cell.end > start) {
            add_repeated(out, ' ', owed);
            buffer_add(out, table->text.at + start, cell.end - start);
            owed = 0;
        }
        owed += (right ? 0 : padding) + GUTTER;
    }
}

size_t table_line_count(const Table *table)
{
    return table->cells.count ? (table->cells.count - 1) / table->column_count + 2 : 0;
}

void table_draw_line(const Table *table, size_t line, Buffer *out)
{
    if (line != 1)
        draw_row(table, line ? line - 1 : 0, out);
    for (uint32_t i = 0; line == 1 && i < table->column_count; i++) {
        add_repeated(out, ' ', i ? GUTTER : 0);
        add_repeated(out, '-', table->columns[i].width);
    }
    buffer_add_char(out, '\n');
}

void table_draw(const Table *table, Buffer *out)
{
    for (size_t line = 0; line < table_line_count(table); line++)
        table_draw_line(table, line, out);
}
