#include "split/reach/circuit.h"

#include "base/sort.h"

void terminals_sort(Arena *arena, Terminals terminals)
{
    if (terminals.count < 2)
        return;
    Arena *scratch = arena_child(arena);
    const Terminal *given = arena_copy(scratch, terminals.at, terminals.count * sizeof *given);
    uint64_t *keys = arena_alloc(scratch, terminals.count * sizeof *keys);
    for (uint32_t i = 0; i < terminals.count; i++)
        keys[i] = pair_key(key_low(given[i].port), i);
    sort_keys_by_high(scratch, keys, terminals.count);
    for (uint32_t i = 0; i < terminals.count; i++)
        keys[i] = pair_key(key_high(given[key_low(keys[i])].port), key_low(keys[i]));
    sort_keys_by_high(scratch, keys, terminals.count);
    for (uint32_t i = 0; i < terminals.count; i++)
        terminals.at[i] = given[key_low(keys[i])];
    arena_free(scratch);
}

void circuit_init(Circuit *circuit, Arena *arena)
{
    *circuit = (Circuit){.arena = arena};
    circuit_add(circuit, 2);
    circuit->vertices.at[TRUE_VERTEX].level = LEVEL_TRUE;
}

void circuit_raise(Circuit *circuit, Vertex vertex, Level level)
{
    VertexState *vertices = circuit->vertices.at;
    if (vertices[vertex].level >= level)
        return;
    vertices[vertex].level = level;
    for (;;) {
        for (uint32_t next = vertices[vertex].first_wire; next; next = circuit->wires.at[next - 1].next) {
            Wire wire = circuit->wires.at[next - 1];
            uint8_t ours = vertices[vertex].level, other = vertices[wire.partner].level;
            uint8_t reached = other < ours ? other : ours;
            if (reached > vertices[wire.to].level) {
                vertices[wire.to].level = reached;
                vec_push(circuit->arena, &circuit->pending, wire.to);
            }
        }
        if (!circuit->pending.count)
            return;
        vertex = vec_pop(&circuit->pending);
    }
}

void circuit_make_gate(Circuit *circuit, Vertex gate, Vertex a, Vertex b)
{
    circuit->vertices.at[gate].is_gate = true;
    circuit_wire(circuit, a, b, gate);
    circuit_wire(circuit, b, a, gate);
}
