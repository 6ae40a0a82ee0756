/* The values of trees, and comparisons between them. A large tree is indexed once, not scanned each time. */
#include "base/sort.h"
#include "eval/evaluator.h"

/* Values of one group compare with the same others, in one order. */
typedef enum { GROUP_NUMBERS, GROUP_SPELT_NUMBERS_AS_TEXT, GROUP_OTHER_TEXT, GROUP_COUNT } OrderGroup;

/* Each member is filled when it is first needed. */
struct LabelIndex {
    EdgeList values, extremes;
    VEC(uint64_t) by_hash; /* pair_key(value_hash(), the position of a label's first edge), sorted */
};

static LabelIndex *index_of(Evaluator *evaluator, NodeId tree)
{
    uint32_t *position = id_map_slot(evaluator->arena, &evaluator->indexed_nodes, tree);
    if (*position == NO_ID) {
        *position = evaluator->indexes.count;
        vec_push(evaluator->arena, &evaluator->indexes, arena_struct(evaluator->arena, LabelIndex));
    }
    return evaluator->indexes.at[*position];
}

Edges values_of(Evaluator *evaluator, NodeId tree)
{
    Edges edges = graph_edges(evaluator->graph, tree);
    if (edges.count <= FEW_EDGES)
        return edges;
    LabelIndex *index = index_of(evaluator, tree);
    if (!index->values.at) {
        eval_spend(evaluator, edges.count);
        vec_reserve(evaluator->arena, &index->values, 1);
        for (LabelId value; values_next(evaluator, &edges, &value);)
            vec_push(evaluator->arena, &index->values, (Edge){value, EMPTY_NODE});
    }
    return (Edges){index->values.at, index->values.count};
}

LabelId values_least(Evaluator *evaluator, NodeId tree)
{
    LabelId least = EPSILON, value;
    Edges rest = values_of(evaluator, tree);
    eval_spend(evaluator, rest.count);
    while (values_next(evaluator, &rest, &value))
        if (least == EPSILON || label_compare(eval_label(evaluator, value), eval_label(evaluator, least)) < 0)
            least = value;
    return least;
}

uint64_t value_hash(Label value)
{
    Label number;
    return label_hash(label_as_number(value, &number) ? number : value);
}

static const LabelIndex *hashed_index(Evaluator *evaluator, NodeId tree, Edges edges)
{
    LabelIndex *index = index_of(evaluator, tree);
    if (index->by_hash.at)
        return index;
    eval_spend(evaluator, edges.count);
    for (uint32_t i = 0; i < edges.count; i++) {
        if (i > 0 && edges.at[i].label == edges.at[i - 1].label)
            continue;
        uint64_t hash = value_hash(label_scalar(eval_label(evaluator, edges.at[i].label)));
        vec_push(evaluator->arena, &index->by_hash, pair_key((uint32_t)hash, i));
    }
    sort_unique_keys(evaluator->arena, index->by_hash.at, index->by_hash.count);
    return index;
}

/* The edges, one for each label, that may be = the value as scalars. */
typedef struct {
    const uint64_t *at, *end;
} Candidates;

static Candidates find_candidates(const LabelIndex *index, Label value)
{
    uint32_t hash = (uint32_t)value_hash(value), low = 0, high = index->by_hash.count;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (key_high(index->by_hash.at[middle]) < hash)
            low = middle + 1;
        else
            high = middle;
    }
    while (high < index->by_hash.count && key_high(index->by_hash.at[high]) == hash)
        high++;
    return (Candidates){index->by_hash.at + low, index->by_hash.at + high};
}

void values_find_edges(Evaluator *evaluator, NodeId tree, Label value, EdgeList *found)
{
    Edges edges = graph_edges(evaluator->graph, tree);
    if (!edges.count)
        return;
    for (Candidates rest = find_candidates(hashed_index(evaluator, tree, edges), value); rest.at < rest.end;
         rest.at++) {
        LabelId label = edges.at[key_low(*rest.at)].label;
        if (!label_satisfies(label_scalar(eval_label(evaluator, label)), COMPARE_EQ, value))
            continue;
        for (uint32_t i = key_low(*rest.at); i < edges.count && edges.at[i].label == label; i++)
            vec_push(evaluator->arena, found, edges.at[i]);
    }
}

