/* Ranks every class at every depth at once. On a large tangle of cycles that is several times cheaper than
 * comparing them a pair at a time. Private to this folder. */
#pragma once

#include "graph/classes.h"
#include "graph/order.h"

typedef struct {
    Arena *arena;                            /* a child of the graph's */
    uint32_t count;                          /* of the classes ranked, which are the oldest */
    uint32_t *ranks[ORDER_CYCLIC_DEPTH + 1]; /* by depth, then by class */
} Levels;

/* `sorted` holds every class, in their order at depth 0. It is overwritten. */
Levels levels_build(Graph *graph, ClassId *sorted);
