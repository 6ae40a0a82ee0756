/* The canonical order of trees. It depends on their values alone, never on ids or on what else is ranked.
 *
 * Trees compare by their sorted edges: label first, then subtree. That is followed to any depth in finite
 * trees. Trees that reach a cycle are followed for ORDER_CYCLIC_DEPTH levels; below that they come after
 * finite trees, in the order of a hash of their values.
 */
#pragma once

#include "graph/graph.h"

enum { ORDER_CYCLIC_DEPTH = 16 };

/* Negative if `a` sorts first, and 0 for bisimilar trees. */
int graph_compare(Graph *graph, NodeId a, NodeId b);

/* Gives each tree a rank: less for a tree that sorts earlier, the same for bisimilar ones. */
void graph_rank(Graph *graph, const NodeId *trees, size_t count, uint32_t *ranks);

/* Sorts the trees, drops bisimilar repeats, and returns how many are left. They may become their classes. */
size_t graph_sort_distinct(Graph *graph, NodeId *trees, size_t count);

/* Appends the tree's distinct edges in order. Only subtrees that share a label are looked into. */
void graph_append_sorted_edges(Graph *graph, NodeId tree, Arena *arena, EdgeList *edges);
