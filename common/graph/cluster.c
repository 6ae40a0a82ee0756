#include "graph/cluster.h"

#include "base/sort.h"

/* What can be seen of a member without following links: each exit, and each link's label with NO_ID. */
typedef VEC(uint64_t) Traits;

typedef struct {
    const uint64_t *shapes;
    Traits traits;
    uint32_t *trait_start;
} Colouring;

bool cluster_admit(Cluster *cluster, NodeId node)
{
    uint32_t *member = id_map_slot(cluster->arena, &cluster->member_of, node);
    if (*member != NO_ID)
        return false;
    *member = cluster->members.count;
    vec_push(cluster->arena, &cluster->members, node);
    return true;
}

uint32_t cluster_member(const Cluster *cluster, NodeId target)
{
    const Classes *classes = cluster->graph->classes;
    return id_map_get(&cluster->member_of,
                      node_has_class(classes, target) ? node_class(classes, target)->node : target);
}

/* Appends the member's traits and returns its shape. */
static uint64_t add_traits(const Cluster *cluster, uint32_t member, const Component *component,
                           Traits *traits)
{
    const Classes *classes = cluster->graph->classes;
    Edges edges = graph_stored_edges(cluster->graph, cluster->members.at[member]);
    vec_reserve(cluster->arena, traits, edges.count);
    uint64_t *keys = traits->at + traits->count, shape = 0;
    for (uint32_t i = 0; i < edges.count; i++) {
        NodeId target = edges.at[i].target;
        bool link = cluster_member(cluster, target) != NO_ID ||
                    node_class_id(classes, target) - component->first < component->count;
        keys[i] = pair_key(edges.at[i].label, link ? NO_ID : node_class(classes, target)->node);
    }
    size_t count = sort_unique_keys(cluster->arena, keys, edges.count);
    traits->count += count;
    for (size_t i = 0; i < count; i++) {
        NodeId target = (NodeId)keys[i];
        shape += edge_fingerprint(cluster->graph, (LabelId)(keys[i] >> 32),
                                  target == NO_ID ? 1 : node_class(classes, target)->fingerprint);
    }
    return shape;
}

uint64_t cluster_shape_within(const Cluster *cluster, uint32_t member, const Component *component)
{
    Traits traits = {0};
    uint64_t shape = add_traits(cluster, member, component, &traits);
    vec_release(cluster->arena, &traits);
    return shape;
}

static int compare_colours(void *context, uint32_t a, uint32_t b)
{
    const Colouring *colouring = context;
    if (colouring->shapes[a] != colouring->shapes[b])
        return colouring->shapes[a] < colouring->shapes[b] ? -1 : 1;
    const uint32_t *start = colouring->trait_start;
    uint32_t a_count = start[a + 1] - start[a], b_count = start[b + 1] - start[b];
    if (a_count != b_count)
        return a_count < b_count ? -1 : 1;
    return memcmp(colouring->traits.at + start[a], colouring->traits.at + start[b],
                  a_count * sizeof(uint64_t));
}

static void partition_by_traits(Cluster *cluster, Arena *scratch)
{
    uint32_t count = cluster->members.count, *sorted = arena_array(scratch, uint32_t, count);
    Colouring colouring = {cluster->shapes, .trait_start = arena_array(scratch, uint32_t, count + 1)};
    for (uint32_t member = 0; member < count; member++) {
        arena_tick(scratch);
        cluster->shapes[member] = add_traits(cluster, member, &(Component){0}, &colouring.traits);
        colouring.trait_start[member + 1] = colouring.traits.count;
        sorted[member] = member;
    }
    sort_ids(scratch, sorted, count, compare_colours, &colouring);
    Partition *partition = &cluster->partition;
    for (uint32_t i = 0; i < count; i++) {
        partition->block_count += i == 0 || compare_colours(&colouring, sorted[i - 1], sorted[i]) != 0;
        partition->block_of[sorted[i]] = partition->block_count - 1;
    }
    vec_release(cluster->arena, &colouring.traits);
}

/* Label ids depend on how the graph was built, so refinement gets their ranks. */
static void rank_labels(Arena *scratch, const Graph *graph, TripleList links)
{
    IdMap ranks = {0};
    Ids labels = {0};
    for (uint32_t i = 0; i < links.count; i++)
        if (id_map_add(scratch, &ranks, links.at[i].edge.label))
            vec_push(scratch, &labels, links.at[i].edge.label);
    labels_sort(scratch, &graph->labels, labels.at, labels.count);
    for (uint32_t rank = 0; rank < labels.count; rank++)
        *id_map_slot(scratch, &ranks, labels.at[rank]) = rank;
    for (uint32_t i = 0; i < links.count; i++)
        links.at[i].edge.label = id_map_get(&ranks, links.at[i].edge.label);
}

static void partition_by_links(Cluster *cluster, Arena *scratch)
{
    TripleList links = {0};
    for (uint32_t member = 0; member < cluster->members.count; member++) {
        Edges edges = graph_stored_edges(cluster->graph, cluster->members.at[member]);
        for (uint32_t i = 0; i < edges.count; i++) {
            uint32_t target = cluster_member(cluster, edges.at[i].target);
            if (target != NO_ID)
                vec_push(scratch, &links, (Triple){member, {edges.at[i].label, target}});
        }
    }
    rank_labels(scratch, cluster->graph, links);
    partition_refine(scratch, &cluster->partition, links.at, links.count);
}

void cluster_partition(Cluster *cluster)
{
    uint32_t count = cluster->members.count;
    cluster->shapes = arena_array(cluster->arena, uint64_t, count);
    cluster->partition = (Partition){arena_array(cluster->arena, uint32_t, count), count, 0};
    Arena *scratch = arena_child(cluster->arena);
    partition_by_traits(cluster, scratch);
    if (cluster->partition.block_count < count)
        partition_by_links(cluster, scratch);
    arena_free(scratch);
}
