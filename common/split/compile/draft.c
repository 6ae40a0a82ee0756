/* Terms to states: each set of steps that can stand at one node is a state. */
#include "split/compile/draft.h"

#include "base/sort.h"

typedef enum { ROLE_WALK, ROLE_ROOT_WALK, ROLE_GUARD } Role;

struct DraftState {
    const uint64_t *steps; /* ids, ascending */
    uint32_t step_count;
    Role role;
    uint32_t bucket;
    NodeId node;
};

static Edge draft_edge(Draft *draft, DraftKind kind, uint32_t operand, NodeId target)
{
    return (Edge){graph_intern(draft->graph, label_integer((int64_t)pair_key(kind, operand))), target};
}

void draft_add_edge(Draft *draft, EdgeList *edges, DraftKind kind, uint32_t operand, NodeId target)
{
    compiler_spend(draft->compiler, 2);
    vec_push(draft->compiler->arena, edges, draft_edge(draft, kind, operand, target));
}

Draft *draft_new(Traits traits, DraftOptions options)
{
    Compiler *compiler = traits.compiler;
    Draft *draft = arena_struct(compiler->arena, Draft);
    *draft = (Draft){compiler, traits, options, .graph = graph_new(compiler->arena),
                     .guards = arena_array(compiler->arena, NodeId, compiler->terms.count)};
    for (uint32_t cost = 0; cost < GUARD_COSTS; cost++)
        draft_edge(draft, DRAFT_ALL, cost, EMPTY_NODE);
    draft_edge(draft, DRAFT_KEEP, 0, EMPTY_NODE);
    return draft;
}

static NodeId intern_state(Draft *draft, Terms steps, Role role, uint32_t bucket)
{
    Arena *arena = draft->compiler->arena;
    uint64_t *ids = arena_array(arena, uint64_t, steps.count), hash = pair_key(role, bucket);
    for (uint32_t i = 0; i < steps.count; i++)
        ids[i] = steps.at[i]->id;
    uint32_t count = (uint32_t)sort_unique_keys(arena, ids, steps.count);
    for (uint32_t i = 0; i < count; i++)
        hash = hash_mix(hash, ids[i]);
    HashProbe probe = hash_probe(hash);
    for (uint32_t id; (id = hash_next(&draft->state_index, &probe)) != NO_ID;) {
        const DraftState *state = &draft->states.at[id];
        if (state->role == role && state->bucket == bucket && state->step_count == count &&
            memcmp(state->steps, ids, count * sizeof *ids) == 0)
            return state->node;
    }
    hash_insert(arena, &draft->state_index, hash, draft->states.count);
    vec_push(arena, &draft->states, (DraftState){ids, count, role, bucket, graph_reserve(draft->graph)});
    return vec_last(&draft->states).node;
}

NodeId draft_guard_state(Draft *draft, Terms steps)
{
    return intern_state(draft, steps, ROLE_GUARD, NO_ID);
}

static NodeId walk_state(Draft *draft, Terms steps, Role role, uint32_t bucket)
{
    Compiler *compiler = draft->compiler;
    bool whole = draft->options.form == FORM_PROJECTION && draft->states.count >= draft->options.state_cap;
    draft->capped |= whole;
    for (uint32_t i = 0; i < steps.count; i++)
        whole |= steps.at[i]->filter == compiler->filters.any && term_next(steps.at[i]) == compiler->whole;
    if (!whole)
        return intern_state(draft, steps, role, bucket);
    return draft->whole = intern_state(draft, (Terms){&compiler->whole_step, 1, 1}, ROLE_WALK, NO_ID);
}

/* ---- Bodies */

typedef struct {
    Terms steps, edges, conditions;
    bool found;
} Body;

/* Sorts the branches by kind, looking through conditions that need not be asked. */
static void gather_body(Draft *draft, Term *term, const Scope *scope, Body *body)
{
    Compiler *compiler = draft->compiler;
    Terms branches = traits_live_branches(&draft->traits, term);
    compiler_descend(compiler);
    for (uint32_t i = 0; i < branches.count; i++) {
        Term *branch = branches.at[i];
        if (branch->kind == TERM_STEP)
            vec_push(compiler->arena, &body->steps, branch);
        else if (branch->kind == TERM_EDGE)
            vec_push(compiler->arena, &body->edges, branch);
        else if (branch->kind != TERM_IF)
            body->found = true;
        else if (draft_guard_to_ask(draft, branch, scope) == EMPTY_NODE)
            gather_body(draft, term_next(branch), scope, body);
        else
            vec_push(compiler->arena, &body->conditions, branch);
    }
    compiler_ascend(compiler);
}

static NodeId body_node(Draft *draft, Term *term, Scope scope);

static void add_built_edge(Draft *draft, EdgeList *ops, const Term *edge, Scope scope)
{
    static const DraftKind KINDS[KEY_UNKNOWN + 1] = {
        [KEY_LABEL] = DRAFT_EDGE, [KEY_SAME] = DRAFT_EDGE_SAME, [KEY_SCALAR] = DRAFT_EDGE_SCALAR};
    scope.bucket = NO_ID;
    draft_add_edge(draft, ops, KINDS[edge->key.kind], edge->key.label,
                   body_node(draft, term_next(edge), scope));
}

static void add_condition(Draft *draft, EdgeList *ops, const Term *condition, const Scope *scope)
{
    Scope inner = *scope;
    inner.guard = draft_guard_to_ask(draft, condition, scope);
    inner.outer = scope;
    NodeId then = body_node(draft, term_next(condition), inner);
    Edge halves[] = {draft_edge(draft, DRAFT_GUARD, 0, inner.guard), draft_edge(draft, DRAFT_THEN, 0, then)};
    if (then != EMPTY_NODE)
        draft_add_edge(draft, ops, DRAFT_IF, 0, graph_add(draft->graph, halves, COUNT_OF(halves)));
}

