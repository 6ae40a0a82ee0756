/* Lays an answer's rows out in columns, for CSV and tables. */
#pragma once

#include "format/write/json.h"

enum { MAX_COLUMNS = 16384 };

typedef struct {
    Printer *printer;
    Ids columns;     /* symbols */
    IdMap column_of; /* by symbol */
    bool only_values;
    VEC(struct GridEntry {
        LabelId key;
        NodeId tree;
        uint32_t nested; /* its place among the JSON texts, or NO_ID for a scalar or an empty tree */
    }) entries;
    uint32_t *row_ends; /* in `entries` */
    JsonTexts nested;
} Grid;

Grid grid_new(Printer *printer, const Answer *answer);
Text grid_heading(const Grid *grid, uint32_t column);

/* Gives a label for each column: a value, a string of JSON for a larger tree, or LABEL_EPSILON for none. */
void grid_read_row(const Grid *grid, uint32_t row, Label *cells);
