#include "split/walk/collect.h"

#include "split/walk/harvest.h"

/* In `identities`, for a scalar: its one edge has been kept. */
#define SCALAR_KEPT 0x80000000u

struct Collector {
    Arena *arena;
    Guards *guards;
    Machine *machine;
    const Program *program;
    PairMap results;    /* by pair: the node that its edges go to; in the projection form just a mark */
    PairMap identities; /* projection form: by the fragment's node, in state 0 */
    Ids fates;          /* direct form: see harvest_contract() */
    uint32_t node_count;
    Labels made_labels;
    uint32_t patches_seen, outputs_seen;

    /* Of the current round. */
    Harvest harvest;
    VEC(Pair) pending;
    bool report_passed;
};

static uint32_t count_patches(Snapshot snapshot, uint32_t known)
{
    while (known < snapshot.fragment->patches.count &&
           snapshot.fragment->patches.at[known].version <= snapshot.version)
        known++;
    return known;
}

Collector *collector_new(Arena *arena, Guards *guards)
{
    Collector *collector = arena_struct(arena, Collector);
    Machine *machine = guards->machine;
    *collector = (Collector){.arena = arena,
                             .guards = guards,
                             .machine = machine,
                             .program = machine->program,
                             .node_count = 1 + machine->program->bucket_count,
                             .outputs_seen = machine->boundary->outputs.count};
    labels_init(&collector->made_labels, arena);
    for (NodeId node = 0; node < collector->node_count; node++)
        vec_push(arena, &collector->fates, node);
    return collector;
}

static NodeId new_node(Collector *collector)
{
    if (collector->node_count >= MAX_FRAGMENT_ITEMS)
        fail(collector->arena, ERROR_LIMIT, "the result passes the limit of %d nodes at one site",
             MAX_FRAGMENT_ITEMS);
    return collector->node_count++;
}

static void emit(Collector *collector, NodeId source, LabelId label, NodeId target)
{
    vec_push(collector->harvest.arena, &collector->harvest.triples, (Triple){source, {label, target}});
}

static bool is_direct(const Collector *collector)
{
    return collector->program->form == FORM_DIRECT;
}

static bool has_bucket(const Collector *collector, uint32_t state)
{
    return is_direct(collector) && collector->program->states.at[state].bucket != NO_ID;
}

static NodeId identity(Collector *collector, NodeId node)
{
    uint32_t *slot = pair_map_slot(collector->arena, &collector->identities, 0, node);
    if (!*slot)
        *slot = new_node(collector);
    return *slot;
}

/* Copies an edge. A scalar at its end is left for settle_scalars(). */
static void keep(Collector *collector, NodeId source, Edge edge)
{
    if (source & LEAF_BIT) {
        uint32_t *slot = pair_map_slot(collector->arena, &collector->identities, 0, source);
        if (*slot && !(*slot & SCALAR_KEPT))
            emit(collector, *slot, edge.label, EMPTY_NODE);
        *slot |= SCALAR_KEPT;
        return;
    }
    NodeId from = identity(collector, source);
    bool plain = edge.target == EMPTY_NODE || (edge.target & LEAF_BIT);
    emit(collector, from, edge.label, plain ? edge.target : identity(collector, edge.target));
}

/* A scalar whose value nobody read travels as a node with no edges. */
static void settle_scalars(Collector *collector)
{
    TripleList triples = collector->harvest.triples;
    for (uint32_t i = 0; i < triples.count; i++) {
        NodeId *target = &triples.at[i].edge.target;
        if ((*target & LEAF_BIT) && !(pair_map_get(&collector->identities, 0, *target) & SCALAR_KEPT))
            *target = identity(collector, *target);
    }
}

/* Makes sure that the pair runs, and returns its node in the direct form. */
static NodeId demand(Collector *collector, uint32_t state, NodeId node)
{
    if (is_direct(collector))
        node = machine_skip_reference(collector->machine, state, node);
    if (node == EMPTY_NODE)
        return EMPTY_NODE;
    uint32_t *slot = pair_map_slot(collector->arena, &collector->results, state, node);
    if (!*slot) {
        *slot = has_bucket(collector, state) ? collector->program->states.at[state].bucket + 1
                : is_direct(collector)       ? new_node(collector)
                                             : NO_ID;
        vec_push(collector->harvest.arena, &collector->pending, (Pair){state, node});
    }
    return *slot;
}

