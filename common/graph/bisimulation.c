/* Classifies the strongly connected components of what is new, from the bottom up. A node on no cycle is
 * looked up by its edges; bisimulation_cycle.c has the rest. */
#include "graph/bisimulation.h"

#include "base/sort.h"
#include "graph/classes.h"

static uint64_t hash_edges(Edges edges)
{
    uint64_t hash = 0;
    for (uint32_t i = 0; i < edges.count; i++)
        hash = hash_mix(hash, pair_key(edges.at[i].label, edges.at[i].target));
    return hash;
}

ClassId classes_add(Graph *graph, Class class)
{
    Classes *classes = graph->classes;
    ClassId id = classes->all.count;
    vec_extend(graph->arena, &classes->states, graph->nodes.count);
    vec_push(graph->arena, &classes->all, class);
    hash_insert(graph->arena, &classes->by_edges, hash_edges(graph_stored_edges(graph, class.node)), id);
    classes->states.at[class.node] = id + 1;
    return id;
}

bool edges_are_keys(Edges edges, const uint64_t *keys, size_t count)
{
    if (edges.count != count)
        return false;
    for (size_t i = 0; i < count; i++)
        if (pair_key(edges.at[i].label, edges.at[i].target) != keys[i])
            return false;
    return true;
}

static ClassId find_class(const Graph *graph, const uint64_t *keys, size_t count)
{
    const Classes *classes = graph->classes;
    uint64_t hash = 0;
    for (size_t i = 0; i < count; i++)
        hash = hash_mix(hash, keys[i]);
    HashProbe probe = hash_probe(hash);
    for (ClassId id; (id = hash_next(&classes->by_edges, &probe)) != NO_ID;)
        if (edges_are_keys(graph_stored_edges(graph, classes->all.at[id].node), keys, count))
            return id;
    return NO_ID;
}

Edges edges_of_keys(Arena *arena, const uint64_t *keys, size_t count)
{
    Edge *edges = arena_alloc(arena, count * sizeof *edges);
    for (size_t i = 0; i < count; i++)
        edges[i] = (Edge){(LabelId)(keys[i] >> 32), (NodeId)keys[i]};
    return (Edges){edges, (uint32_t)count};
}

static NodeId add_node_of_keys(Graph *graph, const uint64_t *keys, size_t count)
{
    vec_push(graph->arena, &graph->nodes, edges_of_keys(graph->arena, keys, count));
    return graph->nodes.count - 1;
}

static ClassId add_class_above(Graph *graph, NodeId node)
{
    Class class = {.node = node};
    Edges edges = graph_stored_edges(graph, node);
    for (uint32_t i = 0; i < edges.count; i++) {
        const Class *below = node_class(graph->classes, edges.at[i].target);
        uint32_t height = below->height + (below->height != INFINITE_HEIGHT);
        class.height = height > class.height ? height : class.height;
        class.fingerprint += edge_fingerprint(graph, edges.at[i].label, below->fingerprint);
    }
    return classes_add(graph, class);
}

/* For a node whose children all have their classes. */
static void classify_by_edges(Graph *graph, NodeId node)
{
    Classes *classes = graph->classes;
    Edges edges = graph_stored_edges(graph, node);
    vec_reserve(graph->arena, &classes->keys, edges.count);
    uint64_t *keys = classes->keys.at;
    for (uint32_t i = 0; i < edges.count; i++)
        keys[i] = pair_key(edges.at[i].label, node_class(classes, edges.at[i].target)->node);
    size_t count = sort_unique_keys(graph->arena, keys, edges.count);
    ClassId id = find_class(graph, keys, count);
    if (id == NO_ID)
        id = add_class_above(
            graph, edges_are_keys(edges, keys, count) ? node : add_node_of_keys(graph, keys, count));
    classes->states.at[node] = id + 1;
}

static bool points_to_itself(const Graph *graph, NodeId node)
{
    Edges edges = graph_stored_edges(graph, node);
    for (uint32_t i = 0; i < edges.count; i++)
        if (edges.at[i].target == node)
            return true;
    return false;
}

static void open_node(Graph *graph, NodeId node)
{
    Classes *classes = graph->classes;
    uint32_t position = classes->open.count;
    arena_tick(graph->arena);
    graph_edges(graph, node);
    vec_push(graph->arena, &classes->open, node);
    vec_push(graph->arena, &classes->path, (ClassSearchStep){node, 0, position, position});
    classes->states.at[node] = OPEN_NODE + position;
}

static void leave_node(Graph *graph)
{
    Classes *classes = graph->classes;
    ClassSearchStep step = vec_pop(&classes->path);
    if (step.lowest < step.position) {
        if (step.lowest < vec_last(&classes->path).lowest)
            vec_last(&classes->path).lowest = step.lowest;
        return;
    }
    uint32_t count = classes->open.count - step.position;
    if (count > 1 || points_to_itself(graph, step.node))
        classify_cycle(graph, classes->open.at + step.position, count);
    else
        classify_by_edges(graph, step.node);
    classes->open.count = step.position;
}

/* The next child that the search has not met, or NO_ID. */
static NodeId next_unseen_child(const Graph *graph, ClassSearchStep *step)
{
    Edges edges = graph_stored_edges(graph, step->node);
    while (step->next_edge < edges.count) {
        NodeId child = edges.at[step->next_edge++].target;
        uint32_t state = graph->classes->states.at[child];
        if (state == 0)
            return child;
        if (state >= OPEN_NODE && state - OPEN_NODE < step->lowest)
            step->lowest = state - OPEN_NODE;
    }
    return NO_ID;
}

static Classes *prepare_classes(Graph *graph)
{
    if (!graph->classes)
        graph->classes = arena_struct(graph->arena, Classes);
    Classes *classes = graph->classes;
    vec_extend(graph->arena, &classes->states, graph->nodes.count);
    if (classes->all.count == 0)
        classes_add(graph, (Class){.node = EMPTY_NODE});

    /* A search that failed leaves nodes open. */
    for (classes->path.count = 0; classes->open.count;) {
        NodeId node = vec_pop(&classes->open);
        if (!node_has_class(classes, node))
            classes->states.at[node] = 0;
    }
    return classes;
}

/* Tarjan's search for strongly connected components. */
static void classify_below(Graph *graph, NodeId tree)
{
    Classes *classes = prepare_classes(graph);
    if (!node_has_class(classes, tree))
        open_node(graph, tree);
    while (classes->path.count) {
        NodeId child = next_unseen_child(graph, &vec_last(&classes->path));
        if (child == NO_ID)
            leave_node(graph);
        else
            open_node(graph, child);
    }
}

NodeId graph_class(Graph *graph, NodeId tree)
{
    if (!graph->classes || tree >= graph->classes->states.count || !node_has_class(graph->classes, tree))
        classify_below(graph, tree);
    return node_class(graph->classes, tree)->node;
}

void graph_classify(Graph *graph, NodeId *trees, size_t count)
{
    for (size_t i = 0; i < count; i++)
        trees[i] = graph_class(graph, trees[i]);
}

Edges graph_distinct_edges(Graph *graph, NodeId tree)
{
    return graph_stored_edges(graph, graph_class(graph, tree));
}

bool graph_is_finite(Graph *graph, NodeId tree)
{
    NodeId node = graph_class(graph, tree);
    return node_class(graph->classes, node)->height != INFINITE_HEIGHT;
}
