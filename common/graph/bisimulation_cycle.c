/* Classifies new nodes that all reach each other. If one equals a known class then all do, and those classes
 * lie in one component. There are three cases.
 *
 * 1. The nodes have exits into that component. It is then the newest that they point to, and they are
 *    compared with just those of its members that could be their equals.
 * 2. They have none. Their smallest form is then the whole component, and is found by a hash of its value.
 * 3. They are new, and their smallest form becomes a component.
 */
#include "base/sort.h"
#include "graph/cluster.h"

typedef struct {
    const uint64_t *at;
    size_t count;
} Keys;

static Edges member_edges(const Cluster *cluster, uint32_t member)
{
    return graph_stored_edges(cluster->graph, cluster->members.at[member]);
}

/* The component of the newest class that the cluster points to, or NULL if that is on no cycle. */
static Component *newest_component_below(const Cluster *cluster)
{
    const Classes *classes = cluster->graph->classes;
    ClassId newest = 0;
    for (uint32_t member = 0; member < cluster->members.count; member++) {
        Edges edges = member_edges(cluster, member);
        for (uint32_t i = 0; i < edges.count; i++)
            if (node_has_class(classes, edges.at[i].target) &&
                node_class_id(classes, edges.at[i].target) > newest)
                newest = node_class_id(classes, edges.at[i].target);
    }
    for (uint32_t low = 0, high = classes->components.count; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        Component *component = &classes->components.at[middle];
        if (newest < component->first)
            high = middle;
        else if (newest - component->first >= component->count)
            low = middle + 1;
        else
            return component;
    }
    return NULL;
}

/* The target's place in the component, which is at least its `count` when it is not a member. */
static uint32_t place_in(const Classes *classes, const Component *component, NodeId target)
{
    return node_has_class(classes, target) ? node_class_id(classes, target) - component->first : NO_ID;
}

static uint32_t hash_link(uint64_t source_shape, LabelId label, uint32_t target_place)
{
    return (uint32_t)hash_mix(source_shape, pair_key(label, target_place)) >> 1;
}

static void index_links(Graph *graph, Component *component)
{
    VEC(uint64_t) links = {0};
    for (uint32_t place = 0; place < component->count; place++) {
        Edges edges = graph_stored_edges(graph, graph->classes->all.at[component->first + place].node);
        for (uint32_t i = 0; i < edges.count; i++) {
            uint32_t target = place_in(graph->classes, component, edges.at[i].target);
            if (target < component->count)
                vec_push(graph->arena, &links,
                         pair_key(hash_link(component->shapes[place], edges.at[i].label, target), place));
        }
    }
    component->link_count = sort_unique_keys(graph->arena, links.at, links.count);
    component->links = links.at;
}

