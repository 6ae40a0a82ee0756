#include "eval/tuples.h"

#include <string.h>

static uint64_t hash_row(const uint32_t *row, uint32_t width)
{
    uint64_t hash = 0;
    for (uint32_t i = 0; i < width; i++)
        hash = hash_mix(hash, row[i]);
    return hash;
}

uint32_t tuples_find(const Tuples *tuples, const uint32_t *row, uint32_t width)
{
    HashProbe probe = hash_probe(hash_row(row, width));
    for (uint32_t id; (id = hash_next(&tuples->index, &probe)) != NO_ID;)
        if (width == 0 || memcmp(tuples->words.at + (size_t)id * width, row, width * sizeof *row) == 0)
            return id;
    return NO_ID;
}

uint32_t tuples_intern(Arena *arena, Tuples *tuples, const uint32_t *row, uint32_t width)
{
    uint32_t id = tuples_find(tuples, row, width);
    if (id != NO_ID)
        return id;
    for (uint32_t i = 0; i < width; i++)
        vec_push(arena, &tuples->words, row[i]);
    id = tuples_count(tuples);
    hash_insert(arena, &tuples->index, hash_row(row, width), id);
    return id;
}
