/* The rows of delimited text one at a time, through libcsv, and how a file's rows are laid out. */
#pragma once

#include <csv.h>

#include "format/read/reader.h"

typedef struct {
    char delimiter;
    bool unquoted; /* a quote is a character like any other, as in much TSV */
    bool padded;   /* spaces around cells are not part of them */
    size_t header; /* the offset of the header, or of the first row if there is none */
} CsvDialect;

typedef struct {
    Arena *arena;
    Text text;
    struct csv_parser parser;
    size_t start, next; /* the offsets of this row and of what follows it */
    VEC(Text) cells;    /* valid until the next row */
    uint32_t filled;    /* how many cells are not blank */
    uint32_t width;     /* the cells up to the last one of those */
    Buffer bytes;
    bool ended;
    bool cut_short;      /* the problem is that the text ends inside quotes */
    const char *problem; /* why the rows stopped early, at offset `next` */
} CsvRows;

CsvRows *csv_rows_new(Arena *arena, Text text, CsvDialect dialect, size_t start);

/* Reads the next row, blank ones too. False at the end, or at a `problem`. */
bool csv_rows_next(CsvRows *rows);

/* Whether the row holds nothing but delimiters and spaces. A lone "" is a row of one empty cell. */
bool csv_row_is_blank(const CsvRows *rows);

void csv_rows_set_padded(CsvRows *rows, bool padded);

/* Without spaces at either end, no-break ones included. */
Text csv_trim(Text cell);

/* Finds what the source leaves open. `delimiter` is the one that the format implies, or 0. */
CsvDialect csv_dialect_detect(Reader *reader, char delimiter);

/* How a file writes numbers. */
typedef struct {
    bool decimal_comma;
    Buffer scratch;
} CsvNumbers;

CsvNumbers csv_numbers_detect(Reader *reader, CsvDialect dialect, size_t first_row);

/* A number if it prints as the cell is written, and otherwise a string. Valid until the next call. */
Label csv_cell_value(CsvNumbers *numbers, Text cell);
