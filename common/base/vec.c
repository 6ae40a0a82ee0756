#include "base/vec.h"

void *vec_grown(Arena *arena, void *items, uint32_t *capacity, size_t needed, size_t item_size)
{
    if (needed >= NO_ID)
        fail(arena, ERROR_LIMIT, "a list would pass the limit of %u items", NO_ID - 1);
    size_t wanted = *capacity ? (size_t)*capacity * 2 : 4;
    if (wanted < needed || wanted >= NO_ID)
        wanted = needed;
    items = arena_resize(arena, items, *capacity * item_size, wanted * item_size);
    *capacity = (uint32_t)wanted;
    return items;
}