static NodeId body_node(Draft *draft, Term *term, Scope scope)
{
    Compiler *compiler = draft->compiler;
    Body body = {0};
    EdgeList ops = {0};
    gather_body(draft, term, &scope, &body);
    if (draft->options.form == FORM_DIRECT) {
        /* A guard at the top of a query is a walk that builds `true` where it holds. */
        if (body.found)
            draft_add_edge(draft, &ops, DRAFT_EDGE, key_of_label(compiler, (Label){.kind = LABEL_TRUE}).label,
                           EMPTY_NODE);
    } else if (!scope.kept && (body.found || body.steps.count)) {
        draft_add_edge(draft, &ops, DRAFT_KEEP, 0, EMPTY_NODE);
        scope.kept = true;
    }
    if (body.steps.count) {
        NodeId state = walk_state(draft, body.steps, ROLE_WALK, scope.bucket);
        draft_add_edge(draft, &ops, DRAFT_CALL, 0, state);
        if (state == draft->whole)
            body.conditions.count = 0;
    }
    compiler_descend(compiler);
    for (uint32_t i = 0; i < body.edges.count; i++)
        add_built_edge(draft, &ops, body.edges.at[i], scope);
    for (uint32_t i = 0; i < body.conditions.count; i++)
        add_condition(draft, &ops, body.conditions.at[i], &scope);
    compiler_ascend(compiler);
    return graph_add(draft->graph, ops.at, ops.count);
}

/* ---- States */

static NodeId rule_body(Draft *draft, const DraftState *state, const Term *step)
{
    /* The cap on states can call for this step where no term does, and then it has no traits. */
    if (step == draft->compiler->whole_step) {
        Edge ops[] = {draft_edge(draft, DRAFT_KEEP, 0, EMPTY_NODE),
                      draft_edge(draft, DRAFT_CALL, 0, state->node)};
        return graph_add(draft->graph, ops, COUNT_OF(ops));
    }
    uint32_t open = filter_open_kinds(&draft->compiler->filters, step->filter);
    Scope scope = {.bucket = state->bucket,
                   .wildcard = open & KIND_BIT(LABEL_SYMBOL),
                   .wide = open || state->role == ROLE_ROOT_WALK};
    return body_node(draft, term_next(step), scope);
}

static bool keeps_whole(const Draft *draft, NodeId body)
{
    Edges ops = graph_edges(draft->graph, body);
    return ops.count == 2 && draft_edge_kind(draft, ops.at[1]) == DRAFT_CALL &&
           ops.at[1].target == draft->whole;
}

/* Steps with one filter make one rule. */
static void add_rules(Draft *draft, const DraftState *state, EdgeList *rules)
{
    Compiler *compiler = draft->compiler;
    uint64_t *keys = arena_array(compiler->arena, uint64_t, state->step_count);
    for (uint32_t i = 0; i < state->step_count; i++)
        keys[i] = pair_key(compiler->terms.at[state->steps[i]]->filter->id, (uint32_t)state->steps[i]);
    sort_unique_keys(compiler->arena, keys, state->step_count);
    for (uint32_t i = 0; i < state->step_count;) {
        uint32_t filter = (uint32_t)(keys[i] >> 32);
        Ids bodies = {0};
        NodeId whole = EMPTY_NODE;
        for (; i < state->step_count && keys[i] >> 32 == filter; i++) {
            vec_push(compiler->arena, &bodies,
                     rule_body(draft, state, compiler->terms.at[(uint32_t)keys[i]]));
            whole = keeps_whole(draft, vec_last(&bodies)) ? vec_last(&bodies) : whole;
        }
        draft_add_edge(draft, rules, DRAFT_RULE, filter,
                       whole ? whole : graph_union(draft->graph, bodies.at, bodies.count));
    }
    if (state->bucket != NO_ID)
        draft_add_edge(draft, rules, DRAFT_BUCKET, state->bucket, EMPTY_NODE);
}

static void add_checks(Draft *draft, const DraftState *state, EdgeList *checks)
{
    for (uint32_t i = 0; i < state->step_count; i++) {
        const Term *step = draft->compiler->terms.at[state->steps[i]];
        draft_add_edge(draft, checks, DRAFT_CHECK, step->filter->id, draft_guard(draft, term_next(step)));
    }
}

void draft_finish(Draft *draft)
{
    for (uint32_t i = 0; i < draft->states.count; i++) {
        DraftState state = draft->states.at[i];
        EdgeList edges = {0};
        (state.role == ROLE_GUARD ? add_checks : add_rules)(draft, &state, &edges);
        graph_define(draft->graph, state.node, edges.at, edges.count);
    }
}

void draft_add_starts(Draft *draft, Terms steps, uint32_t bucket)
{
    Compiler *compiler = draft->compiler;
    uint64_t *keys = arena_array(compiler->arena, uint64_t, steps.count);
    for (uint32_t i = 0; i < steps.count; i++)
        keys[i] = pair_key(steps.at[i]->origin, steps.at[i]->id);
    size_t count = sort_unique_keys(compiler->arena, keys, steps.count);
    for (size_t i = 0; i < count;) {
        uint32_t origin = (uint32_t)(keys[i] >> 32);
        Terms own = {0};
        for (; i < count && keys[i] >> 32 == origin; i++)
            vec_push(compiler->arena, &own, compiler->terms.at[(uint32_t)keys[i]]);
        bool at_root = compiler_origin(compiler, origin).at_root;
        NodeId state = walk_state(draft, own, at_root ? ROLE_ROOT_WALK : ROLE_WALK, bucket);
        vec_push(compiler->arena, &draft->starts, (DraftStart){state, origin});
    }
}
