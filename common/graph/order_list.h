/* A sorted list that takes insertions in O(log n) comparisons and compares two of its entries in one step. */
#pragma once

#include "base/vec.h"

typedef struct {
    uint64_t tag; /* grows along the list; changes as others are inserted */
    uint32_t item, size, children[2];
} OrderEntry;

/* A zeroed list is empty. Entry 0 stands for none. */
typedef struct {
    VEC(OrderEntry) entries;
    uint32_t root;
    Ids flattened;
} OrderList;

/* Returns the item's entry. `compare` may read the list but not change it. */
uint32_t order_list_insert(Arena *arena, OrderList *list, uint32_t item,
                           int (*compare)(void *context, uint32_t a, uint32_t b), void *context);
