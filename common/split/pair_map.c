#include "split/pair_map.h"

uint32_t *pair_map_add_page(Arena *arena, PairMap *map, uint32_t row, uint32_t page)
{
    vec_extend(arena, map, (size_t)row + 1);
    vec_extend(arena, &map->at[row], (size_t)page + 1);
    return map->at[row].at[page] = arena_array(arena, uint32_t, PAIR_PAGE);
}
