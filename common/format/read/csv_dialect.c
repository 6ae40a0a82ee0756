/* Finds a table's delimiter and header by trying each delimiter on its first rows. */
#include <ctype.h>
#include <strings.h>

#include "format/read/csv_rows.h"

enum { SAMPLE_ROWS = 100, MOST_TITLE_ROWS = 10, LONGEST_NAME = 64 };

static const char DELIMITERS[] = {'\t', ',', ';', '|'};

typedef struct {
    size_t start;
    uint32_t cells, width, filled, numbers;
    bool starts_filled, is_phrase, before_blank;
    bool is_padded; /* a space follows each delimiter */
    bool has_prose; /* some cell could not be a column's name in a feed */
} RowShape;

typedef struct {
    CsvDialect dialect;
    RowShape rows[SAMPLE_ROWS]; /* those that are not blank */
    uint32_t count, header;
    uint32_t long_rows;
    int score;
    bool broken;
} Sample;

static bool is_padded(Text line, char delimiter)
{
    bool quoted = false, any = false;
    for (size_t at = 0; at < line.size; at++) {
        quoted ^= line.at[at] == '"';
        if (quoted || line.at[at] != delimiter)
            continue;
        if ((uint8_t)line.at[at + 1] > ' ' && line.at[at + 1] != '"' && line.at[at + 1] != delimiter)
            return false;
        any |= line.at[at + 1] == ' ';
    }
    return any;
}

static RowShape row_shape(const CsvRows *rows, char delimiter)
{
    RowShape shape = {
        .start = rows->start, .cells = rows->cells.count, .width = rows->width, .filled = rows->filled};
    shape.is_padded = is_padded((Text){rows->text.at + rows->start, rows->next - rows->start}, delimiter);
    for (uint32_t i = 0; i < rows->width; i++) {
        Text cell = csv_trim(rows->cells.at[i]);
        Label number;
        bool has_space = memchr(cell.at, ' ', cell.size) != NULL;
        shape.numbers += label_parse_number(cell, &number);
        shape.has_prose |= cell.size > LONGEST_NAME || (has_space && shape.is_padded);
        shape.starts_filled |= i == 0 && cell.size;
        shape.is_phrase |= i == 0 && has_space;
    }
    return shape;
}

static void take_rows(Arena *arena, Sample *sample, Text text)
{
    Arena *scratch = arena_child(arena);
    CsvDialect lenient = sample->dialect;
    lenient.padded = true;
    CsvRows *rows = csv_rows_new(scratch, text, lenient, sample->dialect.header);
    while (sample->count < SAMPLE_ROWS && csv_rows_next(rows)) {
        if (rows->filled)
            sample->rows[sample->count++] = row_shape(rows, lenient.delimiter);
        else if (sample->count)
            sample->rows[sample->count - 1].before_blank = true;
    }
    sample->broken = rows->problem && !rows->cut_short;
    arena_free(scratch);
}

static bool may_be_title(const RowShape *row, const RowShape *next)
{
    return (row->filled == 1 && row->starts_filled) ||
           (row->before_blank && !next->before_blank && row->filled * 2 <= next->filled);
}

/* Whether the rows above `header` are a title, rather than the header and the first rows. */
static bool is_below_title(const Sample *sample, uint32_t header)
{
    const RowShape *first = &sample->rows[0], *row = &sample->rows[header];
    bool set_apart = row[-1].before_blank;
    uint32_t wide = 0, below = sample->count - header - 1;
    for (uint32_t i = header + 1; i < sample->count; i++)
        wide += sample->rows[i].cells > 1;
    if (row->filled < 2 || row->numbers == row->filled || wide * 2 < below || (!below && !set_apart))
        return false;
    if (set_apart || first->cells < row->width)
        return true;
    /* A spreadsheet pads a title to the table's width, which makes it a header with unnamed columns too. */
    if (first->is_phrase && row->width > 2)
        return true;
    return row->numbers == 0 && (first->is_phrase || row->width > 2 || row[1].numbers > 0);
}

static uint32_t find_header(const Sample *sample)
{
    uint32_t header = 0;
    while (header < MOST_TITLE_ROWS && header + 1 < sample->count &&
           may_be_title(&sample->rows[header], &sample->rows[header + 1]))
        header++;
    return header && is_below_title(sample, header) ? header : 0;
}

static uint32_t sample_columns(const Sample *sample)
{
    return sample->count ? sample->rows[sample->header].cells : 0;
}

static void take_sample(Arena *arena, Sample *sample, Text text, CsvDialect dialect, bool may_have_title)
{
    *sample = (Sample){.dialect = dialect};
    take_rows(arena, sample, text);
    if (sample->broken && dialect.delimiter == '\t') {
        *sample = (Sample){.dialect = dialect};
        sample->dialect.unquoted = true;
        take_rows(arena, sample, text);
    }
    sample->header = may_have_title ? find_header(sample) : 0;
    uint32_t columns = sample_columns(sample);
    sample->dialect.padded = sample->count > 0;
    for (uint32_t i = sample->header; i < sample->count; i++) {
        const RowShape *row = &sample->rows[i];
        sample->long_rows += row->width > columns;
        sample->score += row->width > columns ? -1 : row->cells >= columns ? 2 : row->cells > 1 ? 1 : -1;
        sample->dialect.padded &= row->is_padded || (row->cells == 1 && columns > 1);
    }
    sample->score -= sample->broken * 4;
    if (sample->count)
        sample->dialect.header = sample->rows[sample->header].start;
}

