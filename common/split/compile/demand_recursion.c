/* Demands through structural recursion. Each step of the demand on a function's result gives a demand on its
 * argument, so a rule whose result nobody reads fetches nothing, and the reader's guards still apply. */
#include "split/compile/demand.h"
#include "split/compile/fuse.h"
#include "split/compile/translate.h"

typedef struct {
    uint32_t function;
    Term *step;
    Term *on_argument;
} CallDemand;

struct CallDemands {
    IdMap known; /* by function and step: the id of the demand on the argument */
    VEC(CallDemand) pending;
    bool settling;
};

void demand_sfun(Demands *demands, const Syntax *expr, Term *demand)
{
    /* The rules may use variables from outside, which are bound anew each time that this is reached. */
    CallDemands *calls = arena_struct(demands->compiler->arena, CallDemands);
    for (uint32_t i = 0; i + 1 < expr->parts.count; i++)
        demands->calls[part(expr, i)->slot] = calls;
    demand_expr(demands, vec_last(&expr->parts), demand);
}

static Term *rule_demand(Demands *demands, const Syntax *rule, const RuleTerm *translated, Term *step)
{
    Compiler *compiler = demands->compiler;
    const Syntax *condition = part(rule, 1);
    demand_expr(demands, part(rule, 2), step);
    demand_matches(demands, condition, match_new(compiler, condition, NULL, NULL), false);
    demand_path(demands, part(rule, 0), (Need){compiler->nothing, compiler->nothing}, false);
    Term *reads = term_union(compiler, compiler->found, demands_take(demands, rule->slot));

    /* A rule that looks below the edge can keep a later one from applying, even if it builds nothing. */
    if (translated->by_label && compiler->fuses)
        reads = term_if(compiler, fuse(compiler, demand_as_guard(compiler, step), translated->body), reads);
    return term_step(compiler, translated->filter, reads);
}

static void settle(Demands *demands, CallDemands *calls)
{
    calls->settling = true;
    while (calls->pending.count) {
        CallDemand call = vec_pop(&calls->pending);
        const FunctionTerm *function = translate_function(demands->compiler, call.function);
        for (uint32_t i = 0; i < function->definition->parts.count; i++)
            term_add(demands->compiler, call.on_argument,
                     rule_demand(demands, part(function->definition, i), &function->rules[i], call.step));
    }
    calls->settling = false;
}

static Term *argument_demand(Compiler *compiler, CallDemands *calls, uint32_t function, Term *step)
{
    uint32_t *known = id_map_slot(compiler->arena, &calls->known, pair_key(function, step->id));
    if (*known == NO_ID) {
        Term *on_argument = term_new(compiler, TERM_UNION);
        *known = on_argument->id;
        vec_push(compiler->arena, &calls->pending, (CallDemand){function, step, on_argument});
    }
    return compiler->terms.at[*known];
}

void demand_call(Demands *demands, const Syntax *call, Terms steps)
{
    Compiler *compiler = demands->compiler;
    CallDemands *calls = demands->calls[call->slot];
    Term *demand = compiler->nothing;
    for (uint32_t i = 0; i < steps.count; i++) {
        Term *step = compiler->fuses ? steps.at[i] : compiler->whole_step;
        demand = term_union(compiler, demand, argument_demand(compiler, calls, call->slot, step));
    }
    if (calls->settling) {
        /* The demand is unfinished, so it must not be looked into. */
        demand_variable(demands, part(call, 0)->slot, demand);
        return;
    }
    settle(demands, calls);
    demand_expr(demands, part(call, 0), demand);
}
