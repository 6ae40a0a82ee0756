/* What a query gives, before it is printed. */
#pragma once

#include "graph/graph.h"

typedef enum {
    SHAPE_TREE, /* one tree */
    SHAPE_ROWS  /* a row for each item, as the row formats print */
} AnswerShape;

typedef struct {
    Graph *graph;
    NodeId tree; /* for SHAPE_TREE */
    Ids rows;    /* for SHAPE_ROWS, in the order to print */
    Ids columns; /* for SHAPE_ROWS: the labels that the query's template lists, in its order */
} Answer;
