/* Classes are compared lazily: two different ones differ at the first unequal pair of their sorted edges, so
 * a comparison walks down one path. Sorting a node's edges compares its children, which recurses, but only
 * for TALL + ORDER_CYCLIC_DEPTH levels: taller finite trees are placed in a list from the bottom up. */
#include "graph/order.h"

#include "base/sort.h"
#include "graph/bisimulation.h"
#include "graph/classes.h"
#include "graph/order_levels.h"
#include "graph/order_list.h"

enum { TALL = 24, FEW_EDGES = 16, LEAST_LAZY_SORTS = 1024 };

typedef struct {
    const Edge *edges;     /* sorted by label; also by subtree, unless there is `by_depth` */
    const Edge **by_depth; /* if the order of its subtrees depends on how deep cycles are followed */
    uint32_t entry;        /* of a tall class, in `tall` */
} Sorted;

struct Order {
    VEC(Sorted) sorted; /* by class */
    OrderList tall;
    Levels levels;
    size_t lazy_sorts; /* of a class at one depth, since `levels` was built */
};

typedef struct {
    Graph *graph;
    uint32_t depth; /* how many more levels of cyclic trees are followed */
} Comparison;

static int compare_labels(const Graph *graph, LabelId a, LabelId b)
{
    Label x = graph_label(graph, a), y = graph_label(graph, b);
    if (x.kind == LABEL_SYMBOL && y.kind == LABEL_SYMBOL)
        return x.size && y.size && x.text[0] != y.text[0] ? (uint8_t)x.text[0] - (uint8_t)y.text[0]
                                                          : text_compare(label_text(x), label_text(y));
    return label_compare(x, y);
}

static void sort_few_by_label(const Graph *graph, Edges edges, Edge *sorted)
{
    for (uint32_t i = 0; i < edges.count; i++) {
        uint32_t at = i;
        for (; at && compare_labels(graph, sorted[at - 1].label, edges.at[i].label) > 0; at--)
            sorted[at] = sorted[at - 1];
        sorted[at] = edges.at[i];
    }
}

static void sort_by_label(Graph *graph, Edges edges, Edge *sorted)
{
    if (edges.count <= FEW_EDGES) {
        sort_few_by_label(graph, edges, sorted);
        return;
    }
    Arena *scratch = arena_child(graph->arena);
    LabelId *labels = arena_alloc(scratch, edges.count * sizeof *labels);
    uint32_t count = 0;
    bool one_target = true;
    for (uint32_t i = 0; i < edges.count; i++) {
        if (count == 0 || labels[count - 1] != edges.at[i].label)
            labels[count++] = edges.at[i].label;
        one_target &= edges.at[i].target == edges.at[0].target;
    }
    labels_sort(scratch, &graph->labels, labels, count);
    for (uint32_t i = 0, filled = 0; i < count; i++) {
        if (one_target) {
            sorted[filled++] = (Edge){labels[i], edges.at[0].target};
        } else if (count == edges.count && edges.at[i].label == labels[i]) {
            sorted[filled++] = edges.at[i];
        } else {
            Edges group = edges_labelled(edges, labels[i]);
            for (uint32_t j = 0; j < group.count; j++)
                sorted[filled++] = group.at[j];
        }
    }
    arena_free(scratch);
}

static int compare_classes(void *context, NodeId a, NodeId b);

/* Sorts the subtrees under each repeated label, and returns how many distinct edges there are. */
static uint32_t sort_repeats(Comparison by, Edge *edges, uint32_t count)
{
    uint32_t kept = 0;
    for (uint32_t start = 0, end = 0; start < count; start = end) {
        LabelId label = edges[start].label;
        while (end < count && edges[end].label == label)
            end++;
        uint32_t size = end - start;
        if (size == 1) {
            edges[kept++] = edges[start];
            continue;
        }
        NodeId few[FEW_EDGES];
        NodeId *trees = size <= FEW_EDGES ? few : arena_alloc(by.graph->arena, size * sizeof *trees);
        for (uint32_t i = 0; i < size; i++)
            trees[i] = graph_class(by.graph, edges[start + i].target);
        sort_ids(by.graph->arena, trees, size, compare_classes, &by);
        for (uint32_t i = 0; i < size; i++)
            if (i == 0 || trees[i] != trees[i - 1])
                edges[kept++] = (Edge){label, trees[i]};
        if (trees != few)
            arena_release(by.graph->arena, trees, size * sizeof *trees);
    }
    return kept;
}

static Sorted *sorted_of(Graph *graph, NodeId node)
{
    Classes *classes = graph->classes;
    if (!classes->order)
        classes->order = arena_struct(graph->arena, Order);
    vec_extend(graph->arena, &classes->order->sorted, classes->all.count);
    return &classes->order->sorted.at[node_class_id(classes, node)];
}

static uint32_t height_of(const Graph *graph, NodeId node)
{
    return node_class(graph->classes, node)->height;
}

