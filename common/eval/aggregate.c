/* count, sum, avg, min and max. Items are folded in as they come. */
#include "eval/evaluator.h"
#include "eval/exact_sum.h"
#include "graph/bisimulation.h"

typedef struct {
    Evaluator *evaluator;
    Builtin function;
    IdMap *classes; /* of the items so far, or NULL if equal items all count */
    uint64_t count; /* of items, or for `avg` of numbers */
    LabelId best;
    ExactSum *sum;
} Fold;

static void fold_value(Fold *fold, LabelId id)
{
    Label value = eval_label(fold->evaluator, id), number;
    if (fold->function == BUILTIN_SUM || fold->function == BUILTIN_AVG) {
        if (label_as_number(value, &number)) {
            exact_sum_add(fold->sum, number);
            fold->count++;
        }
    } else if (value.kind != LABEL_EMPTY_ARRAY) {
        int order = fold->best == EPSILON ? 0 : label_compare(value, eval_label(fold->evaluator, fold->best));
        if (fold->function == BUILTIN_MIN ? order <= 0 : order >= 0)
            fold->best = id;
    }
}

static void fold_item(Fold *fold, NodeId item)
{
    Evaluator *evaluator = fold->evaluator;
    eval_spend(evaluator, 1);
    if (fold->classes && !id_map_add(evaluator->arena, fold->classes, graph_class(evaluator->graph, item)))
        return;
    if (fold->function == BUILTIN_COUNT) {
        fold->count++;
        return;
    }
    Edges rest = values_of(evaluator, item);
    eval_spend(evaluator, rest.count);
    for (LabelId value; values_next(evaluator, &rest, &value);)
        fold_value(fold, value);
}

static void fold_matches(Fold *fold, const Code *code)
{
    Evaluator *evaluator = fold->evaluator;
    bool of_path = code->syntax->parts.at[0]->kind == EXPR_PROJECT;
    bool only_counts = fold->function == BUILTIN_COUNT && !fold->classes;
    for (conjunction_start(code->conjunction); conjunction_next(evaluator, code->conjunction);) {
        NodeId item = only_counts && !of_path ? EMPTY_NODE : eval_code(evaluator, code->parts.at[0]);
        Elements items =
            of_path && tree_is_array(evaluator, item) ? tree_elements(evaluator, item) : (Elements){&item, 1};
        if (only_counts)
            fold->count += items.count;
        for (uint32_t i = 0; !only_counts && i < items.count; i++)
            fold_item(fold, items.at[i]);
    }
}

NodeId edge_item(Evaluator *evaluator, Edge edge)
{
    bool is_leaf = label_is_value(eval_label(evaluator, edge.label)) &&
                   !graph_edges(evaluator->graph, edge.target).count;
    return is_leaf ? graph_leaf(evaluator->graph, edge.label) : edge.target;
}

static void fold_edges(Fold *fold, NodeId tree)
{
    Evaluator *evaluator = fold->evaluator;
    Edges edges =
        edges_up_to_bisimilarity(evaluator, graph_edges(evaluator->graph, tree), &evaluator->step_buffer);
    for (uint32_t i = 0; i < edges.count; i++)
        if (eval_label(evaluator, edges.at[i].label).kind != LABEL_EMPTY_ARRAY)
            fold_item(fold, edge_item(evaluator, edges.at[i]));
}

NodeId eval_aggregate(Evaluator *evaluator, Code *code)
{
    ExactSum sum;
    sum.integers = sum.real_count = 0;
    Fold fold = {evaluator, code->syntax->builtin, .sum = &sum};
    if (code->syntax->distinct && fold.function <= BUILTIN_AVG) {
        fold.classes = &code->known;
        id_map_clear(fold.classes);
    }
    if (code->conjunction)
        fold_matches(&fold, code);
    else
        fold_edges(&fold, eval_code(evaluator, code->parts.at[0]));
    if (fold.function == BUILTIN_COUNT)
        return build_scalar(evaluator, label_integer((int64_t)fold.count));
    if (fold.function >= BUILTIN_MIN)
        return fold.best == EPSILON ? EMPTY_NODE : graph_leaf(evaluator->graph, fold.best);
    uint64_t divisor = fold.function == BUILTIN_AVG ? fold.count : 1;
    Label result;
    return divisor && exact_sum_divide(&sum, divisor, &result) ? build_scalar(evaluator, result) : EMPTY_NODE;
}