/* Positive if `a` is the better reading of the text, and 0 if nothing tells them apart. */
static int compare_samples(const Sample *a, const Sample *b)
{
    if ((sample_columns(a) > 1) != (sample_columns(b) > 1))
        return sample_columns(a) > 1 ? 1 : -1;
    if (a->score != b->score)
        return a->score - b->score;
    if (a->dialect.delimiter == '\t' || b->dialect.delimiter == '\t')
        return a->dialect.delimiter == '\t' ? 1 : -1;
    return (int)sample_columns(a) - (int)sample_columns(b);
}

/* Returns the delimiter that fits just as well as the best one, or 0. */
static char choose_sample(Arena *arena, Sample *best, Text text, size_t start, bool may_have_title)
{
    char rival = 0;
    take_sample(arena, best, text, (CsvDialect){.delimiter = ',', .header = start}, may_have_title);
    for (size_t i = 0; i < sizeof DELIMITERS; i++) {
        if (DELIMITERS[i] == ',')
            continue;
        Sample other;
        take_sample(arena, &other, text, (CsvDialect){.delimiter = DELIMITERS[i], .header = start},
                    may_have_title);
        int order = sample_columns(&other) > 1 ? compare_samples(&other, best) : -1;
        if (order > 0)
            *best = other;
        rival = order > 0 ? '\0' : order == 0 ? DELIMITERS[i] : rival;
    }
    return rival;
}

static size_t next_line(Text text, size_t at)
{
    at += strcspn(text.at + at, "\r\n");
    return at + (at < text.size) + (text.at[at] == '\r' && text.at[at + 1] == '\n');
}

/* The delimiter of a first line such as `sep=;`, which `*start` then passes; or 0. */
static char declared_delimiter(Text text, size_t *start)
{
    const char *at = text.at + (text.at[0] == '"');
    if (strncasecmp(at, "sep=", 4) != 0 || !at[4] || (!ispunct((uint8_t)at[4]) && !isblank((uint8_t)at[4])))
        return 0;
    *start = next_line(text, 0);
    return at[4];
}

static bool breaks_on_quotes(const Reader *reader, CsvDialect dialect)
{
    if (!memchr(reader->text.at, '"', reader->text.size))
        return false;
    CsvRows *rows = csv_rows_new(reader->arena, reader->text, dialect, dialect.header);
    while (csv_rows_next(rows))
        arena_tick(reader->arena);
    return rows->problem && !rows->cut_short;
}

CsvDialect csv_dialect_detect(Reader *reader, char delimiter)
{
    const Source *source = reader->source;
    size_t start = 0;
    char declared = declared_delimiter(reader->text, &start);
    delimiter = source->delimiter ? source->delimiter : declared ? declared : delimiter;
    if (source->header_line > 1) {
        start = 0;
        for (int line = 1; line < source->header_line && start < reader->text.size; line++)
            start = next_line(reader->text, start);
        if (start == reader->text.size)
            reader_fail(reader, start, "the file ends before the header's line, %d", source->header_line);
    }
    Sample sample;
    char rival = 0;
    if (delimiter)
        take_sample(reader->arena, &sample, reader->text,
                    (CsvDialect){.delimiter = delimiter, .header = start}, !source->header_line);
    else
        rival = choose_sample(reader->arena, &sample, reader->text, start, !source->header_line);
    CsvDialect dialect = sample.dialect;
    if (rival) {
        Error error =
            reader_error(reader, dialect.header, "either '%c' or '%c' could be what separates the cells",
                         dialect.delimiter, rival);
        error_hint(&error, "choose one, as in --delimiter '%c'", rival);
        fail_with(reader->arena, &error);
    }
    if (sample.header)
        reader_warn(reader, dialect.header,
                    "this is taken as the header, and what is above it as a title; "
                    "--header-line chooses another line");
    if (dialect.delimiter == '\t' && !dialect.unquoted)
        dialect.unquoted = breaks_on_quotes(reader, dialect);
    if (dialect.unquoted)
        reader_warn(reader, dialect.header,
                    "the quotes in this file do not enclose cells, so they are kept as text");
    return dialect;
}

bool csv_resembles(Arena *arena, Text text)
{
    size_t start = 0;
    if (memchr(text.at, '\0', text.size))
        return false;
    if (declared_delimiter(text, &start))
        return true;
    Sample sample;
    choose_sample(arena, &sample, text, 0, true);
    const RowShape *header = &sample.rows[sample.header];
    int rows = (int)(sample.count - sample.header);
    return sample_columns(&sample) > 1 && header->filled > 1 && !header->has_prose && sample.score >= rows &&
           sample.long_rows * 4 < (uint32_t)rows;
}