static bool repeats_label_over_cycle(const Graph *graph, Edges edges)
{
    for (uint32_t i = 1; i < edges.count; i++)
        if (edges.at[i].label == edges.at[i - 1].label &&
            (height_of(graph, edges.at[i].target) == INFINITE_HEIGHT ||
             height_of(graph, edges.at[i - 1].target) == INFINITE_HEIGHT))
            return true;
    return false;
}

static Sorted sort_class(Comparison below, NodeId node, Edges edges)
{
    Graph *graph = below.graph;
    Edge *made = arena_alloc(graph->arena, edges.count * sizeof *made);
    Sorted sorted = {made, .entry = sorted_of(graph, node)->entry};
    sort_by_label(graph, edges, made);
    if (repeats_label_over_cycle(graph, edges))
        sorted.by_depth = arena_array(graph->arena, const Edge *, ORDER_CYCLIC_DEPTH);
    else
        sort_repeats(below, made, edges.count);
    *sorted_of(graph, node) = sorted;
    return sorted;
}

static int compare_at_depth_zero(void *graph, ClassId a, ClassId b)
{
    const Class *all = ((Graph *)graph)->classes->all.at;
    return compare_classes(&(Comparison){graph, 0}, all[a].node, all[b].node);
}

/* Ranks everything once the lazy way has cost a fair share of that. */
static void count_lazy_sort(Graph *graph)
{
    Order *order = graph->classes->order;
    uint32_t count = graph->classes->all.count;
    if (++order->lazy_sorts < LEAST_LAZY_SORTS + ((size_t)count + graph->labels.all.count) / 2 ||
        order->levels.count == count)
        return;
    ClassId *sorted = arena_array(graph->arena, ClassId, count);
    for (ClassId id = 0; id < count; id++)
        sorted[id] = id;
    sort_ids(graph->arena, sorted, count, compare_at_depth_zero, graph);
    Levels levels = levels_build(graph, sorted);
    arena_release(graph->arena, sorted, count * sizeof *sorted);
    arena_free(order->levels.arena);
    order->levels = levels;
    order->lazy_sorts = 0;
}

/* A class's edges in order, with its children compared as `below` says. */
static Edges sorted_edges(Comparison below, NodeId node)
{
    Edges edges = graph_stored_edges(below.graph, node);
    if (edges.count < 2)
        return edges;
    Sorted sorted = *sorted_of(below.graph, node);
    if (!sorted.edges)
        sorted = sort_class(below, node, edges);
    if (sorted.by_depth && !sorted.by_depth[below.depth]) {
        Edge *made = arena_copy(below.graph->arena, sorted.edges, edges.count * sizeof *made);
        sort_repeats(below, made, edges.count);
        sorted.by_depth[below.depth] = made;
        count_lazy_sort(below.graph);
    }
    return (Edges){sorted.by_depth ? sorted.by_depth[below.depth] : sorted.edges, edges.count};
}

/* Compares two different classes by their own edges. Returns 0 when it comes down to two of their children,
 * which then take their places. */
static int compare_one_level(Comparison below, NodeId *a, NodeId *b)
{
    Edges x = sorted_edges(below, *a), y = sorted_edges(below, *b);
    for (uint32_t i = 0; i < x.count && i < y.count; i++) {
        if (x.at[i].label != y.at[i].label)
            return compare_labels(below.graph, x.at[i].label, y.at[i].label);
        if (x.at[i].target != y.at[i].target) {
            *a = x.at[i].target;
            *b = y.at[i].target;
            return 0;
        }
    }
    return x.count < y.count ? -1 : 1;
}

static bool is_tall(const Graph *graph, NodeId node)
{
    return height_of(graph, node) >= TALL && height_of(graph, node) != INFINITE_HEIGHT;
}

static int compare_with_placed(void *context, NodeId a, NodeId b)
{
    int order = compare_one_level(*(Comparison *)context, &a, &b);
    return order ? order : compare_classes(context, a, b);
}

/* Places a tall class in the list, after all the tall ones below it. */
static void place_tall(Graph *graph, NodeId tree)
{
    if (sorted_of(graph, tree)->entry)
        return;
    Ids waiting = {0};
    vec_push(graph->arena, &waiting, tree);
    while (waiting.count) {
        NodeId node = vec_last(&waiting);
        uint32_t before = waiting.count;
        if (sorted_of(graph, node)->entry) {
            waiting.count--;
            continue;
        }
        Edges edges = graph_stored_edges(graph, node);
        for (uint32_t i = 0; i < edges.count; i++)
            if (is_tall(graph, edges.at[i].target) && !sorted_of(graph, edges.at[i].target)->entry)
                vec_push(graph->arena, &waiting, edges.at[i].target);
        if (waiting.count == before) {
            uint32_t entry = order_list_insert(graph->arena, &graph->classes->order->tall, node,
                                               compare_with_placed, &(Comparison){graph, 0});
            sorted_of(graph, node)->entry = entry;
        }
    }
    vec_release(graph->arena, &waiting);
}

