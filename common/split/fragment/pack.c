/* Turns a database into a packed fragment, dropping whatever no name and no root reaches. */
#include "base/sort.h"
#include "split/fragment/layout.h"

enum { UNSEEN, ON_PATH, DEAD_END, REACHES_NAME };
enum { LABEL_USED = 1 };

typedef struct {
    NodeId node;
    uint32_t next_edge;
    bool reaches_name;
} Visit;

typedef struct {
    Arena *scratch;
    Database *database;
    const Graph *graph;
    Ids order;           /* by packed node: the graph's node */
    uint32_t *packed_id; /* by the graph's node; a scalar's holds the graph's label until labels are sorted */
    uint8_t *status;     /* by the graph's node */
    uint8_t *label_flags; /* by the graph's label */
    uint32_t *packed_label;
    Ids labels; /* by packed label: the graph's label */
    VEC(Visit) path;
    uint64_t edge_count;
} Packer;

static void number_node(Packer *packer, NodeId node, uint8_t status)
{
    packer->packed_id[node] = packer->order.count;
    packer->status[node] = status;
    packer->edge_count += graph_stored_edges(packer->graph, node).count;
    vec_push(packer->scratch, &packer->order, node);
}

/* Whether the node needs no number, being empty or a scalar. */
static bool fold_node(Packer *packer, NodeId node)
{
    Edges edges = graph_stored_edges(packer->graph, node);
    if (edges.count > 1 ||
        (edges.count == 1 && (edges.at[0].label == EPSILON || edges.at[0].target != EMPTY_NODE)))
        return false;
    packer->status[node] = DEAD_END;
    if (edges.count == 1) {
        packer->packed_id[node] = LEAF_BIT | edges.at[0].label;
        packer->label_flags[edges.at[0].label] |= LABEL_USED;
    }
    return true;
}

/* Numbers what lies below a named node depth first, so that a record's nodes are neighbours. A cycle of
 * anonymous nodes counts as reaching a name, which is safe. */
static void number_below(Packer *packer, NodeId named)
{
    vec_push(packer->scratch, &packer->path, (Visit){.node = named, .reaches_name = true});
    while (packer->path.count) {
        Visit *visit = &vec_last(&packer->path);
        Edges edges = graph_stored_edges(packer->graph, visit->node);
        if (visit->next_edge == edges.count) {
            packer->status[visit->node] = visit->reaches_name ? REACHES_NAME : DEAD_END;
            packer->path.count--;
            continue;
        }
        Edge edge = edges.at[visit->next_edge];
        if (packer->status[edge.target] == UNSEEN && !fold_node(packer, edge.target)) {
            number_node(packer, edge.target, ON_PATH);
            vec_push(packer->scratch, &packer->path, (Visit){.node = edge.target});
            continue;
        }
        bool links = packer->status[edge.target] != DEAD_END;
        packer->label_flags[edge.label] |= LABEL_USED | (links ? LABEL_LINKS : 0);
        visit->reaches_name |= links;
        visit->next_edge++;
    }
}

static void number_nodes(Packer *packer)
{
    const Database *database = packer->database;
    number_node(packer, EMPTY_NODE, DEAD_END);
    number_node(packer, database->root, REACHES_NAME);
    for (uint32_t i = 0; i < database->names.count; i++) {
        number_node(packer, database->names.at[i].node, REACHES_NAME);
        packer->label_flags[database->names.at[i].text] |= LABEL_USED;
    }
    for (uint32_t node = ROOT_NODE; node <= database->names.count + 1; node++)
        number_below(packer, packer->order.at[node]);
}

static size_t stored_size(Label label)
{
    return label_has_text(label) ? label.size : label.integer ? sizeof label.integer : 0;
}

