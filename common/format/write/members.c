#include "format/write/members.h"

#include "base/sort.h"

LabelId member_key(Printer *printer, LabelId label)
{
    Label key = graph_label(printer->graph, label);
    if (key.kind == LABEL_SYMBOL)
        return label;
    char spelt[64];
    Buffer buffer = {printer->arena, spelt, 0, sizeof spelt};
    if (!label_has_text(key))
        label_spell(&buffer, key);
    return graph_intern(printer->graph,
                        label_symbol(label_has_text(key) ? label_text(key) : buffer_text(&buffer)));
}

/* Brings together the edges whose labels are spelt alike, at the place of the first. */
static void merge_keys(Printer *printer, EdgeRange range)
{
    Arena *scratch = arena_child(printer->arena);
    uint32_t count = range.end - range.start;
    Edge *edges = arena_copy(scratch, printer->edges.at + range.start, count * sizeof *edges);
    uint64_t *places = arena_array(scratch, uint64_t, count);
    IdMap first_places = {0};
    for (uint32_t i = 0; i < count; i++) {
        edges[i].label = member_key(printer, edges[i].label);
        uint32_t *first = id_map_slot(scratch, &first_places, edges[i].label);
        *first = *first == NO_ID ? i : *first;
        places[i] = pair_key(*first, i);
    }
    sort_unique_keys(scratch, places, count);
    for (uint32_t i = 0; i < count; i++)
        printer->edges.at[range.start + i] = edges[(uint32_t)places[i]];
    arena_free(scratch);
}

static void push_member(Printer *printer, const char *key, LabelId value)
{
    Edge member = {graph_intern(printer->graph, label_symbol(text_of(key))),
                   graph_leaf(printer->graph, value)};
    vec_push(printer->arena, &printer->edges, member);
}

static EdgeRange lead_with_id_and_values(Printer *printer, EdgeRange range, uint32_t id)
{
    EdgeList *edges = &printer->edges;
    if (id)
        push_member(printer, "#id", graph_intern(printer->graph, label_integer(id)));
    for (uint32_t at = range.start; at < range.end; at++)
        if (edge_is_value(printer->graph, edges->at[at]))
            push_member(printer, VALUE_KEY, edges->at[at].label);
    for (uint32_t at = range.start; at < range.end; at++)
        if (!edge_is_value(printer->graph, edges->at[at]))
            vec_push(printer->arena, edges, edges->at[at]);
    uint32_t count = edges->count - range.end;
    memmove(edges->at + range.start, edges->at + range.end, count * sizeof *edges->at);
    edges->count = range.start + count;
    return (EdgeRange){range.start, edges->count};
}

EdgeRange members_arrange(Printer *printer, EdgeRange range, uint32_t id)
{
    bool adds_keys = id, has_like_keys = false;
    unsigned kinds = 0;
    for (uint32_t at = range.start; at < range.end; at++) {
        Label label = graph_label(printer->graph, printer->edges.at[at].label);
        if (edge_is_value(printer->graph, printer->edges.at[at])) {
            adds_keys = true;
        } else {
            kinds |= 1u << label.kind;
            has_like_keys |= label_has_text(label) && label.size && label.text[0] == '#';
        }
    }
    if (adds_keys)
        range = lead_with_id_and_values(printer, range, id);
    if ((kinds & (kinds - 1)) || (adds_keys && has_like_keys))
        merge_keys(printer, range);
    return range;
}
