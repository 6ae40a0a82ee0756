/* What a site says in the first round: Horn clauses over ports, with none of its data.
 *
 * The port of a STATE_WALK is true when that pair is accessible, and the port of a GUARD_STEP when the guard
 * holds there. A transitive closure would be quadratic, so the clauses keep the inner vertices that save
 * space.
 */
#pragma once

#include "split/reach/circuit.h"

typedef struct {
    KeyList facts;   /* ports that are true whatever the others are */
    KeyList sources; /* ports that are read; terms 0 onwards. All three lists are sorted */
    KeyList sinks;   /* ports that are implied */

    /* For each inner term, which follow the sources, and then for each sink: twice its number of operands,
     * plus one if it is a gate. */
    Ids sizes;
    Ids operands; /* terms, each list ascending and as differences */
} Summary;

/* The smallest clauses that it finds in linear time which relate the terminals as the circuit does. Every
 * vertex that was raised to OPEN, and on which a sink hangs, must be among the sources. */
Summary summary_reduce(Arena *arena, const Circuit *circuit, Terminals sources, Terminals sinks);

/* Adds a summary from the wire to a circuit, with `vertex_of` giving the vertex of a port. */
void summary_load(Circuit *circuit, const Summary *summary, Vertex (*vertex_of)(void *context, uint64_t port),
                  void *context);
