#include "split/walk/summarise.h"

typedef struct {
    Arena *arena;
    Guards *guards;
    Machine *machine;
    Circuit *circuit;
    const bool *portable;
    bool traced;
    bool *leads_on; /* by state: one of its rules runs a portable state */
    PairMap vertices;
    VEC(Pair) pending;
    Terminals sources, sinks;
} Summariser;

/* Whether running the state at the node can meet an output. */
static bool is_worth_running(const Summariser *walk, uint32_t state, NodeId node)
{
    if (!walk->portable[state] || (node & LEAF_BIT))
        return false;
    if (walk->leads_on[state])
        return true;
    Edge leaf;
    NodeContent content = snapshot_node(walk->machine->snapshot, node, &leaf);
    return boundary_output(walk->machine->boundary, content.name) != NO_ID ||
           machine_next_united(walk->machine, &content) != EMPTY_NODE;
}

/* The pair is accessible if `cause` is true. */
static void demand(Summariser *walk, Vertex cause, uint32_t state, NodeId node)
{
    if (!is_worth_running(walk, state, node))
        return;
    node = machine_skip_reference(walk->machine, state, node);
    if (node == EMPTY_NODE)
        return;
    uint32_t *slot = pair_map_slot(walk->arena, &walk->vertices, state, node);
    if (!*slot) {
        *slot = cause == TRUE_VERTEX ? TRUE_VERTEX : circuit_add(walk->circuit, 1);
        vec_push(walk->arena, &walk->pending, (Pair){state, node});
    }
    circuit_imply(walk->circuit, cause, *slot);
}

static bool can_leave_site(const Summariser *walk, const Op *op, const Op *end)
{
    for (; op < end; op++)
        if ((op->kind == OP_CALL || op->kind == OP_IF) && walk->portable[op->a])
            return true;
    return false;
}

static bool is_body_worth_running(const Summariser *walk, const Op *op, const Op *end, NodeId target)
{
    for (; op < end; op++)
        if (op->kind == OP_IF ? walk->portable[op->a]
                              : op->kind == OP_CALL && is_worth_running(walk, op->a, target))
            return true;
    return false;
}

static void run_body(Summariser *walk, Vertex cause, const Op *op, const Op *end, NodeId target)
{
    for (; op < end; op += 1 + op->length) {
        const Op *after = op + 1 + op->length;
        if (op->kind == OP_CALL) {
            demand(walk, cause, op->a, target);
        } else if (op->kind != OP_IF) {
            run_body(walk, cause, op + 1, after, target);
        } else if (is_body_worth_running(walk, op + 1, after, target) ||
                   (walk->traced && walk->portable[op->a])) {
            Vertex guard = guards_at(walk->guards, op->a, target), both = cause;
            if (guard == FALSE_VERTEX)
                continue;
            if (guard != TRUE_VERTEX)
                circuit_make_gate(walk->circuit, both = circuit_add(walk->circuit, 1), cause, guard);
            run_body(walk, both, op + 1, after, target);
        }
    }
}

static void expand(Summariser *walk, Pair pair)
{
    const Machine *machine = walk->machine;
    Vertex vertex = pair_map_get(&walk->vertices, pair.state, pair.node);
    Edge leaf;
    NodeContent content = snapshot_node(machine->snapshot, pair.node, &leaf);
    for (Matches matches = machine_matches(machine, pair.state, content.edges);
         machine_next_run(machine, &matches);) {
        const Op *body = machine->program->ops.at + matches.rule->first_op;
        for (uint32_t i = 0; i < matches.run.count; i++)
            if (!(matches.run.at[i].target & LEAF_BIT))
                run_body(walk, vertex, body, body + matches.rule->op_count, matches.run.at[i].target);
    }
    for (NodeId united; (united = machine_next_united(machine, &content));)
        demand(walk, vertex, pair.state, united);
    uint32_t number = boundary_output(machine->boundary, content.name);
    if (number != NO_ID)
        vec_push(walk->arena, &walk->sinks, (Terminal){pair_key(pair.state, number), vertex});
}

static void drain(Summariser *walk)
{
    while (walk->pending.count) {
        machine_count_pair(walk->machine);
        expand(walk, vec_pop(&walk->pending));
    }
}

static bool is_guard(const Summariser *walk, uint32_t state)
{
    return walk->machine->program->states.at[state].kind != STATE_WALK;
}

static Vertex add_source(Summariser *walk, uint64_t port)
{
    Vertex source = circuit_add(walk->circuit, 1);
    circuit_raise(walk->circuit, source, LEVEL_OPEN);
    vec_push(walk->arena, &walk->sources, (Terminal){port, source});
    return source;
}

static void start_at_input(Summariser *walk, uint64_t port, NodeId node)
{
    uint32_t state = key_high(port);
    if (is_guard(walk, state)) {
        vec_push(walk->arena, &walk->sinks, (Terminal){port, guards_at(walk->guards, state, node)});
    } else if (pair_map_get(&walk->vertices, state, node) != TRUE_VERTEX) {
        demand(walk, add_source(walk, port), state, node);
        drain(walk);
    }
}

