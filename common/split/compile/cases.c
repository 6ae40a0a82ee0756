#include "split/compile/cases.h"

/* One side of a split: the label is known to pass `filter`, which implies `holds` and excludes `fails`. */
typedef struct {
    Compiler *compiler;
    const Filter *filter, *holds, *fails;
    IdMap copies; /* by a term's id: its copy's */
    Terms originals;
} Case;

static Term *copy_in_case(Case *known, Term *term)
{
    Compiler *compiler = known->compiler;
    Filters *filters = &compiler->filters;
    while (term->kind == TERM_WHEN) {
        if (term->filter == known->fails || filter_and(filters, known->filter, term->filter) == filters->none)
            return compiler->nothing;
        if (term->filter != known->holds &&
            filter_and(filters, known->filter, filter_not(filters, term->filter)) != filters->none)
            break;
        term = term_next(term);
    }
    if (term->kind == TERM_STEP || term->parts.count == 0 || term == compiler->whole)
        return term;
    uint32_t *copy = id_map_slot(compiler->arena, &known->copies, term->id);
    if (*copy == NO_ID) {
        *copy = term_like(compiler, term)->id;
        vec_push(compiler->arena, &known->originals, term);
    }
    return compiler->terms.at[*copy];
}

/* The step, for those of its labels that pass `holds`. */
static Term *step_in_case(Compiler *compiler, const Term *step, const Filter *holds)
{
    Filters *filters = &compiler->filters;
    Case known = {compiler, filter_and(filters, step->filter, holds), holds,
                  .fails = filter_not(filters, holds)};
    if (known.filter == filters->none)
        return compiler->nothing;
    Term *narrowed = term_like(compiler, step);
    narrowed->filter = known.filter;
    term_add(compiler, narrowed, copy_in_case(&known, term_next(step)));
    for (uint32_t i = 0; i < known.originals.count; i++) {
        const Term *original = known.originals.at[i];
        Term *copy = compiler->terms.at[id_map_get(&known.copies, original->id)];
        for (uint32_t k = 0; k < original->parts.count; k++)
            term_add(compiler, copy, copy_in_case(&known, original->parts.at[k]));
    }
    return narrowed;
}

static const Filter *first_label_test(Compiler *compiler, const Term *step)
{
    Terms here = term_reach(compiler, term_next(step), false);
    const Filter *filter = NULL;
    for (uint32_t i = 0; i < here.count && !filter; i++)
        if (here.at[i]->kind == TERM_WHEN)
            filter = here.at[i]->filter;
    vec_release(compiler->arena, &here);
    return filter;
}

void split_cases(Compiler *compiler, Term *term)
{
    Terms pending = term_reach(compiler, term, true);
    bool tests_labels = false;
    for (uint32_t i = 0; i < pending.count; i++)
        tests_labels |= pending.at[i]->kind == TERM_WHEN;
    while (tests_labels && pending.count) {
        Term *step = vec_pop(&pending);
        const Filter *filter = step->kind == TERM_STEP ? first_label_test(compiler, step) : NULL;
        if (!filter)
            continue;
        Term *sides[] = {step_in_case(compiler, step, filter),
                         step_in_case(compiler, step, filter_not(&compiler->filters, filter))};
        *step = (Term){.kind = TERM_UNION, .id = step->id, .origin = NO_ID};
        for (size_t i = 0; i < COUNT_OF(sides); i++) {
            term_add(compiler, step, sides[i]);
            vec_push(compiler->arena, &pending, sides[i]);
        }
    }
}
