#include "base/sort.h"
#include "graph/label.h"

void labels_init(Labels *labels, Arena *arena)
{
    *labels = (Labels){.arena = arena};
    labels_intern(labels, (Label){.kind = LABEL_EPSILON});
}

void labels_reserve(Labels *labels, size_t more)
{
    vec_reserve(labels->arena, &labels->all, more);
    hash_reserve(labels->arena, &labels->index, more);
}

static LabelId find_hashed(const Labels *labels, Label label, uint64_t hash)
{
    HashProbe probe = hash_probe(hash);
    for (LabelId id; (id = hash_next(&labels->index, &probe)) != NO_ID;)
        if (label_equal(labels->all.at[id], label))
            return id;
    return NO_ID;
}

LabelId labels_find(const Labels *labels, Label label)
{
    if (label.kind == LABEL_INDEX && (uint64_t)label.integer < labels->positions.count)
        return labels->positions.at[label.integer];
    return label.size > MAX_LABEL_BYTES ? NO_ID : find_hashed(labels, label, label_hash(label));
}

uint64_t labels_expect(const Labels *labels, Label label)
{
    if (label.size > MAX_LABEL_BYTES)
        fail(labels->arena, ERROR_LIMIT, "a text passes the limit of %d bytes", MAX_LABEL_BYTES);
    uint64_t hash = label_hash(label);
    if (labels->index.count)
        __builtin_prefetch(&labels->index.slots[hash & (labels->index.capacity - 1)]);
    return hash;
}

static LabelId add_label(Labels *labels, Label label)
{
    if (label_has_text(label))
        label.text = arena_copy(labels->arena, label.text, label.size);
    vec_push(labels->arena, &labels->all, label);
    return labels->all.count - 1;
}

static LabelId intern_next_position(Labels *labels, Label label)
{
    LabelId id = labels->has_stray_position ? find_hashed(labels, label, label_hash(label)) : NO_ID;
    vec_reserve(labels->arena, &labels->positions, 1);
    vec_push(labels->arena, &labels->positions, id == NO_ID ? add_label(labels, label) : id);
    return vec_last(&labels->positions);
}

LabelId labels_intern_expected(Labels *labels, Label label, uint64_t expected)
{
    if (label.kind == LABEL_INDEX && (uint64_t)label.integer <= labels->positions.count)
        return label.integer < labels->positions.count ? labels->positions.at[label.integer]
                                                       : intern_next_position(labels, label);
    LabelId id = find_hashed(labels, label, expected);
    if (id == NO_ID) {
        id = add_label(labels, label);
        hash_insert(labels->arena, &labels->index, expected, id);
        labels->has_stray_position |= label.kind == LABEL_INDEX;
    }
    return id;
}

LabelId labels_intern(Labels *labels, Label label)
{
    bool in_turn = label.kind == LABEL_INDEX && (uint64_t)label.integer <= labels->positions.count;
    return labels_intern_expected(labels, label, in_turn ? 0 : labels_expect(labels, label));
}

typedef struct {
    const Labels *labels;
    const LabelId *ids;
    uint64_t *keys;
} LabelSort;

/* A number that never contradicts the canonical order, and settles most comparisons without the text. */
static uint64_t sort_key(Label label)
{
    Label number;
    uint64_t bits = 0;
    if (label.kind == LABEL_INDEX)
        return (uint64_t)LABEL_INDEX << 60 | (uint64_t)label.integer >> 4;
    if (label_as_number(label, &number)) {
        double value = number.kind == LABEL_REAL ? number.real : (double)number.integer;
        memcpy(&bits, &value, sizeof bits);
        return (uint64_t)LABEL_INTEGER << 60 | (value < 0 ? ~bits : bits | 1ull << 63) >> 4;
    }
    for (uint32_t i = 0; i < label.size && i < 8; i++)
        bits |= (uint64_t)(uint8_t)label.text[i] << (56 - 8 * i);
    return (uint64_t)label.kind << 60 | bits >> 4;
}

static int compare_positions(void *context, uint32_t a, uint32_t b)
{
    const LabelSort *sort = context;
    if (sort->keys[a] != sort->keys[b])
        return sort->keys[a] < sort->keys[b] ? -1 : 1;
    Label x = labels_get(sort->labels, sort->ids[a]), y = labels_get(sort->labels, sort->ids[b]);
    return sort->keys[a] >> 60 == LABEL_STRING ? text_compare(label_text(x), label_text(y))
                                               : label_compare(x, y);
}

void labels_sort(Arena *arena, const Labels *labels, LabelId *ids, size_t count)
{
    if (count < 2)
        return;
    Arena *scratch = arena_child(arena);
    LabelSort sort = {labels, arena_copy(scratch, ids, count * sizeof *ids),
                      arena_alloc(scratch, count * sizeof *sort.keys)};
    for (size_t i = 0; i < count; i++) {
        sort.keys[i] = sort_key(labels_get(labels, ids[i]));
        ids[i] = (uint32_t)i;
    }
    sort_ids(scratch, ids, count, compare_positions, &sort);
    for (size_t i = 0; i < count; i++)
        ids[i] = sort.ids[ids[i]];
    arena_free(scratch);
}
