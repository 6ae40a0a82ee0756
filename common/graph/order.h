/* The canonical order of trees. It depends on their values alone, never on ids or on what else is ranked. */
#pragma once

#include "graph/graph.h"

/* Gives each tree a rank: less for a tree that sorts earlier, the same for bisimilar ones. */
void graph_rank(Graph *graph, const NodeId *trees, size_t count, uint32_t *ranks);

/* Sorts the trees, drops bisimilar repeats, and returns how many are left. */
size_t graph_sort_distinct(Graph *graph, NodeId *trees, size_t count);
