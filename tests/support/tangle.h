/* Small random graphs with cycles, sharing and many bisimilar nodes. */
#pragma once

#include "tests/support/unit.h"

#include "graph/graph.h"

enum { TANGLE_NODES = 12, TANGLE_EDGES = 3 };

/* A description that can be built in any graph. */
typedef struct {
    uint32_t count;
    struct {
        uint32_t count;
        struct {
            Label label;
            uint32_t target;
        } at[TANGLE_EDGES];
    } nodes[TANGLE_NODES];
} Tangle;

Tangle tangle_random(Random *random, const Label *labels, uint32_t label_count, bool cyclic);

/* Adds up to three copies of each node, in random order, whose edges lead to random copies, and gives one
 * copy of each in `nodes`. If `earlier` is the `nodes` of an earlier call, those count as copies too. */
void tangle_build(Graph *graph, const Tangle *tangle, Random *random, const NodeId *earlier, NodeId *nodes);
