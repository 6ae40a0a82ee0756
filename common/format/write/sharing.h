/* Decides which subtrees are written once under a number and referred to elsewhere: the anchors. The choice
 * depends only on the trees' values. Sizes are estimates in bytes, the same for every format. */
#pragma once

#include "graph/graph.h"

typedef enum {
    ANCHOR_IF_NEEDED, /* for cycles, and for sharing that would swell the text */
    ANCHOR_ALL_SHARED /* also for any repeated subtree that is not tiny */
} AnchorPolicy;

typedef struct {
    double size;        /* when written out, down to the anchors */
    uint32_t number;    /* of an anchor, once it is written */
    uint8_t references; /* 0, 1, or 2 for more */
    bool finished, anchor;
} NodeUse;

/* Set `arena` and `graph`, and zero the rest. */
typedef struct {
    Arena *arena;
    Graph *graph;
    bool has_anchors;
    double size; /* of the whole text; known if there are anchors */

    NodeUse *uses; /* by node */
    uint32_t use_count, anchors_written;
    Ids surveyed; /* children before their parents */
    VEC(struct SurveyStep {
        NodeId node;
        uint32_t next_edge;
    }) path;
} Sharing;

/* Forgets any earlier plan. */
void sharing_plan(Sharing *sharing, const NodeId *roots, size_t count, AnchorPolicy policy);

/* The tree's number, from 1, or 0 if it is no anchor. Sets `first` if this is its first mention. */
uint32_t sharing_mention(Sharing *sharing, NodeId tree, bool *first);

/* Whether the tree is short enough for one line. Only under ANCHOR_ALL_SHARED. */
bool sharing_is_short(const Sharing *sharing, NodeId tree);
