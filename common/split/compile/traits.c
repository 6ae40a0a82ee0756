#include "split/compile/traits.h"

typedef struct {
    Compiler *compiler;
    Terms terms;
    Terms *users; /* by id: the terms that have it as a part, once for each time */
} TermGraph;

/* How many of its parts must have a trait for a term to have it. */
typedef uint32_t Threshold(const Traits *traits, const Term *term);

static uint32_t live_threshold(const Traits *traits, const Term *term)
{
    (void)traits;
    if (term->kind == TERM_UNION)
        return 1;
    return term->kind == TERM_EDGE || term->kind == TERM_SORTED ? 0 : term->parts.count;
}

static uint32_t finite_threshold(const Traits *traits, const Term *term)
{
    return traits->live[term->id] ? term->parts.count : 0;
}

static uint32_t selective_threshold(const Traits *traits, const Term *term)
{
    if (!traits->live[term->id])
        return NO_ID;
    return !(term->kind == TERM_STEP && filter_is_selective(&traits->compiler->filters, term->filter));
}

static bool *spread(const TermGraph *graph, const Traits *traits, Threshold *threshold)
{
    Arena *arena = graph->compiler->arena;
    bool *has = arena_array(arena, bool, graph->compiler->terms.count);
    uint32_t *missing = arena_array(arena, uint32_t, graph->compiler->terms.count);
    Terms pending = {0};
    for (uint32_t i = 0; i < graph->terms.count; i++) {
        Term *term = graph->terms.at[i];
        missing[term->id] = threshold(traits, term);
        if (missing[term->id] == 0)
            vec_push(arena, &pending, term);
    }
    while (pending.count) {
        uint32_t id = vec_pop(&pending)->id;
        has[id] = true;
        for (uint32_t i = 0; i < graph->users[id].count; i++) {
            Term *user = graph->users[id].at[i];
            if (missing[user->id] && --missing[user->id] == 0)
                vec_push(arena, &pending, user);
        }
    }
    return has;
}

Traits traits_of(Compiler *compiler, Term *term)
{
    TermGraph graph = {compiler, term_reach(compiler, term, true),
                       arena_array(compiler->arena, Terms, compiler->terms.count)};
    for (uint32_t i = 0; i < graph.terms.count; i++)
        for (uint32_t k = 0; k < graph.terms.at[i]->parts.count; k++)
            vec_push(compiler->arena, &graph.users[graph.terms.at[i]->parts.at[k]->id], graph.terms.at[i]);
    Traits traits = {.compiler = compiler};
    traits.live = spread(&graph, &traits, live_threshold);
    traits.finite = spread(&graph, &traits, finite_threshold);
    traits.selective = spread(&graph, &traits, selective_threshold);
    return traits;
}

Terms traits_live_branches(const Traits *traits, Term *term)
{
    Terms branches = term_branches(traits->compiler, term);
    uint32_t kept = 0;
    for (uint32_t i = 0; i < branches.count; i++)
        if (traits->live[branches.at[i]->id])
            branches.at[kept++] = branches.at[i];
    branches.count = kept;
    return branches;
}

const char *traits_first_unknown(const Traits *traits, Term *term)
{
    Compiler *compiler = traits->compiler;
    const Term *first = NULL;
    Terms pending = {0};
    vec_push(compiler->arena, &pending, term);
    compiler->visit++;
    while (pending.count) {
        Term *next = vec_pop(&pending);
        if (next->visit == compiler->visit || !traits->live[next->id])
            continue;
        next->visit = compiler->visit;
        if (next->kind == TERM_UNKNOWN && (!first || next->id < first->id))
            first = next;
        for (uint32_t i = 0; i < next->parts.count; i++)
            vec_push(compiler->arena, &pending, next->parts.at[i]);
    }
    return first ? first->reason : NULL;
}
