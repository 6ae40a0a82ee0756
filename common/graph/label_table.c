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
