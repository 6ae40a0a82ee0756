/* Numbers rows of ids, all of one width, in the order they come. A zeroed table is empty. */
#pragma once

#include "base/hash.h"

typedef struct {
    HashIndex index;
    Ids words; /* the rows, end to end */
} Tuples;

static inline uint32_t tuples_count(const Tuples *tuples)
{
    return tuples->index.count;
}

/* The row's number, or NO_ID. */
uint32_t tuples_find(const Tuples *tuples, const uint32_t *row, uint32_t width);
uint32_t tuples_intern(Arena *arena, Tuples *tuples, const uint32_t *row, uint32_t width);
