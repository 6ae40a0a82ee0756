/* The elements of arrays, and append, reverse and slice. */
#include <math.h>

#include "eval/evaluator.h"
#include "graph/order.h"

static bool indexes_ascend(const Evaluator *evaluator, Edges edges)
{
    int64_t last = -1;
    for (uint32_t i = 0; i < edges.count; i++) {
        Label label = eval_label(evaluator, edges.at[i].label);
        if (label.kind == LABEL_INDEX && label.integer <= last)
            return false;
        last = label.kind == LABEL_INDEX ? label.integer : last;
    }
    return true;
}

static Elements list_elements(Evaluator *evaluator, NodeId tree)
{
    Edges edges = graph_edges(evaluator->graph, tree);
    EdgeList *sorted = &evaluator->node_buffer;
    eval_spend(evaluator, edges.count);
    if (!indexes_ascend(evaluator, edges)) {
        graph_append_sorted_edges(evaluator->graph, tree, evaluator->arena, sorted);
        edges = (Edges){sorted->at, sorted->count};
        sorted->count = 0;
    }
    NodeId *elements = arena_alloc(evaluator->arena, edges.count * sizeof *elements);
    uint32_t count = 0;
    for (uint32_t i = 0; i < edges.count; i++)
        if (eval_label(evaluator, edges.at[i].label).kind == LABEL_INDEX)
            elements[count++] = edges.at[i].target;
    return (Elements){elements, count};
}

Elements tree_elements(Evaluator *evaluator, NodeId tree)
{
    uint32_t *position = id_map_slot(evaluator->arena, &evaluator->listed_nodes, tree);
    if (*position == NO_ID) {
        *position = evaluator->lists.count;
        vec_push(evaluator->arena, &evaluator->lists, list_elements(evaluator, tree));
    }
    return evaluator->lists.at[*position];
}

bool tree_is_array(Evaluator *evaluator, NodeId tree)
{
    Edges edges = graph_edges(evaluator->graph, tree);
    if (edges.count > FEW_EDGES && tree_elements(evaluator, tree).count == edges.count)
        return true;
    for (uint32_t i = 0; i < edges.count; i++) {
        LabelKind kind = eval_label(evaluator, edges.at[i].label).kind;
        if (kind != LABEL_INDEX && kind != LABEL_EMPTY_ARRAY)
            return false;
    }
    return edges.count > 0;
}

/* The place that the least number of the bound names, or `otherwise` if it has none. */
static uint32_t slice_place(Evaluator *evaluator, Code *bound, uint32_t length, uint32_t otherwise)
{
    double least = INFINITY;
    Edges rest = values_of(evaluator, eval_code(evaluator, bound));
    Label number;
    for (LabelId value; values_next(evaluator, &rest, &value);)
        if (label_as_number(eval_label(evaluator, value), &number))
            least = fmin(least, number.kind == LABEL_REAL ? floor(number.real) : (double)number.integer);
    if (isinf(least))
        return otherwise;
    return (uint32_t)(least < 0 ? fmax(least + length, 0) : fmin(least, length));
}

NodeId eval_list_function(Evaluator *evaluator, const Code *code)
{
    NodeId tree = eval_code(evaluator, code->parts.at[0]);
    if (code->value >= BUILTIN_FLATTEN)
        return code->value == BUILTIN_FLATTEN ? eval_flatten(evaluator, tree)
                                              : eval_prunings(evaluator, tree);
    Elements first = tree_elements(evaluator, tree);
    if (code->value == BUILTIN_SLICE) {
        uint32_t from = slice_place(evaluator, code->parts.at[1], first.count, 0);
        uint32_t to = slice_place(evaluator, code->parts.at[2], first.count, first.count);
        return build_array(evaluator, first.at + from, to > from ? to - from : 0);
    }
    Elements second = {0};
    if (code->value == BUILTIN_APPEND)
        second = tree_elements(evaluator, eval_code(evaluator, code->parts.at[1]));
    Ids *elements = &evaluator->reached;
    elements->count = 0;
    for (uint32_t i = 0; i < first.count; i++)
        vec_push(evaluator->arena, elements,
                 first.at[code->value == BUILTIN_REVERSE ? first.count - 1 - i : i]);
    for (uint32_t i = 0; i < second.count; i++)
        vec_push(evaluator->arena, elements, second.at[i]);
    return build_array(evaluator, elements->at, elements->count);
}
