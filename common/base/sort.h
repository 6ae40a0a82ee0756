#pragma once

#include "base/arena.h"

/* Sorts the keys, drops repeats, and returns how many are left. Linear for long arrays. */
size_t sort_unique_keys(Arena *arena, uint64_t *keys, size_t count);

/* Sorts by the high 32 bits alone, and keeps the order of keys that share them. */
void sort_keys_by_high(Arena *arena, uint64_t *keys, size_t count);

/* A stable sort that is fastest when the ids come in a few sorted runs. `compare` may fail(). */
void sort_ids(Arena *arena, uint32_t *ids, size_t count,
              int (*compare)(void *context, uint32_t a, uint32_t b), void *context);