static int compare_tall(Graph *graph, NodeId a, NodeId b)
{
    const OrderEntry *entries = graph->classes->order->tall.entries.at;
    return entries[sorted_of(graph, a)->entry].tag < entries[sorted_of(graph, b)->entry].tag ? -1 : 1;
}

static int compare_beyond_depth(const Class *a, const Class *b)
{
    if (a->height != b->height)
        return a->height < b->height ? -1 : 1;
    if (a->fingerprint != b->fingerprint)
        return a->fingerprint < b->fingerprint ? -1 : 1;
    return a->node < b->node ? -1 : 1;
}

static int compare_classes(void *context, NodeId a, NodeId b)
{
    Comparison by = *(Comparison *)context;
    Graph *graph = by.graph;
    int order = 0;
    arena_tick(graph->arena);
    while (a != b && order == 0) {
        ClassId a_id = node_class_id(graph->classes, a), b_id = node_class_id(graph->classes, b);
        const Levels *levels = graph->classes->order ? &graph->classes->order->levels : NULL;
        if (levels && a_id < levels->count && b_id < levels->count)
            return levels->ranks[by.depth][a_id] < levels->ranks[by.depth][b_id] ? -1 : 1;
        const Class *x = node_class(graph->classes, a), *y = node_class(graph->classes, b);
        if (by.depth == 0 && (x->height == INFINITE_HEIGHT || y->height == INFINITE_HEIGHT))
            return compare_beyond_depth(x, y);
        bool a_tall = is_tall(graph, a), b_tall = is_tall(graph, b);
        if (a_tall)
            place_tall(graph, a);
        if (b_tall)
            place_tall(graph, b);
        if (a_tall && b_tall)
            return compare_tall(graph, a, b);
        by.depth -= by.depth > 0;
        order = compare_one_level(by, &a, &b);
    }
    return order;
}

int graph_compare(Graph *graph, NodeId a, NodeId b)
{
    return compare_classes(&(Comparison){graph, ORDER_CYCLIC_DEPTH}, graph_class(graph, a),
                           graph_class(graph, b));
}

static bool all_are_leaves(Graph *graph, const NodeId *trees, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        Edges edges = graph_edges(graph, trees[i]);
        if (edges.count != 1 || edges.at[0].target != EMPTY_NODE)
            return false;
    }
    return true;
}

/* Gives one node for each value. Scalars, which most sorted lists hold, need no classes. */
static bool normalise(Graph *graph, NodeId *trees, size_t count)
{
    bool leaves = all_are_leaves(graph, trees, count);
    for (size_t i = 0; i < count; i++)
        trees[i] = leaves ? graph_leaf(graph, graph_stored_edges(graph, trees[i]).at[0].label)
                          : graph_class(graph, trees[i]);
    return leaves;
}

static size_t sort_normalised(Graph *graph, NodeId *trees, size_t count, bool leaves)
{
    if (leaves) {
        for (size_t i = 0; i < count; i++)
            trees[i] = graph_stored_edges(graph, trees[i]).at[0].label;
        labels_sort(graph->arena, &graph->labels, trees, count);
    } else {
        sort_ids(graph->arena, trees, count, compare_classes, &(Comparison){graph, ORDER_CYCLIC_DEPTH});
    }
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (kept == 0 || trees[kept - 1] != trees[i])
            trees[kept++] = trees[i];
    for (size_t i = 0; leaves && i < kept; i++)
        trees[i] = graph_leaf(graph, trees[i]);
    return kept;
}

size_t graph_sort_distinct(Graph *graph, NodeId *trees, size_t count)
{
    return count < 2 ? count : sort_normalised(graph, trees, count, normalise(graph, trees, count));
}

void graph_rank(Graph *graph, const NodeId *trees, size_t count, uint32_t *ranks)
{
    Arena *scratch = arena_child(graph->arena);
    NodeId *nodes = arena_copy(scratch, trees, count * sizeof *trees);
    bool leaves = normalise(graph, nodes, count);
    IdMap rank_of = {0};
    Ids distinct = {0};
    for (size_t i = 0; i < count; i++)
        if (id_map_add(scratch, &rank_of, nodes[i]))
            vec_push(scratch, &distinct, nodes[i]);
    sort_normalised(graph, distinct.at, distinct.count, leaves);
    for (uint32_t rank = 0; rank < distinct.count; rank++)
        *id_map_slot(scratch, &rank_of, distinct.at[rank]) = rank;
    for (size_t i = 0; i < count; i++)
        ranks[i] = id_map_get(&rank_of, nodes[i]);
    arena_free(scratch);
}

void graph_append_sorted_edges(Graph *graph, NodeId tree, Arena *arena, EdgeList *edges)
{
    Edges own = graph_edges(graph, tree);
    vec_reserve(arena, edges, own.count);
    Edge *sorted = edges->at + edges->count;
    sort_by_label(graph, own, sorted);
    edges->count += sort_repeats((Comparison){graph, ORDER_CYCLIC_DEPTH}, sorted, own.count);
}
