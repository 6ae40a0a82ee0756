#include "split/walk/guards.h"

enum { SHALLOW_LEVELS = 8, SHALLOW_EDGES = 128 };

static bool looks_only_at(const Program *program, State state, const uint8_t *shallow)
{
    for (uint32_t i = state.first; i < state.first + state.count; i++) {
        uint32_t next = state.kind == GUARD_STEP ? program->rules.at[i].guard : program->members.at[i];
        if (next != NO_ID && !shallow[next])
            return false;
    }
    return true;
}

/* The one label on which a GUARD_STEP fires: EPSILON if this site has none, and NO_ID if there may be
 * several. */
static LabelId only_label(const Machine *machine, uint32_t state)
{
    if (state == NO_ID || machine->program->states.at[state].kind != GUARD_STEP)
        return NO_ID;
    uint32_t first = machine->first_arm[state], count = machine->first_arm[state + 1] - first;
    return count == 0 ? EPSILON : count == 1 ? machine->arms.at[first].label : NO_ID;
}

static void find_keys(Guards *guards)
{
    const Machine *machine = guards->machine;
    const Program *program = machine->program;
    for (uint32_t id = 0; id < program->states.count; id++) {
        LabelId field = only_label(machine, id);
        if (field == NO_ID || field == EPSILON)
            continue;
        LabelId value = only_label(machine, machine->arms.at[machine->first_arm[id]].rule->guard);
        if (value != NO_ID)
            guards->keys[id] = (Edge){field, LEAF_BIT | value};
    }
    for (uint32_t id = 0; id < program->states.count; id++) {
        State state = program->states.at[id];
        for (uint32_t i = 0; state.kind == GUARD_ALL && guards->keys[id].label == EPSILON && i < state.count;
             i++)
            guards->keys[id] = guards->keys[program->members.at[state.first + i]];
    }
}

Guards *guards_new(Arena *arena, Machine *machine)
{
    const Program *program = machine->program;
    Guards *guards = arena_struct(arena, Guards);
    guards->machine = machine;
    circuit_init(&guards->circuit, arena);
    guards->keys = arena_array(arena, Edge, program->states.count);
    find_keys(guards);
    guards->is_shallow = arena_array(arena, uint8_t, program->states.count);
    for (int level = 0; level < SHALLOW_LEVELS; level++)
        for (uint32_t i = 0; i < program->states.count; i++)
            if (program->states.at[i].kind != STATE_WALK && !guards->is_shallow[i])
                guards->is_shallow[i] = looks_only_at(program, program->states.at[i], guards->is_shallow);
    return guards;
}

static Level glance(const Guards *guards, uint32_t id, NodeId node, int *fuel);

static Level glance_at_edges(const Guards *guards, uint32_t id, NodeId node, int *fuel)
{
    const Machine *machine = guards->machine;
    Edge leaf;
    NodeContent content = snapshot_node(machine->snapshot, node, &leaf);
    Level best = boundary_output(machine->boundary, content.name) == NO_ID ? LEVEL_FALSE : LEVEL_OPEN;
    if ((*fuel -= 1 + (int)(content.edges.count / 8)) < 0)
        return LEVEL_OPEN;
    for (Matches matches = machine_matches(machine, id, content.edges);
         machine_next_run(machine, &matches);) {
        if (matches.rule->guard == NO_ID)
            return LEVEL_TRUE;
        for (uint32_t i = 0; i < matches.run.count; i++) {
            Level level = glance(guards, matches.rule->guard, matches.run.at[i].target, fuel);
            if (level == LEVEL_TRUE)
                return level;
            best = level > best ? level : best;
        }
    }
    for (NodeId united; best == LEVEL_FALSE && (united = machine_next_united(machine, &content));)
        best = glance_at_edges(guards, id, united, fuel);
    return best;
}

/* A guard's truth if a short look decides it, and else OPEN. The fuel bounds both the time and the depth. */
static Level glance(const Guards *guards, uint32_t id, NodeId node, int *fuel)
{
    const Program *program = guards->machine->program;
    const State *state = &program->states.at[id];
    if (state->kind == GUARD_STEP)
        return (node & LEAF_BIT) && !machine_fires(guards->machine, id, node & ~LEAF_BIT)
                   ? LEVEL_FALSE
                   : glance_at_edges(guards, id, node, fuel);
    if (--*fuel < 0)
        return LEVEL_OPEN;
    Level deciding = state->kind == GUARD_ALL ? LEVEL_FALSE : LEVEL_TRUE, result = LEVEL_TRUE - deciding;
    for (uint32_t i = 0; i < state->count; i++) {
        uint32_t member = program->members.at[state->first + i];
        Level level = guards->is_shallow[member] ? glance(guards, member, node, fuel) : LEVEL_OPEN;
        if (level == deciding)
            return level;
        result = level == LEVEL_OPEN ? level : result;
    }
    return result;
}

