/* What bisimulation remembers about a graph. Private to this folder.
 *
 * Each class has one node whose edges lead only to other classes' nodes, so together they are the smallest
 * graph for all the trees seen so far. A class is numbered after all that it reaches, but for its own cycle.
 */
#pragma once

#include "graph/graph.h"

typedef uint32_t ClassId;

#define INFINITE_HEIGHT UINT32_MAX

typedef struct {
    NodeId node;
    uint32_t height;      /* the longest path down, or INFINITE_HEIGHT if it reaches a cycle */
    uint64_t fingerprint; /* a hash of the tree's value, the same in any graph */
} Class;

/* Classes that all reach each other. Their nodes are consecutive too. */
typedef struct {
    ClassId first;
    uint32_t count;
    uint64_t *shapes; /* of each member: see cluster.h */
    uint64_t *links;  /* for finding members by an edge between them; built when first needed */
    size_t link_count;
} Component;

typedef struct {
    NodeId node;
    uint32_t next_edge;
    uint32_t position, lowest; /* in `open`: its own, and the lowest that it is known to reach */
} ClassSearchStep;

/* A node's state is 0, its ClassId plus one, or OPEN_NODE plus its position in `open`. */
#define OPEN_NODE 0x80000000u

typedef struct Order Order;

struct Classes {
    Ids states; /* by node */
    VEC(Class) all;
    HashIndex by_edges;
    VEC(Component) components;
    HashIndex components_by_value;
    Order *order; /* kept by order.c */

    /* Scratch space. */
    Ids open;
    VEC(ClassSearchStep) path;
    VEC(uint64_t) keys;
};

static inline bool node_has_class(const Classes *classes, NodeId node)
{
    return classes->states.at[node] - 1 < OPEN_NODE - 1;
}

static inline ClassId node_class_id(const Classes *classes, NodeId node)
{
    return classes->states.at[node] - 1;
}

static inline const Class *node_class(const Classes *classes, NodeId node)
{
    return &classes->all.at[node_class_id(classes, node)];
}

static inline uint64_t edge_fingerprint(const Graph *graph, LabelId label, uint64_t target_fingerprint)
{
    return hash_mix(hash_mix(1, label_hash(graph_label(graph, label))), target_fingerprint);
}

/* Keys are sorted edges, each packed as pair_key(label, target). */
bool edges_are_keys(Edges edges, const uint64_t *keys, size_t count);
Edges edges_of_keys(Arena *arena, const uint64_t *keys, size_t count);

/* Records a class whose node is already defined. */
ClassId classes_add(Graph *graph, Class class);

/* Classifies open nodes that all reach each other. Whatever else they point to has its class. */
void classify_cycle(Graph *graph, const NodeId *nodes, uint32_t count);
