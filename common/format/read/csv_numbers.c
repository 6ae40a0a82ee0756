#include "format/read/csv_rows.h"

enum { EXACT_DIGITS = 15 };

typedef enum {
    NOT_A_NUMBER,
    POINT_DECIMAL, /* 1.5 */
    POINT_EITHER,  /* 1.234 */
    POINT_GROUPED, /* 1.234.567 */
    COMMA_DECIMAL, /* 1,5 and 1.234,5 and 1 234,5 */
    COMMA_EITHER,  /* 1,234 */
    SHAPE_COUNT
} NumberShape;

static size_t count_digits(Text text, size_t at)
{
    size_t end = at;
    while (end < text.size && text.at[end] >= '0' && text.at[end] <= '9')
        end++;
    return end - at;
}

/* A point, a space or a no-break space may separate thousands. */
static size_t group_mark_size(Text cell, size_t at)
{
    static const char *const MARKS[] = {".", " ", "\u00A0", "\u202F"};
    for (size_t i = 0; i < COUNT_OF(MARKS); i++)
        if (cell.size - at >= strlen(MARKS[i]) && memcmp(cell.at + at, MARKS[i], strlen(MARKS[i])) == 0)
            return strlen(MARKS[i]);
    return 0;
}

static NumberShape number_shape(Text cell)
{
    size_t at = cell.size && cell.at[0] == '-', leading = count_digits(cell, at), groups = 0;
    if (!leading || (leading > 1 && cell.at[at] == '0'))
        return NOT_A_NUMBER;
    bool may_group = leading <= 3 && cell.at[at] != '0';
    bool spaced = false;
    at += leading;
    for (size_t mark; may_group && (mark = group_mark_size(cell, at)) && count_digits(cell, at + mark) == 3;
         at += mark + 3) {
        spaced |= cell.at[at] != '.';
        groups++;
    }
    if (at == cell.size)
        return groups == 0 || spaced ? NOT_A_NUMBER : groups == 1 ? POINT_EITHER : POINT_GROUPED;
    size_t fraction = count_digits(cell, at + 1);
    if (!fraction || at + 1 + fraction != cell.size)
        return NOT_A_NUMBER;
    if (cell.at[at] == ',')
        return may_group && !groups && fraction == 3 ? COMMA_EITHER : COMMA_DECIMAL;
    return cell.at[at] == '.' && !groups ? POINT_DECIMAL : NOT_A_NUMBER;
}

static _Noreturn void fail_ambiguous(const Reader *reader, size_t offset, const char *cell, const char *other)
{
    Error error = reader_error(reader, offset,
                               "%s has either a decimal mark or a thousands separator, since "
                               "the file also has %s",
                               cell, other);
    error_hint(&error, "say which mark is decimal with --decimal comma or --decimal point");
    fail_with(reader->arena, &error);
}

CsvNumbers csv_numbers_detect(Reader *reader, CsvDialect dialect, size_t first_row)
{
    CsvNumbers numbers = {reader->source->decimal == ',', {.arena = reader->arena}};
    Text text = reader->text;
    if (reader->source->decimal || dialect.delimiter == ',' || !memchr(text.at, ',', text.size))
        return numbers;
    struct {
        const char *cell;
        size_t offset;
    } first[SHAPE_COUNT] = {0};
    CsvRows *rows = csv_rows_new(reader->arena, text, dialect, first_row);
    while (csv_rows_next(rows)) {
        arena_tick(reader->arena);
        for (uint32_t i = 0; i < rows->width; i++) {
            NumberShape shape = number_shape(rows->cells.at[i]);
            if (shape != NOT_A_NUMBER && !first[shape].cell) {
                first[shape].cell = text_copy(reader->arena, rows->cells.at[i]).at;
                first[shape].offset = rows->start;
            }
        }
    }
    NumberShape comma = first[COMMA_DECIMAL].cell ? COMMA_DECIMAL : COMMA_EITHER;
    if (!first[comma].cell)
        return numbers;
    if (dialect.delimiter != ';') {
        reader_warn(reader, first[comma].offset, "%s is read as text; --decimal comma makes it a number",
                    first[comma].cell);
        return numbers;
    }
    if (first[POINT_EITHER].cell)
        fail_ambiguous(reader, first[POINT_EITHER].offset, first[POINT_EITHER].cell, first[comma].cell);
    if (comma == COMMA_EITHER && first[POINT_DECIMAL].cell)
        fail_ambiguous(reader, first[comma].offset, first[comma].cell, first[POINT_DECIMAL].cell);
    if (first[POINT_DECIMAL].cell)
        reader_warn(reader, first[comma].offset,
                    "%s is read as a decimal, and so is %s; --decimal point keeps it as text",
                    first[comma].cell, first[POINT_DECIMAL].cell);
    numbers.decimal_comma = true;
    return numbers;
}

/* Spares most decimals the cost of printing. */
static bool plainly_prints_back(Text cell, Label number)
{
    return number.kind == LABEL_REAL && cell.size <= EXACT_DIGITS + 1 && cell.at[cell.size - 1] != '0' &&
           (number.real >= 1e-3 || number.real <= -1e-3) && !memchr(cell.at, 'e', cell.size) &&
           !memchr(cell.at, 'E', cell.size);
}

Label csv_cell_value(CsvNumbers *numbers, Text cell)
{
    Buffer *scratch = &numbers->scratch;
    scratch->size = 0;
    NumberShape shape = numbers->decimal_comma ? number_shape(cell) : NOT_A_NUMBER;
    if (shape != NOT_A_NUMBER && shape != POINT_DECIMAL && shape != POINT_GROUPED) {
        for (size_t at = 0; at < cell.size; at++)
            if (strchr("-,0123456789", cell.at[at]))
                buffer_add_char(scratch, cell.at[at] == ',' ? '.' : cell.at[at]);
        cell = buffer_text(scratch);
    }
    Label number;
    if (!label_parse_number(cell, &number))
        return label_string(cell);
    if (plainly_prints_back(cell, number))
        return number;
    size_t rewritten = scratch->size;
    label_spell(scratch, number);
    cell.at = rewritten ? scratch->at : cell.at;
    return text_equal(cell, (Text){scratch->at + rewritten, scratch->size - rewritten}) ? number
                                                                                        : label_string(cell);
}
