/* A set of nodes under comparison with each other. Private to this folder.
 *
 * An edge between members is a link. Any other edge is an exit, and leads to a known class. A member's shape
 * is a hash of the value of its exits and of its links' labels.
 */
#pragma once

#include "graph/classes.h"
#include "graph/refine.h"

typedef struct {
    Arena *arena;
    Graph *graph;
    Ids members;
    IdMap member_of; /* by node; bisimilar nodes may share a member */

    /* Set by cluster_partition(). */
    Partition partition;
    uint64_t *shapes;
} Cluster;

/* Adds the node unless it is in already. Returns whether it is new. */
bool cluster_admit(Cluster *cluster, NodeId node);

/* The member that an edge to `target` links to, or NO_ID for an exit. */
uint32_t cluster_member(const Cluster *cluster, NodeId target);

/* The shape of a member if its edges into `component` counted as links. */
uint64_t cluster_shape_within(const Cluster *cluster, uint32_t member, const Component *component);

/* Puts bisimilar members in one block. If no two are, the blocks' numbers depend on their values alone. */
void cluster_partition(Cluster *cluster);
