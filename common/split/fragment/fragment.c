#include "split/fragment/fragment.h"

#include "split/fragment/layout.h"

Fragment *fragment_open(Arena *arena, Text packed)
{
    Fragment *fragment = arena_struct(arena, Fragment);
    if (packed.size >= sizeof fragment->base)
        memcpy(&fragment->base, packed.at, sizeof fragment->base);
    Layout at = layout_for(fragment->base);
    if (at.end != packed.size || (uintptr_t)packed.at % sizeof(ArrivalMask))
        fail(arena, ERROR_INTERNAL, "the packed fragment is cut short or misaligned");
    fragment->arrivals = (const ArrivalMask *)(packed.at + at.arrivals);
    fragment->edges = (const Edge *)(packed.at + at.edges);
    fragment->first_edge = (const uint32_t *)(packed.at + at.first_edge);
    fragment->label_start = (const uint32_t *)(packed.at + at.label_start);
    fragment->name_text = (const LabelId *)(packed.at + at.name_text);
    fragment->name_slots = (const uint32_t *)(packed.at + at.name_slots);
    fragment->label_kinds = (const uint8_t *)packed.at + at.label_kinds;
    fragment->name_defined = (const uint8_t *)packed.at + at.name_defined;
    fragment->label_bytes = packed.at + at.label_bytes;
    fragment->packed = packed;
    fragment->arena = arena;
    labels_init(&fragment->added_labels, arena);
    return fragment;
}

Label fragment_label(const Fragment *fragment, LabelId id)
{
    if (id >= fragment->base.label_count)
        return labels_get(&fragment->added_labels, id - fragment->base.label_count);
    Label label = {.kind = fragment->label_kinds[id] & ~LABEL_LINKS};
    const char *bytes = fragment->label_bytes + fragment->label_start[id];
    uint32_t size = fragment->label_start[id + 1] - fragment->label_start[id];
    if (label_has_text(label))
        return label_with_text(label.kind, (Text){bytes, size});
    memcpy(&label.integer, bytes, sizeof label.integer < size ? sizeof label.integer : size);
    return label;
}

LabelId fragment_find_label(const Fragment *fragment, Label label)
{
    for (uint32_t low = 0, high = fragment->base.label_count; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        int order = label_compare(fragment_label(fragment, middle), label);
        if (order == 0)
            return middle;
        if (order < 0)
            low = middle + 1;
        else
            high = middle;
    }
    LabelId added = labels_find(&fragment->added_labels, label);
    return added == NO_ID ? NO_ID : fragment->base.label_count + added;
}

uint32_t fragment_name_count(const Fragment *fragment)
{
    return fragment->base.name_count + fragment->added_names.count;
}

Text fragment_name_text(const Fragment *fragment, uint32_t name)
{
    if (name == ROOT_NAME)
        return text_of("");
    uint32_t packed = fragment->base.name_count;
    LabelId text = name < packed ? fragment->name_text[name] : fragment->added_names.at[name - packed].text;
    return label_text(fragment_label(fragment, text));
}

NodeId fragment_name_node(const Fragment *fragment, uint32_t name)
{
    uint32_t packed = fragment->base.name_count;
    return name < packed ? name + 1 : fragment->added_names.at[name - packed].node;
}

static NameHash hash_of(const Fragment *fragment, uint32_t name)
{
    return name == ROOT_NAME ? root_hash() : name_hash(fragment_name_text(fragment, name));
}

uint32_t fragment_find_name(const Fragment *fragment, NameHash hash)
{
    if (name_hash_equal(hash, root_hash()))
        return ROOT_NAME;
    for (uint32_t slot = first_name_slot(fragment->base, hash); fragment->name_slots[slot];
         slot = (slot + 1) % fragment->base.slot_count)
        if (name_hash_equal(hash_of(fragment, fragment->name_slots[slot] - 1), hash))
            return fragment->name_slots[slot] - 1;
    HashProbe probe = hash_probe(hash.words[0]);
    for (uint32_t name; (name = hash_next(&fragment->added_name_index, &probe)) != NO_ID;)
        if (name_hash_equal(hash_of(fragment, name), hash))
            return name;
    return NO_ID;
}

NameEntry fragment_name_entry(const Fragment *fragment, uint32_t name)
{
    NameEntry entry = {.hash = hash_of(fragment, name)};
    if (name < fragment->base.name_count) {
        entry.defined = fragment->name_defined[name];
        entry.arrival = fragment->arrivals[name];
    }
    uint32_t later = id_map_get(&fragment->later_arrival, name);
    if (later != NO_ID)
        entry.arrival |= fragment->later_arrivals.at[later];
    entry.defined |= id_map_get(&fragment->newest_patch, fragment_name_node(fragment, name)) != NO_ID;
    return entry;
}

NodeContent snapshot_updated_node(Snapshot snapshot, NodeId node)
{
    const Fragment *fragment = snapshot.fragment;
    NodeContent content;
    if (node < fragment->base.node_count) {
        content = fragment_packed_node(fragment, node);
    } else {
        AddedNode added = fragment->added_nodes.at[node - fragment->base.node_count];
        content = (NodeContent){added.edges, added.name, NO_ID};
    }
    if (content.name == NO_ID)
        return content;
    content.patch = id_map_get(&fragment->newest_patch, node);
    while (content.patch != NO_ID && fragment->patches.at[content.patch].version > snapshot.version)
        content.patch = fragment->patches.at[content.patch].older;
    if (content.patch != NO_ID && fragment->patches.at[content.patch].hides_base)
        content.edges.count = 0;
    return content;
}
