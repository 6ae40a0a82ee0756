/* What a site sends when it collects: part of a graph, as columns of small numbers.
 *
 * Nodes are numbered for the whole of a query at one site, so that a later piece can lead to the nodes of an
 * earlier one: 0 is the empty tree, and bucket b is node b + 1.
 */
#pragma once

#include "graph/graph.h"

/* Labels in a run, each text sharing a prefix with the text before it. */
typedef struct {
    VEC(uint8_t) kinds;
    Ids prefix_sizes, suffix_sizes;
    VEC(char) suffixes;
    KeyList numbers; /* an integer or index as its zigzag difference from the last; a real as its bits */
} LabelColumns;

typedef struct {
    Arena *arena;
    LabelColumns *columns;
    Text last_text;
    uint64_t last_integer;
} LabelWriter;

/* The label's text must stay valid until the next call. */
void label_columns_add(LabelWriter *writer, Label label);

typedef struct {
    const LabelColumns *columns;
    Buffer text; /* give it an arena */
    uint32_t next_kind, next_text, next_suffix, next_number;
    uint64_t last_integer;
} LabelReader;

/* The next label, whose text is valid until the next call. Fails on columns that are malformed or used up. */
Label label_columns_next(LabelReader *reader);

typedef struct {
    uint32_t node_count;
    Ids cleared; /* nodes that lose the edges which earlier pieces gave them */
    LabelColumns labels;

    /* Each node that gains edges, as the difference from the one before, and how many. */
    Ids source_gaps, degrees;

    /* A label is its place in `labels`, less that of the node's edge before. A target is 0 for the empty
     * tree; 1 + 2z for a scalar, with z the zigzag difference from the last scalar under the same label; and
     * 2 + 2z for a node, likewise. */
    Ids edge_labels;
    KeyList edge_targets;

    /* The markers: sorted ports, or starts, beside their nodes. A state with a bucket needs none. */
    KeyList inputs, outputs;
    Ids input_nodes, output_nodes, starts, start_nodes;

    /* Ports that the walk met, of states with a bucket, when the mediator asked for them. */
    KeyList passed;
} Piece;

static inline uint64_t zigzag(uint64_t difference)
{
    return difference << 1 ^ (0 - (difference >> 63));
}

static inline uint64_t unzigzag(uint64_t coded)
{
    return coded >> 1 ^ (0 - (coded & 1));
}