static void call(Collector *collector, NodeId into, uint32_t state, NodeId node)
{
    NodeId result = demand(collector, state, node);
    if (is_direct(collector) && result != EMPTY_NODE && result != into)
        emit(collector, into, EPSILON, result);
}

static LabelId built_label(Collector *collector, const Op *op, LabelId own)
{
    if (op->kind == OP_EDGE)
        return MADE_LABEL | labels_intern(&collector->made_labels, op->label);
    const Fragment *fragment = collector->machine->snapshot.fragment;
    if (op->kind == OP_EDGE_SAME || fragment_label_kind(fragment, own) < LABEL_INDEX)
        return own;
    return MADE_LABEL | labels_intern(&collector->made_labels, label_scalar(fragment_label(fragment, own)));
}

/* `into` is the node being built in the direct form, and the edge's source in the projection form. */
static void run_body(Collector *collector, NodeId into, const Op *op, const Op *end, Edge edge)
{
    for (; op < end; op += 1 + op->length) {
        const Op *body = op + 1, *after = body + op->length;
        if (op->kind == OP_CALL) {
            call(collector, into, op->a, edge.target);
        } else if (op->kind == OP_KEEP) {
            keep(collector, into, edge);
        } else if (op->kind == OP_IF) {
            if (guards_at(collector->guards, op->a, edge.target) == TRUE_VERTEX)
                run_body(collector, into, body, after, edge);
        } else {
            NodeId below = EMPTY_NODE;
            if (op->length == 1 && body->kind == OP_CALL)
                below = demand(collector, body->a, edge.target);
            else if (op->length)
                run_body(collector, below = new_node(collector), body, after, edge);
            emit(collector, into, built_label(collector, op, edge.label), below);
        }
    }
}

static void unite(Collector *collector, Pair pair, NodeId into, NodeId united)
{
    if (!is_direct(collector))
        keep(collector, pair.node, (Edge){EPSILON, united});
    call(collector, into, pair.state, united);
}

static void report_output(Collector *collector, Pair pair, NodeId into, uint32_t number)
{
    Harvest *harvest = &collector->harvest;
    uint64_t port = pair_key(pair.state, number);
    if (!has_bucket(collector, pair.state))
        vec_push(harvest->arena, &harvest->outputs,
                 (Terminal){port, is_direct(collector) ? into : identity(collector, pair.node)});
    else if (collector->report_passed)
        vec_push(harvest->arena, &harvest->piece.passed, port);
}

static void expand(Collector *collector, Pair pair)
{
    const Machine *machine = collector->machine;
    NodeId into = is_direct(collector) ? pair_map_get(&collector->results, pair.state, pair.node) : pair.node;
    Edge leaf;
    NodeContent content = snapshot_node(machine->snapshot, pair.node, &leaf);
    for (Matches matches = machine_matches(machine, pair.state, content.edges);
         machine_next_run(machine, &matches);) {
        const Op *body = collector->program->ops.at + matches.rule->first_op;
        for (uint32_t i = 0; i < matches.run.count; i++)
            run_body(collector, into, body, body + matches.rule->op_count, matches.run.at[i]);
    }
    for (NodeId united; (united = machine_next_united(machine, &content));)
        unite(collector, pair, into, united);
    uint32_t number = boundary_output(machine->boundary, content.name);
    if (number != NO_ID)
        report_output(collector, pair, into, number);
}

/* Runs one change at a named node, in each state that has been there. */
static void run_change(Collector *collector, NodeId node, const Patch *patch, uint32_t output)
{
    for (uint32_t state = 0; state < collector->program->states.count; state++) {
        Pair pair = {state, node};
        if (!pair_map_get(&collector->results, state, node))
            continue;
        if (!patch)
            report_output(collector, pair, node, output);
        else if (patch->replaces)
            vec_push(collector->harvest.arena, &collector->pending, pair);
        else
            unite(collector, pair, node, patch->tree);
    }
}

