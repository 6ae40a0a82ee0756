/* Builds trees. Small ones with the same edges are one node, so repeated matches add nothing to the graph. */
#include "base/sort.h"
#include "eval/evaluator.h"

enum { FIRST_COMPACTION = 1 << 16 };

static void check_size(const Evaluator *evaluator, uint64_t more)
{
    if (evaluator->built_edges + more > MAX_BUILT_EDGES)
        fail(evaluator->arena, ERROR_LIMIT, "the answer is too large: a query may build %d edges",
             MAX_BUILT_EDGES);
}

static LabelId intern_value(Evaluator *evaluator, Label value)
{
    uint32_t known = evaluator->graph->labels.all.count;
    LabelId id = graph_intern(evaluator->graph, value);
    if (id >= known && label_has_text(value) && (evaluator->built_bytes += value.size) > MAX_BUILT_TEXT_BYTES)
        fail(evaluator->arena, ERROR_LIMIT, "the answer is too large: a query may build %d MiB of text",
             MAX_BUILT_TEXT_BYTES >> 20);
    return id;
}

void build_value(Evaluator *evaluator, Label value)
{
    build_edge(evaluator, intern_value(evaluator, value), EMPTY_NODE);
}

NodeId build_scalar(Evaluator *evaluator, Label value)
{
    return graph_leaf(evaluator->graph, intern_value(evaluator, value));
}

void build_union(Evaluator *evaluator, NodeId tree)
{
    Edges edges = graph_stored_edges(evaluator->graph, tree);
    if (edges.count == 1)
        build_edge(evaluator, edges.at[0].label, edges.at[0].target);
    else if (tree != EMPTY_NODE)
        build_edge(evaluator, EPSILON, tree);
}

static uint32_t sort_pushed(Evaluator *evaluator, uint32_t mark)
{
    uint32_t count = evaluator->edges.count - mark;
    if (count > 1)
        count = (uint32_t)sort_unique_keys(evaluator->arena, evaluator->edges.at + mark, count);
    evaluator->edges.count = mark + count;
    return count;
}

void build_compact(Evaluator *evaluator, uint32_t mark, uint32_t *kept)
{
    if (evaluator->edges.count - mark < 2 * *kept + FIRST_COMPACTION)
        return;
    *kept = sort_pushed(evaluator, mark);
    check_size(evaluator, *kept);
}

/* Takes the edges after the mark off the stack. They are valid until the next call. */
static Edges pop_edges(Evaluator *evaluator, uint32_t mark)
{
    uint32_t count = evaluator->edges.count - mark;
    eval_spend(evaluator, count);
    check_size(evaluator, count);
    vec_reserve(evaluator->arena, &evaluator->node_buffer, count);
    for (uint32_t i = 0; i < count; i++) {
        uint64_t key = evaluator->edges.at[mark + i];
        evaluator->node_buffer.at[i] = (Edge){key_high(key), key_low(key)};
    }
    evaluator->edges.count = mark;
    return (Edges){evaluator->node_buffer.at, count};
}

static NodeId add_node(Evaluator *evaluator, Edges edges)
{
    evaluator->built_edges += edges.count;
    return graph_add(evaluator->graph, edges.at, edges.count);
}

static NodeId intern_node(Evaluator *evaluator, Edges edges)
{
    uint64_t hash = 0;
    for (uint32_t i = 0; i < edges.count; i++)
        hash = hash_mix(hash, pair_key(edges.at[i].label, edges.at[i].target));
    HashProbe probe = hash_probe(hash);
    for (uint32_t id; (id = hash_next(&evaluator->built_index, &probe)) != NO_ID;) {
        const BuiltNode *built = &evaluator->built.at[id];
        if (built->edges.count == edges.count &&
            memcmp(built->edges.at, edges.at, edges.count * sizeof(Edge)) == 0)
            return built->node;
    }
    NodeId node = add_node(evaluator, edges);
    vec_push(evaluator->arena, &evaluator->built,
             (BuiltNode){graph_stored_edges(evaluator->graph, node), node});
    hash_insert(evaluator->arena, &evaluator->built_index, hash, evaluator->built.count - 1);
    return node;
}

NodeId build_tree(Evaluator *evaluator, uint32_t mark)
{
    if (evaluator->edges.count - mark > FEW_EDGES)
        return add_node(evaluator, pop_edges(evaluator, mark));
    if (sort_pushed(evaluator, mark) == 0)
        return EMPTY_NODE;
    Edges edges = pop_edges(evaluator, mark);
    if (edges.count == 1 && edges.at[0].label == EPSILON)
        return edges.at[0].target;
    if (edges.count == 1 && edges.at[0].target == EMPTY_NODE)
        return graph_leaf(evaluator->graph, edges.at[0].label);
    return intern_node(evaluator, edges);
}

void build_into(Evaluator *evaluator, uint32_t mark, NodeId node)
{
    Edges edges = pop_edges(evaluator, mark);
    evaluator->built_edges += edges.count;
    graph_define(evaluator->graph, node, edges.at, edges.count);
}

NodeId build_array(Evaluator *evaluator, const NodeId *elements, size_t count)
{
    if (count == 0)
        return graph_array(evaluator->graph, NULL, 0);
    check_size(evaluator, count);
    uint32_t mark = evaluator->edges.count;
    for (size_t i = 0; i < count; i++)
        build_edge(evaluator, graph_intern(evaluator->graph, label_index((int64_t)i)), elements[i]);
    return build_tree(evaluator, mark);
}
