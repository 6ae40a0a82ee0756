/* Builds a tree from the events of a streaming parser, with its open records and arrays on the heap. */
#pragma once

#include "graph/graph.h"

typedef struct {
    uint32_t first_edge;
    LabelId key; /* for the next value; NO_ID in an array */
} TreeFrame;

/* A scalar that waits for the label table, so that several lookups are fetched from memory together. */
typedef struct {
    Label label;
    uint64_t expected;
    uint32_t edge;
} WaitingScalar;

enum { WAITING_SCALARS = 16, WAITING_BYTES = 4096, KEY_GUESSES = 256 };

/* Set `arena` and `graph`, and zero the rest. */
typedef struct {
    Arena *arena;
    Graph *graph;
    EdgeList edges;
    VEC(TreeFrame) frames;
    WaitingScalar waiting[WAITING_SCALARS];
    uint32_t waiting_count, waiting_size;
    char waiting_text[WAITING_BYTES];
    LabelId last_key, next_keys[KEY_GUESSES]; /* the key that last followed each key */
} TreeBuilder;

static inline void tree_open_record(TreeBuilder *builder)
{
    vec_push(builder->arena, &builder->frames, (TreeFrame){builder->edges.count, EPSILON});
}

static inline void tree_open_array(TreeBuilder *builder)
{
    vec_push(builder->arena, &builder->frames, (TreeFrame){builder->edges.count, NO_ID});
}

void tree_set_key(TreeBuilder *builder, Text key);

static inline void tree_set_known_key(TreeBuilder *builder, LabelId key)
{
    vec_last(&builder->frames).key = key;
}

static inline void tree_add_edge(TreeBuilder *builder, LabelId label, NodeId target)
{
    vec_push(builder->arena, &builder->edges, (Edge){label, target});
}

/* Adds the next element of an array, or the value of a record's key. */
static inline void tree_add(TreeBuilder *builder, NodeId value)
{
    TreeFrame frame = vec_last(&builder->frames);
    if (frame.key == NO_ID)
        frame.key = graph_intern(builder->graph, label_index(builder->edges.count - frame.first_edge));
    tree_add_edge(builder, frame.key, value);
}

static inline NodeId tree_scalar(Graph *graph, Label value)
{
    return graph_leaf(graph, graph_intern(graph, value));
}

/* tree_add() of the scalar, and faster. */
void tree_add_scalar(TreeBuilder *builder, Label value);

/* Ends the innermost record or array, and returns it. */
NodeId tree_close(TreeBuilder *builder);

/* Ends the innermost array, and returns its only element if it has just one. */
NodeId tree_close_unwrapped(TreeBuilder *builder);
