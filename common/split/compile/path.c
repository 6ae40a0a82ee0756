#include "split/compile/path.h"

static StepFilter choice_filter(Compiler *compiler, const Syntax *choice)
{
    FilterList filters = {0};
    for (uint32_t i = 0; i < choice->parts.count; i++) {
        StepFilter step = path_step_filter(compiler, part(choice, i));
        if (!step.exact)
            return step;
        vec_push(compiler->arena, &filters, step.filter);
    }
    return (StepFilter){filter_any_of(&compiler->filters, &filters), true};
}

StepFilter path_step_filter(Compiler *compiler, const Syntax *step)
{
    Filters *filters = &compiler->filters;
    switch (step->kind) {
    case PATH_LABEL:
        return (StepFilter){filter_label(filters, step->label), true};
    case PATH_EQUALS:
        return (StepFilter){filter_through_scalar(filters, filter_compare(filters, COMPARE_EQ, step->label)),
                            true};
    case PATH_ANY_INDEX:
        return (StepFilter){filter_kinds(filters, KIND_BIT(LABEL_INDEX)), true};
    case PATH_CHOICE:
        return choice_filter(compiler, step);
    case PATH_NOT: {
        StepFilter excluded = path_step_filter(compiler, part(step, 0));
        return excluded.exact ? (StepFilter){filter_not(filters, excluded.filter), true} : excluded;
    }
    default:
        return (StepFilter){filters->any, step->kind != PATH_VARIABLE};
    }
}

static Need step_need(Compiler *compiler, const Syntax *step, Need next)
{
    StepFilter taken = path_step_filter(compiler, step);
    Term *below =
        taken.exact ? next.guard : term_perhaps(compiler, "a step compares with a variable", next.guard);
    return (Need){term_step(compiler, taken.filter, term_if(compiler, next.guard, next.demand)),
                  term_step(compiler, taken.filter, below)};
}

static Need either_need(Compiler *compiler, Need a, Need b)
{
    return (Need){term_union(compiler, a.demand, b.demand), term_union(compiler, a.guard, b.guard)};
}

static Need repeat_need(Compiler *compiler, const Syntax *repeat, Need next)
{
    bool demands = next.demand != compiler->nothing;
    Need loop = {demands ? term_new(compiler, TERM_UNION) : next.demand, term_new(compiler, TERM_UNION)};
    Need once = path_need(compiler, part(repeat, 0), loop, false);
    Need again = either_need(compiler, once, next);
    term_add(compiler, loop.demand, again.demand);
    term_add(compiler, loop.guard, again.guard);
    return repeat->kind == PATH_STAR ? loop : once;
}

Need path_need(Compiler *compiler, const Syntax *path, Need next, bool tells_ways_apart)
{
    bool is_step = path_is_step(path), repeats = path->kind == PATH_STAR || path->kind == PATH_PLUS;
    if (tells_ways_apart && (is_step || repeats))
        next.demand = term_if(compiler, next.guard, compiler->whole);
    if (is_step)
        return step_need(compiler, path, next);
    if (repeats)
        return repeat_need(compiler, path, next);
    if (path->kind == PATH_SEQUENCE) {
        for (uint32_t i = path->parts.count; i--;)
            next = path_need(compiler, part(path, i), next, tells_ways_apart);
        return next;
    }
    Need need = path->kind == PATH_OPTIONAL ? next : (Need){compiler->nothing, compiler->nothing};
    for (uint32_t i = 0; i < path->parts.count; i++)
        need = either_need(compiler, need, path_need(compiler, part(path, i), next, tells_ways_apart));
    return need;
}

Term *path_term(Compiler *compiler, const Syntax *path, Term *next)
{
    return path_need(compiler, path, (Need){compiler->nothing, next}, false).guard;
}