static void start_at_all_inputs(Summariser *walk)
{
    const Machine *machine = walk->machine;
    Arrivals *arrivals = arrivals_new(walk->arena, machine->program, walk->portable);
    for (uint32_t i = 0; i < machine->boundary->names.count; i++) {
        BoundaryName input = machine->boundary->names.at[i];
        Ids states = input.arrival ? arrivals_states(arrivals, input.arrival) : (Ids){0};
        for (uint32_t j = 0; j < states.count; j++)
            start_at_input(walk, pair_key(states.at[j], input.number),
                           fragment_name_node(machine->snapshot.fragment, input.name));
    }
}

/* Copies the circuit with every gate made an OR and the guards' wires reversed: a pair is touched if whatever
 * leads to it is, and a guard that is not yet decided touches all that it hangs on. */
static Vertex add_mirror(Circuit *circuit)
{
    uint32_t count = circuit->vertices.count, wire_count = circuit->wires.count;
    Vertex mirror = circuit_add(circuit, count);
    for (Vertex vertex = 0; vertex < count; vertex++)
        if (circuit_level(circuit, vertex) == LEVEL_TRUE && !circuit->vertices.at[vertex].is_guard)
            circuit_raise(circuit, mirror + vertex, LEVEL_TRUE);
    for (uint32_t i = 0; i < wire_count; i++) {
        Wire wire = circuit->wires.at[i];
        if (circuit_level(circuit, wire.from) != LEVEL_OPEN || circuit_level(circuit, wire.to) != LEVEL_OPEN)
            continue;
        if (!circuit->vertices.at[wire.from].is_guard) {
            circuit_imply(circuit, mirror + wire.from, mirror + wire.to);
            continue;
        }
        circuit_imply(circuit, mirror + wire.to, mirror + wire.from);
        /* A gate has no wire from a cause that was already true. */
        if (!circuit->vertices.at[wire.to].is_guard)
            circuit_imply(circuit, mirror + wire.partner, mirror + wire.to);
    }
    return mirror;
}

static void add_trace(Summariser *walk)
{
    uint32_t source_count = walk->sources.count, sink_count = walk->sinks.count;
    uint64_t shift = pair_key(walk->machine->program->states.count, 0);
    Vertex mirror = add_mirror(walk->circuit);
    for (uint32_t i = 0; i < source_count + sink_count; i++) {
        Terminal real = i < source_count ? walk->sources.at[i] : walk->sinks.at[i - source_count];
        bool guard = is_guard(walk, key_high(real.port)), is_input = (i < source_count) != guard;
        if (!is_input)
            vec_push(walk->arena, &walk->sinks, (Terminal){real.port + shift, mirror + real.vertex});
        else if (circuit_level(walk->circuit, real.vertex) == LEVEL_OPEN)
            circuit_imply(walk->circuit, add_source(walk, real.port + shift), mirror + real.vertex);
    }
}

static void find_states_that_lead_on(Summariser *walk)
{
    const Program *program = walk->machine->program;
    walk->leads_on = arena_array(walk->arena, bool, program->states.count);
    for (uint32_t id = 0; id < program->states.count; id++) {
        State state = program->states.at[id];
        for (uint32_t i = 0; state.kind == STATE_WALK && i < state.count; i++) {
            Rule rule = program->rules.at[state.first + i];
            const Op *body = program->ops.at + rule.first_op;
            walk->leads_on[id] |= can_leave_site(walk, body, body + rule.op_count);
        }
    }
}

Summary summarise(Arena *arena, Guards *guards, const SummaryScope *scope)
{
    Summariser walk = {.arena = arena_child(arena),
                       .guards = guards,
                       .machine = guards->machine,
                       .circuit = &guards->circuit,
                       .portable = scope->portable,
                       .traced = scope->traced};
    find_states_that_lead_on(&walk);
    for (uint32_t i = 0; i < scope->starts.count; i++) {
        SiteStart start = scope->starts.at[i];
        NodeId node = machine_start_node(walk.machine, start);
        if (!is_guard(&walk, start.state))
            demand(&walk, TRUE_VERTEX, start.state, node);
    }
    drain(&walk);
    if (scope->all_inputs)
        start_at_all_inputs(&walk);
    for (uint32_t i = 0; i < scope->ports.count; i++)
        start_at_input(&walk, scope->ports.at[i], machine_port_node(walk.machine, scope->ports.at[i]));
    for (uint32_t i = 0; i < guards->outputs.count; i++)
        vec_push(walk.arena, &walk.sources, guards->outputs.at[i]);
    if (scope->traced)
        add_trace(&walk);
    Summary summary = summary_reduce(arena, walk.circuit, walk.sources, walk.sinks);
    arena_free(walk.arena);
    return summary;
}
