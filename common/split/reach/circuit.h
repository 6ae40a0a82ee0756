/* A monotone circuit: Horn clauses, kept at their least fixed point as they are added.
 *
 * Both "this pair is accessible" and "this guard holds at this node" are vertices. A vertex is an OR of
 * whatever implies it, or a gate: the AND of two. A site does not know the truth of what lies beyond its
 * boundary, so it raises those vertices to OPEN, and the level of any other then says whether it hangs on
 * them.
 */
#pragma once

#include "base/hash.h"

typedef uint32_t Vertex;

enum { FALSE_VERTEX, TRUE_VERTEX };

typedef enum { LEVEL_FALSE, LEVEL_OPEN, LEVEL_TRUE } Level;

typedef struct {
    uint32_t first_wire; /* plus one */
    uint8_t level;
    bool is_gate;
    bool is_guard; /* for the site's own use */
} VertexState;

/* `partner` is the other operand of a gate, or TRUE_VERTEX. */
typedef struct {
    Vertex from, to, partner;
    uint32_t next; /* plus one */
} Wire;

typedef struct {
    Arena *arena;
    VEC(VertexState) vertices;
    VEC(Wire) wires;
    Ids pending;
} Circuit;

/* A vertex that stands for something at the boundary. A *port* is pair_key(state, boundary number). */
typedef struct {
    uint64_t port;
    Vertex vertex;
} Terminal;

typedef VEC(Terminal) Terminals;

/* Sorts by port. */
void terminals_sort(Arena *arena, Terminals terminals);

void circuit_init(Circuit *circuit, Arena *arena);

/* Adds `count` false vertices, and returns the first. */
static inline Vertex circuit_add(Circuit *circuit, uint32_t count)
{
    Vertex first = circuit->vertices.count;
    vec_extend(circuit->arena, &circuit->vertices, (size_t)first + count);
    return first;
}

static inline Level circuit_level(const Circuit *circuit, Vertex vertex)
{
    return circuit->vertices.at[vertex].level;
}

void circuit_raise(Circuit *circuit, Vertex vertex, Level level);

/* Adds the clause: `to` if `from` and `partner`. It is followed when `from` rises. */
static inline void circuit_wire(Circuit *circuit, Vertex from, Vertex partner, Vertex to)
{
    Level level = circuit_level(circuit, from), other = circuit_level(circuit, partner);
    if (from == FALSE_VERTEX || circuit_level(circuit, to) == LEVEL_TRUE)
        return;
    if (level != LEVEL_TRUE) {
        vec_push(circuit->arena, &circuit->wires,
                 (Wire){from, to, partner, circuit->vertices.at[from].first_wire});
        circuit->vertices.at[from].first_wire = circuit->wires.count;
    }
    level = other < level ? other : level;
    if (level > circuit_level(circuit, to))
        circuit_raise(circuit, to, level);
}

static inline void circuit_imply(Circuit *circuit, Vertex from, Vertex to)
{
    circuit_wire(circuit, from, TRUE_VERTEX, to);
}

/* Makes a vertex that nothing implies yet into a gate. */
void circuit_make_gate(Circuit *circuit, Vertex gate, Vertex a, Vertex b);
