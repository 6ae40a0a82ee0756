/* The coarsest stable partition of a labelled graph, by Paige and Tarjan's method, in O(m log n). */
#pragma once

#include "graph/graph.h"

typedef struct {
    uint32_t *block_of; /* by node */
    uint32_t node_count, block_count;
} Partition;

/* Splits blocks until the nodes of each have links with the same labels into the same blocks.
 *
 * Links come sorted by source, with those of one label together, and the nodes of a block start with the
 * same set of labels. The blocks' final numbers depend on their first numbers and on the order of the
 * labels, but not on how the nodes are numbered. Scratch memory stays in `arena`. */
void partition_refine(Arena *arena, Partition *partition, const Triple *links, uint32_t link_count);
