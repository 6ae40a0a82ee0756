/* Works out guards at a site, as far as its own edges decide them, and remembers each pair. */
#pragma once

#include "split/pair_map.h"
#include "split/reach/circuit.h"
#include "split/walk/machine.h"

typedef struct {
    Machine *machine;
    Circuit circuit;
    PairMap vertices;
    VEC(Pair) pending;
    Terminals outputs; /* the OPEN vertices of guards at outputs */
    uint8_t *
        is_shallow; /* by state: it looks only a few edges ahead, so it is cheaper to redo than to remember */
    Edge *keys;     /* by state: a field and the scalar that it must hold, or EPSILON for none */
    bool settled;
    PairMap truths; /* by port, once settled */
} Guards;

Guards *guards_new(Arena *arena, Machine *machine);

Vertex guards_work_out(Guards *guards, uint32_t state, NodeId node);

/* Whether the node is all here and holds only other scalars in the guard's key field, as most records do. */
static inline bool guards_key_differs(const Guards *guards, uint32_t state, NodeId node)
{
    const Machine *machine = guards->machine;
    Edge key = guards->keys[state], leaf;
    if (key.label == EPSILON)
        return false;
    NodeContent content = snapshot_node(machine->snapshot, node, &leaf);
    if (content.patch != NO_ID || (content.edges.count && content.edges.at[0].label == EPSILON) ||
        boundary_output(machine->boundary, content.name) != NO_ID)
        return false;
    Edges field = edges_labelled(content.edges, key.label);
    for (uint32_t i = 0; i < field.count; i++)
        if (field.at[i].target == key.target || !(field.at[i].target & LEAF_BIT))
            return false;
    return true;
}

/* The vertex for a guard at a node: TRUE_VERTEX, FALSE_VERTEX, or one that hangs on `outputs`. */
static inline Vertex guards_at(Guards *guards, uint32_t state, NodeId node)
{
    return guards_key_differs(guards, state, node) ? FALSE_VERTEX : guards_work_out(guards, state, node);
}

/* Says which guards hold at outputs. From now on all others there are false, and so is an OPEN vertex. */
void guards_settle(Guards *guards, KeyList true_ports);
