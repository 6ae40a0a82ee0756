/* A growing edge-labelled graph. A node is defined once and its value never changes after that. */
#pragma once

#include "graph/label.h"

typedef uint32_t NodeId;

enum { EMPTY_NODE = 0 };

typedef struct {
    LabelId label;
    NodeId target;
} Edge;

typedef VEC(Edge) EdgeList;

/* Sorted by label id and then target, with no repeats. The memory stays valid as the graph grows. */
typedef struct {
    const Edge *at;
    uint32_t count;
} Edges;

typedef struct {
    NodeId source;
    Edge edge;
} Triple;

typedef VEC(Triple) TripleList;

typedef struct Classes Classes;

typedef struct {
    Arena *arena;
    Labels labels;
    VEC(Edges) nodes;
    Ids leaves;       /* by label: its graph_leaf(), or 0 */
    Classes *classes; /* kept by bisimulation.c */

    /* Scratch space. */
    VEC(uint64_t) keys;
    Ids pending, visited_in;
    uint32_t closure_count;
} Graph;

Graph *graph_new(Arena *arena);

static inline LabelId graph_intern(Graph *graph, Label label)
{
    return labels_intern(&graph->labels, label);
}

static inline Label graph_label(const Graph *graph, LabelId id)
{
    return labels_get(&graph->labels, id);
}

/* A node with these edges, which may come in any order, repeat, and be EPSILON. */
NodeId graph_add(Graph *graph, const Edge *edges, size_t count);

/* The scalar `{label: {}}`. One node serves for each label. */
NodeId graph_leaf(Graph *graph, LabelId label);

/* The union of the trees, and their array. */
NodeId graph_union(Graph *graph, const NodeId *trees, size_t count);
NodeId graph_array(Graph *graph, const NodeId *elements, size_t count);

/* A node to define later, which is how cycles are tied. It is empty until then. */
NodeId graph_reserve(Graph *graph);
void graph_define(Graph *graph, NodeId node, const Edge *edges, size_t count);

/* Defines every source of the triples, which may come in any order. */
void graph_define_all(Graph *graph, const Triple *triples, size_t count);

/* The node's edges as they are kept, EPSILON ones first. */
static inline Edges graph_stored_edges(const Graph *graph, NodeId node)
{
    return graph->nodes.at[node];
}

Edges graph_remove_epsilons(Graph *graph, NodeId node);

/* The node's edges with EPSILON ones followed. All that they lead to must be defined by now. */
static inline Edges graph_edges(Graph *graph, NodeId node)
{
    Edges edges = graph->nodes.at[node];
    return edges.count && edges.at[0].label == EPSILON ? graph_remove_epsilons(graph, node) : edges;
}

/* Those of the edges that have the label. */
static inline Edges edges_labelled(Edges edges, LabelId label)
{
    uint32_t low = 0, high = edges.count;
    while (high - low > 8) {
        uint32_t middle = low + (high - low) / 2;
        if (edges.at[middle].label < label)
            low = middle + 1;
        else
            high = middle;
    }
    while (low < high && edges.at[low].label < label)
        low++;
    for (high = low; high < edges.count && edges.at[high].label == label;)
        high++;
    return (Edges){high > low ? edges.at + low : NULL, high - low};
}
