#include "split/fragment/update.h"

#include "base/sort.h"

typedef struct {
    Arena *arena;
    Fragment *fragment;
    const Change *change;
    LabelId *labels; /* by the change's label */
    NodeId *nodes;   /* by the change's node */
    StagedPatches patches;
} Staging;

static LabelId intern_label(Fragment *fragment, Label label)
{
    LabelId id = fragment_find_label(fragment, label);
    return id != NO_ID ? id : fragment->base.label_count + labels_intern(&fragment->added_labels, label);
}

static NodeId add_node(Fragment *fragment, uint32_t name)
{
    vec_push(fragment->arena, &fragment->added_nodes, (AddedNode){.name = name});
    return fragment->base.node_count + fragment->added_nodes.count - 1;
}

static uint32_t intern_name(Fragment *fragment, Text text)
{
    NameHash hash = name_hash(text);
    uint32_t name = fragment_find_name(fragment, hash);
    if (name != NO_ID)
        return name;
    name = fragment_name_count(fragment);
    hash_reserve(fragment->arena, &fragment->added_name_index, 1);
    vec_push(fragment->arena, &fragment->added_names,
             (AddedName){intern_label(fragment, label_string(text)), add_node(fragment, name)});
    hash_insert(fragment->arena, &fragment->added_name_index, hash.words[0], name);
    return name;
}

/* What is noted here stays even if the update is never committed. That only makes the directory cautious. */
static void note_name(Staging *staging, uint32_t name, ArrivalMask arrival)
{
    Fragment *fragment = staging->fragment;
    vec_push(fragment->arena, &fragment->name_notes,
             (Note){.subject = name, .version = staging->change->version});
    vec_reserve(fragment->arena, &fragment->later_arrivals, 1);
    uint32_t *slot = id_map_slot(fragment->arena, &fragment->later_arrival, name);
    if (*slot == NO_ID) {
        *slot = fragment->later_arrivals.count;
        vec_push(fragment->arena, &fragment->later_arrivals, 0);
    }
    fragment->later_arrivals.at[*slot] |= arrival;
}

static void stage_labels(Staging *staging)
{
    Fragment *fragment = staging->fragment;
    const Fragment *trees = staging->change->trees;
    for (LabelId id = 0; id < trees->base.label_count; id++) {
        Label label = fragment_label(trees, id);
        bool links = trees->label_kinds[id] & LABEL_LINKS;
        staging->labels[id] = intern_label(fragment, label);
        if (links || label.kind == LABEL_SYMBOL)
            vec_push(fragment->arena, &fragment->label_notes,
                     (Note){staging->labels[id], links, staging->change->version});
    }
}

static void copy_edges(Staging *staging, NodeId from, NodeId to)
{
    Fragment *fragment = staging->fragment;
    Edges edges = fragment_packed_node(staging->change->trees, from).edges;
    uint64_t *keys = arena_array(staging->arena, uint64_t, edges.count);
    for (uint32_t i = 0; i < edges.count; i++) {
        NodeId target = edges.at[i].target;
        target = target & LEAF_BIT ? LEAF_BIT | staging->labels[target & ~LEAF_BIT] : staging->nodes[target];
        keys[i] = pair_key(staging->labels[edges.at[i].label], target);
    }
    uint32_t count = (uint32_t)sort_unique_keys(staging->arena, keys, edges.count);
    Edge *copy = arena_array(fragment->arena, Edge, count);
    for (uint32_t i = 0; i < count; i++)
        copy[i] = (Edge){key_high(keys[i]), key_low(keys[i])};
    fragment->added_nodes.at[to - fragment->base.node_count].edges = (Edges){copy, count};
    fragment->added_edge_count += count;
}

static void stage_patch(Staging *staging, NodeId from, NodeId named, bool replaces)
{
    Fragment *fragment = staging->fragment;
    NodeId tree = add_node(fragment, NO_ID);
    copy_edges(staging, from, tree);
    id_map_slot(fragment->arena, &fragment->newest_patch, named);
    vec_push(staging->arena, &staging->patches,
             (Patch){.node = named, .tree = tree, .version = staging->change->version, .replaces = replaces});
}

static void check_room(Arena *arena, const Fragment *fragment, const Fragment *trees)
{
    uint64_t nodes =
        (uint64_t)fragment->base.node_count + fragment->added_nodes.count + 2ull * trees->base.node_count;
    uint64_t labels =
        (uint64_t)fragment->base.label_count + fragment->added_labels.all.count + trees->base.label_count;
    if (nodes + 1 >= MAX_FRAGMENT_ITEMS || labels + 1 >= MAX_FRAGMENT_ITEMS)
        fail(arena, ERROR_LIMIT, "the site would pass the limit of %d nodes or labels", MAX_FRAGMENT_ITEMS);
}

StagedPatches fragment_stage(Arena *arena, Fragment *fragment, const Change *change)
{
    const Fragment *trees = change->trees;
    check_room(arena, fragment, trees);
    Staging staging = {arena,
                       fragment,
                       change,
                       arena_array(arena, LabelId, trees->base.label_count),
                       arena_array(arena, NodeId, trees->base.node_count),
                       {0}};
    stage_labels(&staging);
    for (uint32_t name = 1; name < trees->base.name_count; name++) {
        uint32_t ours = intern_name(fragment, fragment_name_text(trees, name));
        staging.nodes[fragment_name_node(trees, name)] = fragment_name_node(fragment, ours);
        note_name(&staging, ours, trees->arrivals[name]);
    }
    NodeId first_anonymous = trees->base.name_count + 1;
    for (NodeId node = first_anonymous; node < trees->base.node_count; node++)
        staging.nodes[node] = add_node(fragment, NO_ID);
    for (NodeId node = first_anonymous; node < trees->base.node_count; node++)
        copy_edges(&staging, node, staging.nodes[node]);

    /* The target comes first, so that a replacement keeps the same update's definitions. */
    uint32_t target = change->at_root ? ROOT_NAME : intern_name(fragment, change->target);
    note_name(&staging, target, change->at_root ? trees->arrivals[ROOT_NAME] : 0);
    if (change->replaces || trees->name_defined[ROOT_NAME])
        stage_patch(&staging, ROOT_NODE, fragment_name_node(fragment, target), change->replaces);
    for (uint32_t name = 1; name < trees->base.name_count; name++) {
        NodeId node = fragment_name_node(trees, name);
        if (trees->name_defined[name])
            stage_patch(&staging, node, staging.nodes[node], false);
    }
    vec_reserve(fragment->arena, &fragment->patches, staging.patches.count);
    return staging.patches;
}

void fragment_commit(Fragment *fragment, StagedPatches staged)
{
    for (uint32_t i = 0; i < staged.count; i++) {
        Patch patch = staged.at[i];
        uint32_t *newest = id_map_slot(fragment->arena, &fragment->newest_patch, patch.node);
        patch.older = *newest;
        patch.hides_base =
            patch.replaces || (patch.older != NO_ID && fragment->patches.at[patch.older].hides_base);
        *newest = fragment->patches.count;
        fragment->patches.at[fragment->patches.count++] = patch;
    }
}