bool values_include(Evaluator *evaluator, NodeId tree, Label value)
{
    Edges edges = graph_edges(evaluator->graph, tree);
    if (edges.count <= FEW_EDGES) {
        for (LabelId own; values_next(evaluator, &edges, &own);)
            if (label_satisfies(eval_label(evaluator, own), COMPARE_EQ, value))
                return true;
        return false;
    }
    for (Candidates rest = find_candidates(hashed_index(evaluator, tree, edges), value); rest.at < rest.end;
         rest.at++)
        if (label_satisfies(eval_label(evaluator, edges.at[key_low(*rest.at)].label), COMPARE_EQ, value))
            return true;
    return false;
}

static void widen(const Evaluator *evaluator, LabelId ends[2], OrderGroup group, LabelId id)
{
    for (int end = 0; end < 2; end++) {
        Label value = eval_label(evaluator, id),
              other = eval_label(evaluator, ends[end] == EPSILON ? id : ends[end]);
        int order = group == GROUP_NUMBERS ? label_compare(value, other)
                                           : text_compare(label_text(value), label_text(other));
        if (end ? order >= 0 : order <= 0)
            ends[end] = id;
    }
}

/* A few of the values, which settle any <, <=, > or >= as all of them would. */
static Edges extremes_of(Evaluator *evaluator, NodeId tree, Edges values)
{
    LabelIndex *index = index_of(evaluator, tree);
    if (!index->extremes.at) {
        LabelId ends[GROUP_COUNT][2] = {{EPSILON}};
        for (LabelId id; values_next(evaluator, &values, &id);) {
            Label value = eval_label(evaluator, id), number;
            bool numeric = label_as_number(value, &number);
            OrderGroup as_text = numeric ? GROUP_SPELT_NUMBERS_AS_TEXT : GROUP_OTHER_TEXT;
            if (numeric)
                widen(evaluator, ends[GROUP_NUMBERS], GROUP_NUMBERS, id);
            if (value.kind == LABEL_STRING)
                widen(evaluator, ends[as_text], as_text, id);
        }
        for (int i = 0; i < 2 * GROUP_COUNT; i++)
            vec_push(evaluator->arena, &index->extremes, (Edge){ends[i / 2][i % 2], EMPTY_NODE});
    }
    return (Edges){index->extremes.at, index->extremes.count};
}

static bool labels_satisfy(const Evaluator *evaluator, LabelId a, CompareOp op, LabelId b)
{
    Label x = eval_label(evaluator, a), y = eval_label(evaluator, b);
    if (op == COMPARE_EQ && x.kind == y.kind)
        return a == b;
    return label_satisfies(x, op, y);
}

static bool share_a_value(Evaluator *evaluator, Edges fewer, NodeId more)
{
    for (LabelId value; values_next(evaluator, &fewer, &value);) {
        eval_spend(evaluator, 1);
        if (values_include(evaluator, more, eval_label(evaluator, value)))
            return true;
    }
    return false;
}

static bool compare_several(Evaluator *evaluator, NodeId a, CompareOp op, NodeId b)
{
    Edges left = values_of(evaluator, a), right = values_of(evaluator, b);
    if (op == COMPARE_EQ && (left.count > FEW_EDGES || right.count > FEW_EDGES))
        return left.count < right.count ? share_a_value(evaluator, left, b)
                                        : share_a_value(evaluator, right, a);
    if (op != COMPARE_NE && left.count > FEW_EDGES)
        left = extremes_of(evaluator, a, left);
    if (op != COMPARE_NE && right.count > FEW_EDGES)
        right = extremes_of(evaluator, b, right);
    for (LabelId x, y; right.count && values_next(evaluator, &left, &x);)
        for (Edges rest = right; values_next(evaluator, &rest, &y);)
            if (labels_satisfy(evaluator, x, op, y))
                return true;
    return false;
}

bool values_compare(Evaluator *evaluator, NodeId a, CompareOp op, NodeId b)
{
    Edges first = graph_edges(evaluator->graph, a), second = graph_edges(evaluator->graph, b);
    if (first.count != 1 || second.count != 1)
        return compare_several(evaluator, a, op, b);
    return label_is_value(eval_label(evaluator, first.at->label)) &&
           label_is_value(eval_label(evaluator, second.at->label)) &&
           labels_satisfy(evaluator, first.at->label, op, second.at->label);
}
