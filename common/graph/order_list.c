/* A search tree whose tags spell the path from the root. A lopsided subtree is rebuilt whole, which keeps
 * every path short enough for a tag, and so bounds the recursion here too. */
#include "graph/order_list.h"

enum { TAG_BITS = 64 };

static uint64_t child_tag(uint64_t tag, bool right)
{
    uint64_t step = (tag & -tag) >> 1;
    return right ? tag + step : tag - step;
}

static void flatten(OrderList *list, uint32_t entry)
{
    for (; entry; entry = list->entries.at[entry].children[1]) {
        flatten(list, list->entries.at[entry].children[0]);
        list->flattened.at[list->flattened.count++] = entry;
    }
}

static uint32_t build_balanced(OrderEntry *entries, const uint32_t *sorted, uint32_t count, uint64_t tag)
{
    if (count == 0)
        return 0;
    uint32_t half = count / 2;
    OrderEntry *entry = &entries[sorted[half]];
    entry->tag = tag;
    entry->size = count;
    entry->children[0] = build_balanced(entries, sorted, half, child_tag(tag, false));
    entry->children[1] = build_balanced(entries, sorted + half + 1, count - half - 1, child_tag(tag, true));
    return sorted[half];
}

static bool is_lopsided(const OrderEntry *entries, const OrderEntry *entry)
{
    uint64_t left = entries[entry->children[0]].size, right = entries[entry->children[1]].size;
    return (left > right ? left : right) * 10 > (uint64_t)entry->size * 7;
}

uint32_t order_list_insert(Arena *arena, OrderList *list, uint32_t item,
                           int (*compare)(void *context, uint32_t a, uint32_t b), void *context)
{
    vec_extend(arena, &list->entries, 1);
    vec_reserve(arena, &list->entries, 1);
    list->flattened.count = 0;
    vec_reserve(arena, &list->flattened, list->entries.count);
    OrderEntry *entries = list->entries.at;

    uint32_t *path[TAG_BITS], depth = 0, *place = &list->root;
    uint64_t tag = 1ull << (TAG_BITS - 1);
    while (*place) {
        bool right = compare(context, item, entries[*place].item) > 0;
        path[depth++] = place;
        tag = child_tag(tag, right);
        place = &entries[*place].children[right];
    }
    uint32_t added = *place = list->entries.count++;
    entries[added] = (OrderEntry){.tag = tag, .item = item, .size = 1};
    for (uint32_t i = 0; i < depth; i++)
        entries[*path[i]].size++;
    for (uint32_t i = 0; i < depth; i++)
        if (is_lopsided(entries, &entries[*path[i]])) {
            flatten(list, *path[i]);
            *path[i] =
                build_balanced(entries, list->flattened.at, list->flattened.count, entries[*path[i]].tag);
            break;
        }
    return added;
}
