/* Builds a tree from the events of a streaming parser, with its open records and arrays on the heap. */
#pragma once

#include "graph/graph.h"

typedef struct {
    uint32_t first_edge;
    LabelId key; /* for the next value; NO_ID in an array */
} TreeFrame;

/* Set `arena` and `graph`, and zero the rest. */
typedef struct {
    Arena *arena;
    Graph *graph;
    EdgeList edges;
    VEC(TreeFrame) frames;
} TreeBuilder;

static inline void tree_open_record(TreeBuilder *builder)
{
    vec_push(builder->arena, &builder->frames, (TreeFrame){builder->edges.count, EPSILON});
}

static inline void tree_open_array(TreeBuilder *builder)
{
    vec_push(builder->arena, &builder->frames, (TreeFrame){builder->edges.count, NO_ID});
}

static inline void tree_set_key(TreeBuilder *builder, Text key)
{
    vec_last(&builder->frames).key = graph_intern(builder->graph, label_symbol(key));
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

/* Ends the innermost record or array, and returns it. */
static inline NodeId tree_close(TreeBuilder *builder)
{
    TreeFrame frame = vec_pop(&builder->frames);
    uint32_t count = builder->edges.count - frame.first_edge;
    builder->edges.count = frame.first_edge;
    if (count == 0)
        return frame.key == NO_ID ? graph_array(builder->graph, NULL, 0) : EMPTY_NODE;
    const Edge *edges = builder->edges.at + frame.first_edge;
    if (count == 1 && edges->target == EMPTY_NODE &&
        label_is_value(graph_label(builder->graph, edges->label)))
        return graph_leaf(builder->graph, edges->label);
    return graph_add(builder->graph, edges, count);
}
