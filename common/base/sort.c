#include "base/sort.h"

#include <string.h>

#include "base/vec.h"

enum { SHORT_KEYS = 48, SHORT_RUN = 8, DIGIT_BITS = 8, DIGITS = 1 << DIGIT_BITS };

static void insertion_sort(uint64_t *keys, size_t count)
{
    for (size_t i = 1; i < count; i++) {
        uint64_t key = keys[i];
        size_t j = i;
        for (; j > 0 && keys[j - 1] > key; j--)
            keys[j] = keys[j - 1];
        keys[j] = key;
    }
}

static void radix_sort(Arena *arena, uint64_t *keys, size_t count, uint64_t bits)
{
    uint64_t varying = 0;
    bool sorted = true;
    for (size_t i = 1; i < count; i++) {
        varying |= (keys[i] ^ keys[0]) & bits;
        sorted &= (keys[i - 1] & bits) <= (keys[i] & bits);
    }
    if (sorted)
        return;
    uint64_t nearby[512];
    uint64_t *spare = count <= COUNT_OF(nearby) ? nearby : arena_alloc(arena, count * sizeof *keys);
    uint64_t *from = keys, *to = spare;
    while (varying) {
        int shift = __builtin_ctzll(varying);
        varying &= ~((uint64_t)(DIGITS - 1) << shift);
        size_t starts[DIGITS + 1] = {0};
        for (size_t i = 0; i < count; i++)
            starts[(from[i] >> shift) % DIGITS + 1]++;
        for (size_t digit = 1; digit < DIGITS; digit++)
            starts[digit] += starts[digit - 1];
        for (size_t i = 0; i < count; i++)
            to[starts[(from[i] >> shift) % DIGITS]++] = from[i];
        uint64_t *filled = to;
        to = from;
        from = filled;
    }
    if (from != keys)
        memcpy(keys, from, count * sizeof *keys);
    if (spare != nearby)
        arena_release(arena, spare, count * sizeof *keys);
}

size_t sort_unique_keys(Arena *arena, uint64_t *keys, size_t count)
{
    if (count <= SHORT_KEYS)
        insertion_sort(keys, count);
    else
        radix_sort(arena, keys, count, UINT64_MAX);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (kept == 0 || keys[kept - 1] != keys[i])
            keys[kept++] = keys[i];
    return kept;
}

void sort_keys_by_high(Arena *arena, uint64_t *keys, size_t count)
{
    radix_sort(arena, keys, count, (uint64_t)UINT32_MAX << 32);
}

typedef struct {
    int (*compare)(void *context, uint32_t a, uint32_t b);
    void *context;
} Comparison;

/* The end of the sorted run at `start`, which is first lengthened by insertion if it is short. */
static size_t take_run(Comparison by, uint32_t *ids, size_t start, size_t count)
{
    size_t end = start + 1;
    for (; end < count; end++) {
        uint32_t id = ids[end];
        if (by.compare(by.context, ids[end - 1], id) <= 0)
            continue;
        if (end - start >= SHORT_RUN)
            break;
        size_t at = end;
        do {
            ids[at] = ids[at - 1];
            at--;
        } while (at > start && by.compare(by.context, ids[at - 1], id) > 0);
        ids[at] = id;
    }
    return end;
}

static void merge(Comparison by, uint32_t *ids, uint32_t *spare, size_t start, size_t middle, size_t end)
{
    size_t left_count = middle - start, left = 0, right = middle, to = start;
    memcpy(spare, ids + start, left_count * sizeof *ids);
    while (left < left_count && right < end)
        ids[to++] = by.compare(by.context, spare[left], ids[right]) <= 0 ? spare[left++] : ids[right++];
    memcpy(ids + to, spare + left, (left_count - left) * sizeof *ids);
}

void sort_ids(Arena *arena, uint32_t *ids, size_t count,
              int (*compare)(void *context, uint32_t a, uint32_t b), void *context)
{
    Comparison by = {compare, context};
    size_t end = count ? take_run(by, ids, 0, count) : 0;
    if (end == count)
        return;
    Arena *scratch = arena_child(arena);
    uint32_t *spare = arena_alloc(scratch, count * sizeof *ids);

    /* Each waiting run is over twice as long as the next, so 64 are enough. */
    size_t starts[65] = {0}, runs = 1;
    while (end < count) {
        starts[runs++] = end;
        end = take_run(by, ids, end, count);
        while (runs > 1 &&
               (end == count || starts[runs - 1] - starts[runs - 2] <= 2 * (end - starts[runs - 1]))) {
            merge(by, ids, spare, starts[runs - 2], starts[runs - 1], end);
            runs--;
        }
        arena_tick(arena);
    }
    arena_free(scratch);
}
