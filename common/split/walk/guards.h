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
    bool settled;
    PairMap truths; /* by port, once settled */
} Guards;

Guards *guards_new(Arena *arena, Machine *machine);

/* The vertex for a guard at a node: TRUE_VERTEX, FALSE_VERTEX, or one that hangs on `outputs`. */
Vertex guards_at(Guards *guards, uint32_t state, NodeId node);

/* Says which guards hold at outputs. From now on all others there are false, and so is an OPEN vertex. */
void guards_settle(Guards *guards, KeyList true_ports);
