#include "split/compile/term.h"

enum { WORK_PER_TERM = 4 };

Term *term_new(Compiler *compiler, TermKind kind)
{
    compiler_spend(compiler, WORK_PER_TERM);
    Term *term = arena_struct(compiler->arena, Term);
    term->kind = kind;
    term->id = compiler->terms.count;
    term->origin = NO_ID;
    vec_push(compiler->arena, &compiler->terms, term);
    return term;
}

void term_add(Compiler *compiler, Term *term, Term *added)
{
    if (term->kind != TERM_UNION || added != compiler->nothing)
        vec_push(compiler->arena, &term->parts, added);
}

Term *term_like(Compiler *compiler, const Term *model)
{
    Term *term = term_new(compiler, model->kind);
    term->filter = model->filter;
    term->key = model->key;
    term->origin = model->origin;
    term->reason = model->reason;
    return term;
}

static Term *term_over(Compiler *compiler, TermKind kind, const Filter *filter, Term *next)
{
    Term *term = term_new(compiler, kind);
    term->filter = filter;
    term_add(compiler, term, next);
    return term;
}

Term *term_union(Compiler *compiler, Term *a, Term *b)
{
    if (a == compiler->nothing || a == b)
        return b;
    if (b == compiler->nothing)
        return a;
    Term *both = term_over(compiler, TERM_UNION, NULL, a);
    term_add(compiler, both, b);
    return both;
}

Term *term_step(Compiler *compiler, const Filter *filter, Term *next)
{
    if (next == compiler->nothing || filter == compiler->filters.none)
        return compiler->nothing;
    return term_over(compiler, TERM_STEP, filter, next);
}

Term *term_if(Compiler *compiler, Term *guard, Term *next)
{
    if (guard == compiler->nothing || next == compiler->nothing)
        return compiler->nothing;
    if (guard == compiler->found || (next->kind == TERM_IF && term_guard(next) == guard))
        return next;
    Term *term = term_over(compiler, TERM_IF, NULL, next);
    term_add(compiler, term, guard);
    return term;
}

Term *term_when(Compiler *compiler, const Filter *filter, Term *next)
{
    if (next == compiler->nothing || filter == compiler->filters.none)
        return compiler->nothing;
    return filter == compiler->filters.any ? next : term_over(compiler, TERM_WHEN, filter, next);
}

Term *term_edge(Compiler *compiler, Key key, Term *next)
{
    Term *term = term_over(compiler, TERM_EDGE, NULL, next);
    term->key = key;
    return term;
}

Term *term_unknown(Compiler *compiler, const char *reason)
{
    Term *term = term_new(compiler, TERM_UNKNOWN);
    term->reason = reason;
    return term;
}

Term *term_perhaps(Compiler *compiler, const char *reason, Term *next)
{
    return term_if(compiler, term_unknown(compiler, reason), next);
}

Term *term_from(Compiler *compiler, uint32_t origin, const Term *step)
{
    Term *term = term_over(compiler, TERM_STEP, step->filter, term_next(step));
    term->origin = origin;
    return term;
}

Key key_of_label(Compiler *compiler, Label label)
{
    return (Key){KEY_LABEL, labels_intern(&compiler->filters.labels, label)};
}

Label key_label(const Compiler *compiler, Key key)
{
    return labels_get(&compiler->filters.labels, key.label);
}

/* Lists the terms of the `wanted` kinds that are reached through those of the `crossed` kinds. A guard is
 * entered only if conditions are wanted. */
static Terms search(Compiler *compiler, Term *start, uint32_t crossed, uint32_t wanted)
{
    Terms pending = {0}, listed = {0};
    start->visit = ++compiler->visit;
    vec_push(compiler->arena, &pending, start);
    while (pending.count) {
        Term *term = vec_pop(&pending);
        if (wanted & KIND_BIT(term->kind))
            vec_push(compiler->arena, &listed, term);
        uint32_t count = crossed & KIND_BIT(term->kind) ? term->parts.count : 0;
        if (count && term->kind == TERM_IF && !(wanted & KIND_BIT(TERM_IF)))
            count = 1;
        compiler_spend(compiler, 1 + count);
        while (count--) {
            Term *next = term->parts.at[count];
            if (next->visit != compiler->visit)
                vec_push(compiler->arena, &pending, next);
            next->visit = compiler->visit;
        }
    }
    vec_release(compiler->arena, &pending);
    return listed;
}

Terms term_branches(Compiler *compiler, Term *term)
{
    return search(compiler, term, KIND_BIT(TERM_UNION), ~KIND_BIT(TERM_UNION));
}

Terms term_steps(Compiler *compiler, Term *term)
{
    return search(compiler, term, KIND_BIT(TERM_UNION) | KIND_BIT(TERM_IF) | KIND_BIT(TERM_WHEN),
                  KIND_BIT(TERM_STEP));
}

Terms term_reach(Compiler *compiler, Term *term, bool past_steps)
{
    return search(compiler, term, past_steps ? ~0u : ~KIND_BIT(TERM_STEP), ~0u);
}

static const Filter *branch_as_filter(Compiler *compiler, Term *branch)
{
    if (branch->kind == TERM_FOUND)
        return compiler->filters.any;
    if (branch->kind != TERM_IF && branch->kind != TERM_WHEN)
        return NULL;
    const Filter *first =
        branch->kind == TERM_IF ? term_as_filter(compiler, term_guard(branch)) : branch->filter;
    const Filter *second = first ? term_as_filter(compiler, term_next(branch)) : NULL;
    return second ? filter_and(&compiler->filters, first, second) : NULL;
}

const Filter *term_as_filter(Compiler *compiler, Term *guard)
{
    Terms branches = term_branches(compiler, guard);
    FilterList filters = {0};
    compiler_descend(compiler);
    for (uint32_t i = 0; i < branches.count && filters.count == i; i++) {
        const Filter *filter = branch_as_filter(compiler, branches.at[i]);
        if (filter)
            vec_push(compiler->arena, &filters, filter);
    }
    compiler_ascend(compiler);
    return filters.count == branches.count ? filter_any_of(&compiler->filters, &filters) : NULL;
}
