/* Sorts labels by radix, on keys that lie beside their ids, so that a label's text is visited once for each
 * seven bytes that it shares with another and not once for each comparison. */
#include "base/sort.h"
#include "graph/label.h"

/* A key is the label's rank in 4 bits, and then a number, or some text and how much text is left. */
enum {
    RANK_SHIFT = 60,
    KEY_BYTES = 7,
    LEFT_BITS = 4,
    SHORT_RANGE = 40,
    DIGIT_BITS = 8,
    DIGITS = 1 << DIGIT_BITS
};

/* Labels that are still out of order among themselves. Their keys hold the text from `offset`. */
typedef struct {
    uint32_t start, count, offset;
} Range;

typedef struct {
    Arena *arena;
    const Labels *labels;
    LabelId *ids, *spare_ids;
    uint64_t *keys, *spare_keys;
    VEC(Range) pending;
} LabelSort;

static uint64_t text_key(Label label, uint32_t offset)
{
    uint32_t left = label.size - offset;
    uint64_t bits = 0;
    for (uint32_t i = 0; i < KEY_BYTES; i++)
        bits = bits << 8 | (i < left ? (uint8_t)label.text[offset + i] : 0);
    return (uint64_t)label.kind << RANK_SHIFT | bits << LEFT_BITS | (left > KEY_BYTES ? KEY_BYTES + 1 : left);
}

/* Never contradicts the canonical order. */
static uint64_t first_key(Label label)
{
    const uint64_t greatest = (1ull << RANK_SHIFT) - 1;
    if (label.kind == LABEL_INDEX)
        return (uint64_t)LABEL_INDEX << RANK_SHIFT |
               ((uint64_t)label.integer < greatest ? (uint64_t)label.integer : greatest);
    Label number;
    if (!label_as_number(label, &number))
        return text_key(label, 0);
    double value = number.kind == LABEL_REAL ? number.real : (double)number.integer;
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return (uint64_t)LABEL_INTEGER << RANK_SHIFT |
           (value < 0 ? ~bits : bits | 1ull << 63) >> (64 - RANK_SHIFT);
}

static int compare_ids(void *labels, uint32_t a, uint32_t b)
{
    return label_compare(labels_get(labels, a), labels_get(labels, b));
}

static void add_range(LabelSort *sort, Range range)
{
    if (range.count > 1)
        vec_push(sort->arena, &sort->pending, range);
}

static void break_tie(LabelSort *sort, Range range)
{
    LabelId *ids = sort->ids + range.start;
    uint64_t *keys = sort->keys + range.start, rank = keys[0] >> RANK_SHIFT;
    if (rank != LABEL_STRING && rank != LABEL_SYMBOL) {
        sort_ids(sort->arena, ids, range.count, compare_ids, (void *)sort->labels);
    } else if (keys[0] % (1 << LEFT_BITS) > KEY_BYTES) {
        range.offset += KEY_BYTES;
        for (uint32_t i = 0; i < range.count; i++) {
            labels_fetch_ahead(sort->labels, ids + i, range.count - i, range.offset);
            keys[i] = text_key(labels_get(sort->labels, ids[i]), range.offset);
        }
        add_range(sort, range);
    }
}

static void sort_by_insertion(LabelSort *sort, Range range)
{
    LabelId *ids = sort->ids + range.start;
    uint64_t *keys = sort->keys + range.start;
    for (uint32_t i = 1; i < range.count; i++) {
        uint64_t key = keys[i];
        LabelId id = ids[i];
        uint32_t j = i;
        for (; j > 0 && keys[j - 1] > key; j--) {
            keys[j] = keys[j - 1];
            ids[j] = ids[j - 1];
        }
        keys[j] = key;
        ids[j] = id;
    }
    for (uint32_t start = 0, end = 1; start < range.count; start = end++) {
        while (end < range.count && keys[end] == keys[start])
            end++;
        add_range(sort, (Range){range.start + start, end - start, range.offset});
    }
}

static void split_by_digit(LabelSort *sort, Range range, int shift)
{
    LabelId *ids = sort->ids + range.start;
    uint64_t *keys = sort->keys + range.start;
    uint32_t starts[DIGITS + 1] = {0};
    for (uint32_t i = 0; i < range.count; i++)
        starts[(keys[i] >> shift) % DIGITS + 1]++;
    for (uint32_t digit = 0; digit < DIGITS; digit++) {
        add_range(sort, (Range){range.start + starts[digit], starts[digit + 1], range.offset});
        starts[digit + 1] += starts[digit];
    }
    for (uint32_t i = 0; i < range.count; i++) {
        uint32_t place = starts[(keys[i] >> shift) % DIGITS]++;
        sort->spare_keys[place] = keys[i];
        sort->spare_ids[place] = ids[i];
    }
    memcpy(keys, sort->spare_keys, range.count * sizeof *keys);
    memcpy(ids, sort->spare_ids, range.count * sizeof *ids);
}

static void sort_range(LabelSort *sort, Range range)
{
    const uint64_t *keys = sort->keys + range.start;
    uint64_t varying = 0;
    for (uint32_t i = 1; i < range.count; i++)
        varying |= keys[i] ^ keys[0];
    if (!varying)
        break_tie(sort, range);
    else if (range.count <= SHORT_RANGE)
        sort_by_insertion(sort, range);
    else
        split_by_digit(sort, range, varying < DIGITS ? 0 : 64 - DIGIT_BITS - __builtin_clzll(varying));
}

void labels_sort(Arena *arena, const Labels *labels, LabelId *ids, size_t count)
{
    if (count < 2)
        return;
    Arena *scratch = arena_child(arena);
    LabelSort sort = {.arena = scratch,
                      .labels = labels,
                      .ids = ids,
                      .spare_ids = arena_alloc(scratch, count * sizeof *ids),
                      .keys = arena_alloc(scratch, count * sizeof *sort.keys),
                      .spare_keys = arena_alloc(scratch, count * sizeof *sort.keys)};
    for (size_t i = 0; i < count; i++)
        sort.keys[i] = first_key(labels_get(labels, ids[i]));
    add_range(&sort, (Range){0, (uint32_t)count, 0});
    while (sort.pending.count) {
        arena_tick(scratch);
        sort_range(&sort, vec_pop(&sort.pending));
    }
    arena_free(scratch);
}