/* Returns the bytes that they take. */
static uint64_t number_labels(Packer *packer)
{
    uint64_t bytes = 0;
    packer->label_flags[EPSILON] = LABEL_USED;
    for (LabelId id = 0; id < packer->graph->labels.all.count; id++) {
        if (packer->label_flags[id]) {
            vec_push(packer->scratch, &packer->labels, id);
            bytes += stored_size(graph_label(packer->graph, id));
        }
    }
    labels_sort(packer->scratch, &packer->graph->labels, packer->labels.at, packer->labels.count);
    for (uint32_t i = 0; i < packer->labels.count; i++)
        packer->packed_label[packer->labels.at[i]] = i;
    return bytes;
}

static void write_labels(const Packer *packer, char *packed, Layout at)
{
    uint32_t *start = (uint32_t *)(packed + at.label_start);
    for (uint32_t i = 0; i < packer->labels.count; i++) {
        labels_fetch_ahead(&packer->graph->labels, packer->labels.at + i, packer->labels.count - i, 0);
        Label label = graph_label(packer->graph, packer->labels.at[i]);
        packed[at.label_kinds + i] =
            (char)(label.kind | (packer->label_flags[packer->labels.at[i]] & LABEL_LINKS));
        start[i + 1] = start[i] + (uint32_t)stored_size(label);
        memcpy(packed + at.label_bytes + start[i],
               label_has_text(label) ? (const void *)label.text : &label.integer, stored_size(label));
    }
}

static void write_edges(const Packer *packer, char *packed, Layout at)
{
    uint32_t *first = (uint32_t *)(packed + at.first_edge);
    Edge *out = (Edge *)(packed + at.edges);
    KeyList keys = {0};
    for (uint32_t node = 0; node < packer->order.count; node++) {
        Edges edges = graph_stored_edges(packer->graph, packer->order.at[node]);
        vec_reserve(packer->scratch, &keys, edges.count);
        for (uint32_t i = 0; i < edges.count; i++) {
            NodeId target = packer->packed_id[edges.at[i].target];
            if (target & LEAF_BIT)
                target = LEAF_BIT | packer->packed_label[target & ~LEAF_BIT];
            keys.at[i] = pair_key(packer->packed_label[edges.at[i].label], target);
        }
        size_t count = sort_unique_keys(packer->scratch, keys.at, edges.count);
        for (size_t i = 0; i < count; i++)
            out[first[node] + i] = (Edge){key_high(keys.at[i]), key_low(keys.at[i])};
        first[node + 1] = first[node] + (uint32_t)count;
    }
}

static void write_names(const Packer *packer, char *packed, Layout at, FragmentSizes sizes)
{
    const Database *database = packer->database;
    LabelId *texts = (LabelId *)(packed + at.name_text);
    uint32_t *slots = (uint32_t *)(packed + at.name_slots);
    packed[at.name_defined + ROOT_NAME] = (char)(graph_stored_edges(packer->graph, database->root).count > 0);
    for (uint32_t name = 1; name < sizes.name_count; name++) {
        Name entry = database->names.at[name - 1];
        texts[name] = packer->packed_label[entry.text];
        packed[at.name_defined + name] = (char)entry.defined;
        uint32_t slot = first_name_slot(sizes, name_hash(label_text(graph_label(packer->graph, entry.text))));
        while (slots[slot])
            slot = (slot + 1) % sizes.slot_count;
        slots[slot] = name + 1;
    }
}

/* A label that arrives at a node also arrives at whatever the node reaches by EPSILON. */
static void pass_arrivals_on(Arena *arena, const Fragment *fragment, ArrivalMask *arrivals)
{
    Ids pending = {0};
    for (NodeId start = ROOT_NODE; start < fragment->base.node_count; start++) {
        vec_push(arena, &pending, start);
        while (pending.count) {
            NodeId node = vec_pop(&pending);
            NodeContent content = fragment_packed_node(fragment, node);
            ArrivalMask mask = content.name == NO_ID ? arrivals[node] : ANY_ARRIVAL;
            for (uint32_t i = 0; i < content.edges.count && content.edges.at[i].label == EPSILON; i++) {
                NodeId target = content.edges.at[i].target;
                if (!(target & LEAF_BIT) && (mask & ~arrivals[target])) {
                    arrivals[target] |= mask;
                    if (target > fragment->base.name_count && target <= start)
                        vec_push(arena, &pending, target);
                }
            }
        }
    }
}

