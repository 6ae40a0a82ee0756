/* A map from (state, node) to a number, 0 at first. Pages appear as they are touched, so a small walk costs
 * little and a large one runs at the speed of an array. A zeroed map is empty. */
#pragma once

#include "base/vec.h"

enum { PAIR_PAGE_BITS = 8, PAIR_PAGE = 1 << PAIR_PAGE_BITS };

typedef VEC(uint32_t *) PairRow;

/* Two rows for each state, chosen by the node's top bit. */
typedef VEC(PairRow) PairMap;

uint32_t *pair_map_add_page(Arena *arena, PairMap *map, uint32_t row, uint32_t page)
    __attribute__((returns_nonnull));

static inline uint32_t *pair_map_page(const PairMap *map, uint32_t row, uint32_t page)
{
    return row < map->count && page < map->at[row].count ? map->at[row].at[page] : NULL;
}

static inline uint32_t pair_map_get(const PairMap *map, uint32_t state, uint32_t node)
{
    const uint32_t *page = pair_map_page(map, state * 2 + (node >> 31), (node & INT32_MAX) >> PAIR_PAGE_BITS);
    return page ? page[node % PAIR_PAGE] : 0;
}

/* The slot never moves. */
static inline uint32_t *pair_map_slot(Arena *arena, PairMap *map, uint32_t state, uint32_t node)
{
    uint32_t row = state * 2 + (node >> 31), number = (node & INT32_MAX) >> PAIR_PAGE_BITS;
    uint32_t *page = pair_map_page(map, row, number);
    return (page ? page : pair_map_add_page(arena, map, row, number)) + node % PAIR_PAGE;
}
