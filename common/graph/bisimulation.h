/* Equality of trees. Classes are remembered in the graph, so asking again is cheap. */
#pragma once

#include "graph/graph.h"

/* The one node that stands for every tree bisimilar to this one, for the life of the graph. It may
 * be a new node. All that the tree reaches must be defined. A call costs about the size of what is new. */
NodeId graph_class(Graph *graph, NodeId tree);

/* Replaces each tree by its graph_class(). */
void graph_classify(Graph *graph, NodeId *trees, size_t count);

/* The tree's edges with each target replaced by its class, so that no two are equal. */
Edges graph_distinct_edges(Graph *graph, NodeId tree);

/* Whether the tree reaches no cycle. */
bool graph_is_finite(Graph *graph, NodeId tree);

static inline bool graph_bisimilar(Graph *graph, NodeId a, NodeId b)
{
    return a == b || graph_class(graph, a) == graph_class(graph, b);
}
