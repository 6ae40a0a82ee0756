/* Terms to guards, and which of them are worth asking. */
#include "split/compile/draft.h"

static bool is_conjunction(Terms branches)
{
    return branches.count == 1 && branches.at[0]->kind == TERM_IF;
}

/* Lists the guards that must all hold for this one to, but for those that always do. */
static void list_conjuncts(Draft *draft, Term *guard, Terms *conjuncts)
{
    Terms branches = traits_live_branches(&draft->traits, guard);
    compiler_descend(draft->compiler);
    if (is_conjunction(branches)) {
        list_conjuncts(draft, term_guard(branches.at[0]), conjuncts);
        list_conjuncts(draft, term_next(branches.at[0]), conjuncts);
    } else if (draft_guard(draft, guard) != EMPTY_NODE) {
        vec_push(draft->compiler->arena, conjuncts, guard);
    }
    compiler_ascend(draft->compiler);
}

/* The highest cost is a search to any depth that few nodes are likely to fail. */
static uint32_t guard_cost(const Draft *draft, const Term *guard)
{
    return 2 * !draft->traits.finite[guard->id] + !draft->traits.selective[guard->id];
}

static NodeId junction_node(Draft *draft, EdgeList members)
{
    return members.count == 1 ? members.at[0].target : graph_add(draft->graph, members.at, members.count);
}

static NodeId conjunction_node(Draft *draft, Term *guard)
{
    Terms conjuncts = {0};
    list_conjuncts(draft, guard, &conjuncts);
    bool may_drop = false;
    for (uint32_t i = 0; i < conjuncts.count && draft->options.form == FORM_PROJECTION; i++)
        may_drop |= guard_cost(draft, conjuncts.at[i]) < GUARD_COSTS - 1;
    EdgeList members = {0};
    for (uint32_t i = 0; i < conjuncts.count; i++) {
        uint32_t cost = guard_cost(draft, conjuncts.at[i]);
        if (!may_drop || cost < GUARD_COSTS - 1)
            draft_add_edge(draft, &members, DRAFT_ALL, cost, draft_guard(draft, conjuncts.at[i]));
    }
    return junction_node(draft, members);
}

static NodeId disjunction_node(Draft *draft, Terms branches)
{
    Terms steps = {0};
    EdgeList members = {0};
    for (uint32_t i = 0; i < branches.count; i++) {
        Term *branch = branches.at[i];
        if (branch->kind == TERM_STEP) {
            vec_push(draft->compiler->arena, &steps, branch);
            continue;
        }
        NodeId member = branch->kind == TERM_IF ? draft_guard(draft, branch) : EMPTY_NODE;
        if (member == EMPTY_NODE)
            return EMPTY_NODE;
        draft_add_edge(draft, &members, DRAFT_ANY, 0, member);
    }
    if (steps.count)
        draft_add_edge(draft, &members, DRAFT_ANY, 0, draft_guard_state(draft, steps));
    return junction_node(draft, members);
}

NodeId draft_guard(Draft *draft, Term *term)
{
    if (!draft->guards[term->id]) {
        Terms branches = traits_live_branches(&draft->traits, term);
        NodeId node =
            is_conjunction(branches) ? conjunction_node(draft, term) : disjunction_node(draft, branches);
        draft->guards[term->id] = node + 1;
    }
    return draft->guards[term->id] - 1;
}

static bool is_conjunct_of(const Draft *draft, NodeId guard, NodeId conjunction)
{
    Edges members = graph_stored_edges(draft->graph, conjunction);
    for (uint32_t i = 0; i < members.count; i++)
        if (draft_edge_kind(draft, members.at[i]) == DRAFT_ALL && members.at[i].target == guard)
            return true;
    return guard == conjunction;
}

static bool is_known(const Draft *draft, NodeId guard, const Scope *scope)
{
    for (const Scope *outer = scope; outer; outer = outer->outer)
        if (is_conjunct_of(draft, guard, outer->guard))
            return true;
    Edges members = graph_stored_edges(draft->graph, guard);
    for (uint32_t i = 0; i < members.count; i++)
        if (draft_edge_kind(draft, members.at[i]) != DRAFT_ALL ||
            !is_known(draft, members.at[i].target, scope))
            return false;
    return members.count > 0;
}

/* A guard costs a truth in the summary for each name where it may be asked. In the projection form, where it
 * is optional, it must be likely to save more than that. */
static bool is_worth_asking(Draft *draft, Term *guard, const Scope *scope)
{
    if (!draft->options.guards)
        return false;
    if (draft->traits.selective[guard->id] || scope->wildcard)
        return true;
    Terms conjuncts = {0};
    list_conjuncts(draft, guard, &conjuncts);
    for (uint32_t i = 0; i < conjuncts.count; i++)
        if (draft->traits.finite[conjuncts.at[i]->id] && (scope->wide || conjuncts.count > 1))
            return true;
    return false;
}

NodeId draft_guard_to_ask(Draft *draft, const Term *term, const Scope *scope)
{
    if (draft->options.form == FORM_PROJECTION && !is_worth_asking(draft, term_guard(term), scope))
        return EMPTY_NODE;
    NodeId guard = draft_guard(draft, term_guard(term));
    return is_known(draft, guard, scope) ? EMPTY_NODE : guard;
}