static void catch_up(Collector *collector, uint64_t version)
{
    Machine *machine = collector->machine;
    const Fragment *fragment = machine->snapshot.fragment;
    Harvest *harvest = &collector->harvest;
    uint32_t first = count_patches(machine->snapshot, collector->patches_seen);
    machine_advance(machine, version);
    collector->patches_seen = count_patches(machine->snapshot, first);

    IdMap replaced = {0};
    for (uint32_t i = first; i < collector->patches_seen; i++) {
        const Patch *patch = &fragment->patches.at[i];
        if (patch->replaces && id_map_add(harvest->arena, &replaced, patch->node)) {
            if (pair_map_get(&collector->identities, 0, patch->node))
                vec_push(harvest->arena, &harvest->piece.cleared, identity(collector, patch->node));
            run_change(collector, patch->node, patch, NO_ID);
        }
    }
    for (uint32_t i = first; i < collector->patches_seen; i++)
        if (id_map_get(&replaced, fragment->patches.at[i].node) == NO_ID)
            run_change(collector, fragment->patches.at[i].node, &fragment->patches.at[i], NO_ID);
    for (; collector->outputs_seen < machine->boundary->outputs.count; collector->outputs_seen++) {
        uint32_t name = machine->boundary->outputs.at[collector->outputs_seen];
        run_change(collector, fragment_name_node(fragment, name), NULL,
                   boundary_output(machine->boundary, name));
    }
}

/* The node by which the mediator refers to a pair. It is never contracted to a scalar; see settle_entry(). */
static NodeId enter(Collector *collector, uint32_t state, NodeId node)
{
    if (collector->program->states.at[state].kind != STATE_WALK)
        fail(collector->arena, ERROR_USAGE, "the request asks to collect a guard");
    NodeId result = demand(collector, state, node);
    if (result == EMPTY_NODE || has_bucket(collector, state))
        return EMPTY_NODE;
    return is_direct(collector) ? result : identity(collector, node);
}

static void settle_entry(Collector *collector, NodeId *node)
{
    *node = collector->fates.at[*node];
    if (*node & LEAF_BIT) {
        LabelId label = *node & ~LEAF_BIT;
        *node = new_node(collector);
        vec_push(collector->arena, &collector->fates, *node);
        emit(collector, *node, label, EMPTY_NODE);
    }
}

static void contract(Collector *collector)
{
    Harvest *harvest = &collector->harvest;
    NodeId first_new = collector->fates.count;
    if (collector->node_count == 1 + collector->program->bucket_count)
        return;
    vec_extend(collector->arena, &collector->fates, collector->node_count);
    harvest->piece.node_count = collector->node_count;
    harvest_contract(harvest, first_new, collector->fates.at);
    for (uint32_t i = 0; i < harvest->inputs.count; i++)
        settle_entry(collector, &harvest->inputs.at[i].vertex);
    for (uint32_t i = 0; i < harvest->piece.start_nodes.count; i++)
        settle_entry(collector, &harvest->piece.start_nodes.at[i]);
}

static void enter_all(Collector *collector, const CollectScope *scope)
{
    Harvest *harvest = &collector->harvest;
    for (uint32_t i = 0; i < scope->starts.count; i++) {
        SiteStart start = scope->starts.at[i];
        NodeId node = enter(collector, start.state, machine_start_node(collector->machine, start));
        if (node != EMPTY_NODE) {
            vec_push(harvest->arena, &harvest->piece.starts, start.index);
            vec_push(harvest->arena, &harvest->piece.start_nodes, node);
        }
    }
    for (uint32_t i = 0; i < scope->ports.count; i++) {
        uint64_t port = scope->ports.at[i];
        NodeId node = enter(collector, key_high(port), machine_port_node(collector->machine, port));
        if (node != EMPTY_NODE)
            vec_push(harvest->arena, &harvest->inputs, (Terminal){port, node});
    }
}

Piece collect(Arena *arena, Collector *collector, const CollectScope *scope)
{
    collector->harvest = (Harvest){.arena = arena};
    collector->pending = (__typeof__(collector->pending)){0};
    collector->report_passed = scope->report_passed;
    if (scope->catch_up && is_direct(collector))
        fail(arena, ERROR_USAGE, "only the projection form can follow changes");
    if (scope->catch_up)
        catch_up(collector, scope->version);
    enter_all(collector, scope);
    while (collector->pending.count) {
        machine_count_pair(collector->machine);
        expand(collector, vec_pop(&collector->pending));
    }
    if (is_direct(collector))
        contract(collector);
    else
        settle_scalars(collector);
    collector->harvest.piece.node_count = collector->node_count;
    return harvest_encode(&collector->harvest, collector->machine->snapshot.fragment,
                          &collector->made_labels);
}
