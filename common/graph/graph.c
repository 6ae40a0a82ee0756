#include "graph/graph.h"

#include "base/sort.h"

Graph *graph_new(Arena *arena)
{
    Graph *graph = arena_struct(arena, Graph);
    graph->arena = arena;
    labels_init(&graph->labels, arena);
    graph_reserve(graph);
    return graph;
}

NodeId graph_reserve(Graph *graph)
{
    vec_push(graph->arena, &graph->nodes, (Edges){0});
    return graph->nodes.count - 1;
}

/* Sorts edges that are packed as pair_key(label, target) into `edges`. */
static Edges unpack_sorted(Graph *graph, uint64_t *keys, size_t count, Edge *edges)
{
    count = sort_unique_keys(graph->arena, keys, count);
    for (size_t i = 0; i < count; i++)
        edges[i] = (Edge){(LabelId)(keys[i] >> 32), (NodeId)keys[i]};
    return (Edges){edges, (uint32_t)count};
}

static void define_from_keys(Graph *graph, NodeId node)
{
    Edge *edges = arena_alloc(graph->arena, graph->keys.count * sizeof *edges);
    graph->nodes.at[node] = unpack_sorted(graph, graph->keys.at, graph->keys.count, edges);
}

static void add_keys(Graph *graph, const Edge *edges, size_t count)
{
    vec_reserve(graph->arena, &graph->keys, count);
    for (size_t i = 0; i < count; i++)
        graph->keys.at[graph->keys.count++] = pair_key(edges[i].label, edges[i].target);
}

void graph_define(Graph *graph, NodeId node, const Edge *edges, size_t count)
{
    graph->keys.count = 0;
    add_keys(graph, edges, count);
    define_from_keys(graph, node);
}

NodeId graph_add(Graph *graph, const Edge *edges, size_t count)
{
    if (count == 0)
        return EMPTY_NODE;
    NodeId node = graph_reserve(graph);
    graph_define(graph, node, edges, count);
    return node;
}

NodeId graph_leaf(Graph *graph, LabelId label)
{
    vec_extend(graph->arena, &graph->leaves, (size_t)label + 1);
    if (!graph->leaves.at[label])
        graph->leaves.at[label] = graph_add(graph, &(Edge){label, EMPTY_NODE}, 1);
    return graph->leaves.at[label];
}

NodeId graph_union(Graph *graph, const NodeId *trees, size_t count)
{
    if (count < 2)
        return count ? trees[0] : EMPTY_NODE;
    NodeId node = graph_reserve(graph);
    graph->keys.count = 0;
    for (size_t i = 0; i < count; i++)
        add_keys(graph, &(Edge){EPSILON, trees[i]}, 1);
    define_from_keys(graph, node);
    return node;
}

NodeId graph_array(Graph *graph, const NodeId *elements, size_t count)
{
    if (count == 0)
        return graph_leaf(graph, graph_intern(graph, (Label){.kind = LABEL_EMPTY_ARRAY}));
    NodeId node = graph_reserve(graph);
    graph->keys.count = 0;
    for (size_t i = 0; i < count; i++)
        add_keys(graph, &(Edge){graph_intern(graph, label_index((int64_t)i)), elements[i]}, 1);
    define_from_keys(graph, node);
    return node;
}

void graph_define_all(Graph *graph, const Triple *triples, size_t count)
{
    if (count == 0)
        return;
    NodeId least = NO_ID, greatest = 0;
    for (size_t i = 0; i < count; i++) {
        least = triples[i].source < least ? triples[i].source : least;
        greatest = triples[i].source > greatest ? triples[i].source : greatest;
    }
    size_t span = greatest - least + 1;
    Arena *scratch = arena_child(graph->arena);
    uint32_t *ends = arena_array(scratch, uint32_t, span + 1);
    uint64_t *keys = arena_alloc(scratch, count * sizeof *keys);
    for (size_t i = 0; i < count; i++)
        ends[triples[i].source - least + 1]++;
    for (size_t i = 1; i < span; i++)
        ends[i] += ends[i - 1];
    for (size_t i = 0; i < count; i++)
        keys[ends[triples[i].source - least]++] = pair_key(triples[i].edge.label, triples[i].edge.target);

    Edge *edges = arena_alloc(graph->arena, count * sizeof *edges);
    for (size_t i = 0, start = 0; i < span; start = ends[i++])
        if (ends[i] > start)
            graph->nodes.at[least + i] = unpack_sorted(graph, keys + start, ends[i] - start, edges + start);
    arena_free(scratch);
}

static bool first_visit(Graph *graph, NodeId node)
{
    if (graph->visited_in.at[node] == graph->closure_count)
        return false;
    graph->visited_in.at[node] = graph->closure_count;
    return true;
}

static void start_visits(Graph *graph)
{
    vec_extend(graph->arena, &graph->visited_in, graph->nodes.count);
    graph->closure_count++;
}

static bool is_alias(Edges edges)
{
    return edges.count == 1 && edges.at[0].label == EPSILON;
}

static void gather_closure(Graph *graph, NodeId node)
{
    start_visits(graph);
    first_visit(graph, node);
    graph->keys.count = graph->pending.count = 0;
    vec_push(graph->arena, &graph->pending, node);
    while (graph->pending.count) {
        arena_tick(graph->arena);
        Edges edges = graph->nodes.at[vec_pop(&graph->pending)];
        uint32_t i = 0;
        for (; i < edges.count && edges.at[i].label == EPSILON; i++)
            if (first_visit(graph, edges.at[i].target))
                vec_push(graph->arena, &graph->pending, edges.at[i].target);
        if (i < edges.count)
            add_keys(graph, edges.at + i, edges.count - i);
    }
    define_from_keys(graph, node);
}

Edges graph_remove_epsilons(Graph *graph, NodeId node)
{
    /* A chain of nodes that only stand for the next one all share the last one's edges. */
    NodeId last = node;
    start_visits(graph);
    while (is_alias(graph->nodes.at[last]) && first_visit(graph, last))
        last = graph->nodes.at[last].at[0].target;
    if (graph->nodes.at[last].count && graph->nodes.at[last].at[0].label == EPSILON)
        gather_closure(graph, last);
    Edges edges = graph->nodes.at[last];
    while (is_alias(graph->nodes.at[node])) {
        NodeId next = graph->nodes.at[node].at[0].target;
        graph->nodes.at[node] = edges;
        node = next;
    }
    return edges;
}
