#include "base/sort.h"
#include "split/walk/harvest.h"

typedef struct {
    Arena *scratch;
    Harvest *harvest;
    PairMap places; /* by label: its place in the piece, plus one */
    KeyList labels;
} Encoder;

/* Made labels take the map's second row, which keeps both rows dense. */
static uint32_t *place_of(Encoder *encoder, LabelId label)
{
    return pair_map_slot(encoder->scratch, &encoder->places, (label & MADE_LABEL) != 0, label & ~MADE_LABEL);
}

static void use_label(Encoder *encoder, LabelId label)
{
    uint32_t *place = place_of(encoder, label);
    if (!*place) {
        *place = 1;
        vec_push(encoder->scratch, &encoder->labels, label);
    }
}

/* In order of id, which for the packed labels is their canonical order. */
static void encode_labels(Encoder *encoder, const Fragment *fragment, const Labels *made_labels)
{
    Harvest *harvest = encoder->harvest;
    for (uint32_t i = 0; i < harvest->triples.count; i++) {
        Edge edge = harvest->triples.at[i].edge;
        use_label(encoder, edge.label);
        if (edge.target & LEAF_BIT)
            use_label(encoder, edge.target & ~LEAF_BIT);
    }
    sort_unique_keys(encoder->scratch, encoder->labels.at, encoder->labels.count);
    LabelWriter writer = {.arena = harvest->arena, .columns = &harvest->piece.labels};
    for (uint32_t i = 0; i < encoder->labels.count; i++) {
        LabelId id = (LabelId)encoder->labels.at[i];
        *place_of(encoder, id) = i + 1;
        label_columns_add(&writer, id & MADE_LABEL ? labels_get(made_labels, id & ~MADE_LABEL)
                                                   : fragment_label(fragment, id));
    }
}

typedef struct {
    uint32_t scalar, node;
} LastTargets;

static uint64_t encode_target(LastTargets *last, NodeId target)
{
    if (target == EMPTY_NODE)
        return 0;
    uint32_t *before = target & LEAF_BIT ? &last->scalar : &last->node;
    uint64_t difference = zigzag((uint64_t)(target & ~LEAF_BIT) - *before);
    *before = target & ~LEAF_BIT;
    return 2 * difference + (target & LEAF_BIT ? 1 : 2);
}

static void encode_edges(Encoder *encoder)
{
    Harvest *harvest = encoder->harvest;
    Piece *piece = &harvest->piece;
    uint32_t count = harvest->triples.count;
    uint64_t *keys = arena_alloc(encoder->scratch, count * sizeof *keys);
    for (uint32_t i = 0; i < count; i++)
        keys[i] = pair_key(harvest->triples.at[i].source, i);
    sort_keys_by_high(encoder->scratch, keys, count);
    LastTargets *last = arena_array(encoder->scratch, LastTargets, encoder->labels.count);
    vec_reserve(harvest->arena, &piece->edge_labels, count);
    vec_reserve(harvest->arena, &piece->edge_targets, count);

    for (uint32_t first = 0, end = 0, last_source = 0; first < count; first = end) {
        NodeId source = key_high(keys[first]);
        for (; end < count && key_high(keys[end]) == source; end++) {
            Edge edge = harvest->triples.at[key_low(keys[end])].edge;
            if (edge.target & LEAF_BIT)
                edge.target = LEAF_BIT | (*place_of(encoder, edge.target & ~LEAF_BIT) - 1);
            keys[end] = pair_key(*place_of(encoder, edge.label) - 1, edge.target);
        }
        uint32_t degree = (uint32_t)sort_unique_keys(encoder->scratch, keys + first, end - first);
        vec_push(harvest->arena, &piece->source_gaps, source - last_source);
        vec_push(harvest->arena, &piece->degrees, degree);
        last_source = source;
        for (uint32_t i = first, last_label = 0; i < first + degree; i++) {
            uint32_t label = key_high(keys[i]);
            piece->edge_labels.at[piece->edge_labels.count++] = label - last_label;
            piece->edge_targets.at[piece->edge_targets.count++] =
                encode_target(&last[label], key_low(keys[i]));
            last_label = label;
        }
    }
}

static void encode_markers(Encoder *encoder, Terminals markers, KeyList *ports, Ids *nodes)
{
    terminals_sort(encoder->scratch, markers);
    for (uint32_t i = 0; i < markers.count; i++) {
        vec_push(encoder->harvest->arena, ports, markers.at[i].port);
        vec_push(encoder->harvest->arena, nodes, markers.at[i].vertex);
    }
}

Piece harvest_encode(Harvest *harvest, const Fragment *fragment, const Labels *made_labels)
{
    Encoder encoder = {.scratch = arena_child(harvest->arena), .harvest = harvest};
    Piece *piece = &harvest->piece;
    encode_labels(&encoder, fragment, made_labels);
    encode_edges(&encoder);
    encode_markers(&encoder, harvest->inputs, &piece->inputs, &piece->input_nodes);
    encode_markers(&encoder, harvest->outputs, &piece->outputs, &piece->output_nodes);
    piece->passed.count = (uint32_t)sort_unique_keys(encoder.scratch, piece->passed.at, piece->passed.count);
    arena_free(encoder.scratch);
    return *piece;
}