static size_t first_link_from(const Component *component, uint32_t hash)
{
    size_t low = 0;
    for (size_t high = component->link_count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (component->links[middle] >> 32 < hash)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* A node with an exit into the component can only equal a member of its shape that has the same edge.
 * Returns the shortest such list of members, and notes the shapes of all the nodes. */
static Keys fewest_candidates(const Cluster *cluster, const Component *component, IdMap *shapes)
{
    Keys fewest = {NULL, SIZE_MAX};
    for (uint32_t member = 0; member < cluster->members.count && fewest.count; member++) {
        uint64_t shape = cluster_shape_within(cluster, member, component);
        id_map_add(cluster->arena, shapes, shape);
        Edges edges = member_edges(cluster, member);
        for (uint32_t i = 0; i < edges.count; i++) {
            uint32_t target = place_in(cluster->graph->classes, component, edges.at[i].target);
            if (target >= component->count)
                continue;
            uint32_t hash = hash_link(shape, edges.at[i].label, target);
            size_t start = first_link_from(component, hash), end = first_link_from(component, hash + 1);
            if (end - start < fewest.count)
                fewest = (Keys){component->links + start, end - start};
        }
    }
    return fewest;
}

/* Adds the members that have one of the shapes and lie fewer than `steps` links from those already added. */
static void add_nearby(Cluster *joint, const Component *component, const IdMap *shapes, uint32_t steps)
{
    for (uint32_t member = 0; --steps && member < joint->members.count;)
        for (uint32_t end = joint->members.count; member < end; member++) {
            Edges edges = member_edges(joint, member);
            for (uint32_t i = 0; i < edges.count; i++) {
                uint32_t place = place_in(joint->graph->classes, component, edges.at[i].target);
                if (place < component->count && id_map_get(shapes, component->shapes[place]) != NO_ID)
                    cluster_admit(joint, edges.at[i].target);
            }
        }
}

static bool join_component_below(const Cluster *cluster)
{
    Classes *classes = cluster->graph->classes;
    Component *component = newest_component_below(cluster);
    if (!component)
        return false;
    if (!component->links)
        index_links(cluster->graph, component);
    IdMap shapes = {0};
    Keys candidates = fewest_candidates(cluster, component, &shapes);
    if (!candidates.at || candidates.count == 0)
        return false;

    Cluster joint = {.arena = cluster->arena, .graph = cluster->graph};
    for (size_t i = 0; i < candidates.count; i++)
        cluster_admit(&joint, classes->all.at[component->first + (uint32_t)candidates.at[i]].node);
    add_nearby(&joint, component, &shapes, cluster->members.count);
    uint32_t known = joint.members.count;
    for (uint32_t member = 0; member < cluster->members.count; member++)
        cluster_admit(&joint, cluster->members.at[member]);
    cluster_partition(&joint);

    const uint32_t *block_of = joint.partition.block_of;
    uint32_t *states = arena_array(joint.arena, uint32_t, joint.partition.block_count);
    for (uint32_t member = 0; member < known; member++)
        states[block_of[member]] = classes->states.at[joint.members.at[member]];
    if (!states[block_of[known]])
        return false;
    for (uint32_t member = known; member < joint.members.count; member++)
        classes->states.at[joint.members.at[member]] = states[block_of[member]];
    return true;
}

/* Keeps one member of each block, and makes it stand for the others. */
static void merge_blocks(Cluster *cluster)
{
    const uint32_t *block_of = cluster->partition.block_of;
    for (uint32_t i = 0; i < cluster->member_of.entries.count; i++) {
        IdEntry *entry = &cluster->member_of.entries.at[i];
        entry->value = block_of[entry->value];
        cluster->members.at[entry->value] = (NodeId)entry->key;
    }
    cluster->members.count = cluster->partition.block_count;
}

/* The member's edges as keys in the classes' scratch space, if block 0 were the node `first`, and so on. */
static Keys edges_from(const Cluster *cluster, uint32_t member, NodeId first)
{
    Classes *classes = cluster->graph->classes;
    Edges edges = member_edges(cluster, member);
    vec_reserve(cluster->graph->arena, &classes->keys, edges.count);
    for (uint32_t i = 0; i < edges.count; i++) {
        uint32_t linked = cluster_member(cluster, edges.at[i].target);
        classes->keys.at[i] =
            pair_key(edges.at[i].label, linked == NO_ID ? node_class(classes, edges.at[i].target)->node
                                                        : first + cluster->partition.block_of[linked]);
    }
    return (Keys){classes->keys.at, sort_unique_keys(cluster->arena, classes->keys.at, edges.count)};
}

static uint64_t fingerprint_cluster(const Cluster *cluster)
{
    const Graph *graph = cluster->graph;
    NodeId first = graph->nodes.count;
    uint64_t whole = 0;
    for (uint32_t member = 0; member < cluster->members.count; member++) {
        Keys keys = edges_from(cluster, member, first);
        uint64_t sum = cluster->shapes[member];
        for (size_t i = 0; i < keys.count; i++)
            if ((NodeId)keys.at[i] >= first)
                sum += edge_fingerprint(graph, (LabelId)(keys.at[i] >> 32), (NodeId)keys.at[i] - first);
        whole += hash_mix(sum, cluster->partition.block_of[member]);
    }
    return whole;
}

static bool is_component(const Cluster *cluster, const Component *component)
{
    if (component->count != cluster->members.count)
        return false;
    NodeId first = cluster->graph->classes->all.at[component->first].node;
    for (uint32_t member = 0; member < component->count; member++) {
        Keys keys = edges_from(cluster, member, first);
        Edges edges = graph_stored_edges(cluster->graph, first + cluster->partition.block_of[member]);
        if (!edges_are_keys(edges, keys.at, keys.count))
            return false;
    }
    return true;
}

static ClassId add_component(const Cluster *cluster, uint64_t fingerprint)
{
    Graph *graph = cluster->graph;
    Classes *classes = graph->classes;
    uint32_t count = cluster->members.count;
    Component component = {classes->all.count, count, .shapes = arena_array(graph->arena, uint64_t, count)};
    NodeId first = graph->nodes.count;
    vec_extend(graph->arena, &graph->nodes, (size_t)first + count);
    for (uint32_t member = 0; member < count; member++) {
        uint32_t place = cluster->partition.block_of[member];
        Keys keys = edges_from(cluster, member, first);
        graph->nodes.at[first + place] = edges_of_keys(graph->arena, keys.at, keys.count);
        component.shapes[place] = cluster->shapes[member];
    }

    /* With room made first, a failure cannot leave half a component. */
    vec_extend(graph->arena, &classes->states, graph->nodes.count);
    vec_reserve(graph->arena, &classes->all, count);
    vec_reserve(graph->arena, &classes->components, 1);
    hash_reserve(graph->arena, &classes->by_edges, count);
    hash_insert(graph->arena, &classes->components_by_value, fingerprint, classes->components.count);
    vec_push(graph->arena, &classes->components, component);
    for (uint32_t place = 0; place < count; place++)
        classes_add(graph, (Class){first + place, INFINITE_HEIGHT, hash_mix(fingerprint, place)});
    return component.first;
}

/* The first class of the component that has the value of this smallest cluster. */
static ClassId intern_component(const Cluster *cluster)
{
    const Classes *classes = cluster->graph->classes;
    uint64_t fingerprint = fingerprint_cluster(cluster);
    HashProbe probe = hash_probe(fingerprint);
    for (uint32_t id; (id = hash_next(&classes->components_by_value, &probe)) != NO_ID;)
        if (is_component(cluster, &classes->components.at[id]))
            return classes->components.at[id].first;
    return add_component(cluster, fingerprint);
}

void classify_cycle(Graph *graph, const NodeId *nodes, uint32_t count)
{
    Cluster cluster = {.arena = arena_child(graph->arena), .graph = graph};
    for (uint32_t i = 0; i < count; i++)
        cluster_admit(&cluster, nodes[i]);
    if (!join_component_below(&cluster)) {
        cluster_partition(&cluster);
        if (cluster.partition.block_count < count) {
            merge_blocks(&cluster);
            cluster_partition(&cluster);
        }
        ClassId first = intern_component(&cluster);
        for (uint32_t i = 0; i < count; i++)
            graph->classes->states.at[nodes[i]] =
                first + cluster.partition.block_of[id_map_get(&cluster.member_of, nodes[i])] + 1;
    }
    arena_free(cluster.arena);
}
