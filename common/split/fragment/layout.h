/* Where each array lies in a packed fragment. The widest come first, so that all are aligned. */
#pragma once

#include "split/fragment/fragment.h"

typedef struct {
    size_t arrivals, edges, first_edge, label_start, name_text, name_slots, label_kinds, name_defined,
        label_bytes, end;
} Layout;

static inline Layout layout_for(FragmentSizes sizes)
{
    Layout at = {.arrivals = sizeof sizes};
    at.edges = at.arrivals + sizes.name_count * sizeof(ArrivalMask);
    at.first_edge = at.edges + sizes.edge_count * sizeof(Edge);
    at.label_start = at.first_edge + (sizes.node_count + 1) * sizeof(uint32_t);
    at.name_text = at.label_start + (sizes.label_count + 1) * sizeof(uint32_t);
    at.name_slots = at.name_text + sizes.name_count * sizeof(LabelId);
    at.label_kinds = at.name_slots + sizes.slot_count * sizeof(uint32_t);
    at.name_defined = at.label_kinds + sizes.label_count;
    at.label_bytes = at.name_defined + sizes.name_count;
    at.end = at.label_bytes + sizes.text_bytes;
    return at;
}

static inline uint32_t first_name_slot(FragmentSizes sizes, NameHash hash)
{
    return (uint32_t)((uint64_t)hash.words[0] * sizes.slot_count >> 32);
}