/* The labels on the root's edges. Any may be there if the root is united with a name. */
static ArrivalMask root_labels(Arena *arena, const Fragment *fragment)
{
    ArrivalMask mask = 0;
    IdMap seen = {0};
    id_map_add(arena, &seen, ROOT_NODE);
    for (uint32_t i = 0; i < seen.entries.count; i++) {
        Edge leaf;
        NodeContent content = snapshot_node((Snapshot){fragment, 0}, (NodeId)seen.entries.at[i].key, &leaf);
        if (i > 0 && content.name != NO_ID)
            return ANY_ARRIVAL;
        for (uint32_t j = 0; j < content.edges.count; j++) {
            Edge edge = content.edges.at[j];
            if (edge.label == EPSILON)
                id_map_add(arena, &seen, edge.target);
            else if (j == 0 || edge.label != content.edges.at[j - 1].label)
                mask |= label_arrival(fragment_label(fragment, edge.label));
        }
    }
    return mask;
}

static void write_arrivals(Arena *arena, Text packed, ArrivalMask *by_name)
{
    const Fragment *fragment = fragment_open(arena, packed);
    ArrivalMask *by_node = arena_array(arena, ArrivalMask, fragment->base.node_count);
    ArrivalMask *by_label = arena_array(arena, ArrivalMask, fragment->base.label_count);
    for (uint32_t i = 0; i < fragment->first_edge[fragment->base.node_count]; i++) {
        Edge edge = fragment->edges[i];
        if ((edge.target & LEAF_BIT) || !(fragment->label_kinds[edge.label] & LABEL_LINKS))
            continue;
        if (!by_label[edge.label])
            by_label[edge.label] = label_arrival(fragment_label(fragment, edge.label));
        by_node[edge.target] |= by_label[edge.label];
    }
    pass_arrivals_on(arena, fragment, by_node);
    memcpy(by_name, by_node + ROOT_NODE, fragment->base.name_count * sizeof *by_name);
    by_name[ROOT_NAME] = root_labels(arena, fragment);
}

Text fragment_pack(Arena *arena, Database *database)
{
    const Graph *graph = database->graph;
    if (graph->nodes.count >= MAX_FRAGMENT_ITEMS || graph->labels.all.count >= MAX_FRAGMENT_ITEMS)
        fail(arena, ERROR_LIMIT, "the site passes the limit of %d nodes or labels", MAX_FRAGMENT_ITEMS);
    Arena *scratch = arena_child(arena);
    Packer packer = {
        .scratch = scratch,
        .database = database,
        .graph = graph,
        .packed_id = arena_array(scratch, uint32_t, graph->nodes.count),
        .status = arena_array(scratch, uint8_t, graph->nodes.count),
        .label_flags = arena_array(scratch, uint8_t, graph->labels.all.count),
        .packed_label = arena_array(scratch, uint32_t, graph->labels.all.count),
    };
    number_nodes(&packer);
    uint64_t text_bytes = number_labels(&packer);
    if (text_bytes >= UINT32_MAX || packer.edge_count >= UINT32_MAX)
        fail(arena, ERROR_LIMIT, "the site passes the limit of 4 GiB of distinct text or %u edges",
             UINT32_MAX);

    uint32_t name_count = database->names.count + 1;
    FragmentSizes sizes = {packer.order.count, (uint32_t)packer.edge_count, packer.labels.count, name_count,
                           2 * name_count,     (uint32_t)text_bytes};
    Layout at = layout_for(sizes);
    char *packed = arena_array(arena, char, at.end);
    memcpy(packed, &sizes, sizeof sizes);
    write_labels(&packer, packed, at);
    write_edges(&packer, packed, at);
    write_names(&packer, packed, at, sizes);
    write_arrivals(scratch, (Text){packed, at.end}, (ArrivalMask *)(packed + at.arrivals));
    arena_free(scratch);
    return (Text){packed, at.end};
}
