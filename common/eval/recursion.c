/* Structural recursion. A call reserves its result and joins a queue, which is how cycles end. */
#include "eval/evaluator.h"

static NodeId request(Evaluator *evaluator, CodeFunction *function, NodeId argument)
{
    if (argument == EMPTY_NODE)
        return EMPTY_NODE;
    Recursion *recursion = function->recursion;
    uint32_t *result =
        id_map_slot(evaluator->arena, &function->results, pair_key(recursion->instance, argument));
    if (*result == NO_ID) {
        *result = graph_reserve(evaluator->graph);
        vec_push(evaluator->arena, &recursion->pending, (PendingCall){function, argument, *result});
    }
    return *result;
}

/* Returns whether the rule applies to the edge. */
static bool try_rule(Evaluator *evaluator, const CodeRule *rule, Edge edge)
{
    if (!step_fits(evaluator, rule->step, edge.label))
        return false;
    if (rule->step->kind == PATH_BIND)
        evaluator->registers[rule->step->slot] = edge.label;
    evaluator->registers[rule->tree] = edge.target;
    if (!rule->conjunction) {
        eval_emit(evaluator, rule->body);
        return true;
    }
    bool applies = false;
    for (conjunction_start(rule->conjunction); conjunction_next(evaluator, rule->conjunction); applies = true)
        eval_emit(evaluator, rule->body);
    return applies;
}

static void run_call(Evaluator *evaluator, PendingCall call)
{
    uint32_t mark = evaluator->edges.count, kept = 0;
    Edges edges = graph_edges(evaluator->graph, call.argument);
    for (uint32_t i = 0; i < edges.count; i++) {
        uint32_t rule = 0;
        while (rule < call.function->rules.count &&
               !try_rule(evaluator, &call.function->rules.at[rule], edges.at[i]))
            rule++;
        eval_spend(evaluator, rule + 1);
        build_compact(evaluator, mark, &kept);
    }
    build_into(evaluator, mark, call.result);
}

NodeId eval_call(Evaluator *evaluator, const Code *code)
{
    NodeId argument = eval_code(evaluator, code->parts.at[0]);
    if (code->syntax->recursive)
        return request(evaluator, code->function, argument);
    Recursion *recursion = code->function->recursion;
    recursion->instance = tuples_intern(evaluator->arena, &recursion->instances,
                                        eval_row(evaluator, &recursion->reads), recursion->reads.count);
    NodeId result = request(evaluator, code->function, argument);
    while (recursion->pending.count)
        run_call(evaluator, vec_pop(&recursion->pending));
    return result;
}