static Vertex new_vertex(Guards *guards)
{
    Vertex vertex = circuit_add(&guards->circuit, 1);
    guards->circuit.vertices.at[vertex].is_guard = true;
    return vertex;
}

static Vertex step_vertex(Guards *guards, uint32_t state, NodeId node)
{
    node = machine_skip_reference(guards->machine, state, node);
    if (node == EMPTY_NODE)
        return FALSE_VERTEX;
    uint32_t *slot = pair_map_slot(guards->circuit.arena, &guards->vertices, state, node);
    if (!*slot) {
        *slot = new_vertex(guards);
        vec_push(guards->circuit.arena, &guards->pending, (Pair){state, node});
    }
    return *slot;
}

/* The vertex for any kind of guard. It may rise further while pairs are pending. */
static Vertex formula_vertex(Guards *guards, uint32_t id, NodeId node)
{
    const Program *program = guards->machine->program;
    const State *state = &program->states.at[id];
    if (guards->is_shallow[id] || state->kind != GUARD_STEP) {
        Level level = glance(guards, id, node, &(int){SHALLOW_EDGES});
        if (level != LEVEL_OPEN)
            return level == LEVEL_TRUE ? TRUE_VERTEX : FALSE_VERTEX;
    }
    if (state->kind == GUARD_STEP)
        return step_vertex(guards, id, node);
    Vertex result = state->kind == GUARD_ALL ? TRUE_VERTEX : new_vertex(guards);
    for (uint32_t i = 0; i < state->count; i++) {
        Vertex member = formula_vertex(guards, program->members.at[state->first + i], node);
        if (state->kind == GUARD_ANY) {
            circuit_imply(&guards->circuit, member, result);
        } else if (member == FALSE_VERTEX) {
            return member;
        } else if (result == TRUE_VERTEX) {
            result = member;
        } else if (member != TRUE_VERTEX && member != result) {
            Vertex gate = new_vertex(guards);
            circuit_make_gate(&guards->circuit, gate, result, member);
            result = gate;
        }
    }
    return result;
}

static void ask_beyond(Guards *guards, uint32_t state, uint32_t number, Vertex vertex)
{
    if (guards->settled) {
        if (pair_map_get(&guards->truths, state, number))
            circuit_raise(&guards->circuit, vertex, LEVEL_TRUE);
        return;
    }
    Vertex output = new_vertex(guards);
    circuit_raise(&guards->circuit, output, LEVEL_OPEN);
    circuit_imply(&guards->circuit, output, vertex);
    vec_push(guards->circuit.arena, &guards->outputs, (Terminal){pair_key(state, number), output});
}

static void expand(Guards *guards, Pair pair)
{
    const Machine *machine = guards->machine;
    Circuit *circuit = &guards->circuit;
    Vertex vertex = pair_map_get(&guards->vertices, pair.state, pair.node);
    Edge leaf;
    NodeContent content = snapshot_node(machine->snapshot, pair.node, &leaf);
    for (Matches matches = machine_matches(machine, pair.state, content.edges);
         machine_next_run(machine, &matches);) {
        uint32_t guard = matches.rule->guard;
        for (uint32_t i = 0; i < matches.run.count; i++) {
            NodeId target = matches.run.at[i].target;
            circuit_imply(circuit, guard == NO_ID ? TRUE_VERTEX : formula_vertex(guards, guard, target),
                          vertex);
            if (circuit_level(circuit, vertex) == LEVEL_TRUE)
                return;
        }
    }
    for (NodeId united; (united = machine_next_united(machine, &content));)
        circuit_imply(circuit, step_vertex(guards, pair.state, united), vertex);
    uint32_t number = boundary_output(machine->boundary, content.name);
    if (number != NO_ID)
        ask_beyond(guards, pair.state, number, vertex);
}

Vertex guards_work_out(Guards *guards, uint32_t state, NodeId node)
{
    Vertex vertex = formula_vertex(guards, state, node);
    while (guards->pending.count) {
        machine_count_pair(guards->machine);
        expand(guards, vec_pop(&guards->pending));
    }
    Level level = circuit_level(&guards->circuit, vertex);
    return level == LEVEL_TRUE                       ? TRUE_VERTEX
           : level == LEVEL_FALSE || guards->settled ? FALSE_VERTEX
                                                     : vertex;
}

void guards_settle(Guards *guards, KeyList true_ports)
{
    guards->settled = true;
    for (uint32_t i = 0; i < true_ports.count; i++)
        if (machine_port_node(guards->machine, true_ports.at[i]) != EMPTY_NODE)
            *pair_map_slot(guards->circuit.arena, &guards->truths, key_high(true_ports.at[i]),
                           key_low(true_ports.at[i])) = true;
    for (uint32_t i = 0; i < guards->outputs.count; i++) {
        Terminal output = guards->outputs.at[i];
        if (pair_map_get(&guards->truths, key_high(output.port), key_low(output.port)))
            circuit_raise(&guards->circuit, output.vertex, LEVEL_TRUE);
    }
    guards->outputs.count = 0;
}
