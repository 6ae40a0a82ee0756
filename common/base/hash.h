/* Hash tables. A zeroed table is empty. One table always grows in the same arena. */
#pragma once

#include "base/vec.h"

static inline uint64_t hash_mix(uint64_t seed, uint64_t value)
{
    __uint128_t product =
        (__uint128_t)(seed * 0xD6E8FEB86659FD93u ^ value ^ 0x2D358DCCAA6C78A5u) * 0x9E3779B97F4A7C15u;
    return (uint64_t)(product >> 64) ^ (uint64_t)product;
}

static inline uint64_t pair_key(uint32_t high, uint32_t low)
{
    return (uint64_t)high << 32 | low;
}

static inline uint32_t key_high(uint64_t key)
{
    return (uint32_t)(key >> 32);
}

static inline uint32_t key_low(uint64_t key)
{
    return (uint32_t)key;
}

/* Finds items that the caller stores, by their hash:
 *
 *     HashProbe probe = hash_probe(hash);
 *     for (uint32_t id; (id = hash_next(&index, &probe)) != NO_ID;)
 *         if (same(items[id], wanted)) ...
 */
typedef struct {
    struct HashSlot {
        uint32_t hash, id_plus_one;
    } * slots;
    uint32_t count, capacity;
} HashIndex;

typedef struct {
    uint32_t hash, position;
} HashProbe;

static inline HashProbe hash_probe(uint64_t hash)
{
    return (HashProbe){(uint32_t)hash, (uint32_t)hash};
}

static inline uint32_t hash_next(const HashIndex *index, HashProbe *probe)
{
    if (!index->count)
        return NO_ID;
    for (;;) {
        struct HashSlot slot = index->slots[probe->position++ & (index->capacity - 1)];
        if (!slot.id_plus_one || slot.hash == probe->hash)
            return slot.id_plus_one - 1;
    }
}

void hash_insert(Arena *arena, HashIndex *index, uint64_t hash, uint32_t id);
void hash_reserve(Arena *arena, HashIndex *index, size_t more);
void hash_release(Arena *arena, HashIndex *index);

/* A map from 64-bit keys to ids, which lists its entries in the order they came. */
typedef struct {
    uint64_t key;
    uint32_t value;
} IdEntry;

typedef struct {
    HashIndex index;
    VEC(IdEntry) entries;
} IdMap;

/* The key's value, or NO_ID. */
uint32_t id_map_get(const IdMap *map, uint64_t key);

/* Where the key's value is kept, which is NO_ID for a new key. Valid until the next key is added. */
uint32_t *id_map_slot(Arena *arena, IdMap *map, uint64_t key);

/* Uses the map as a set. Returns whether the key is new. */
bool id_map_add(Arena *arena, IdMap *map, uint64_t key);

/* Empties the map and keeps its memory, in time that follows its entries and not its capacity. */
void id_map_clear(IdMap *map);
void id_map_release(Arena *arena, IdMap *map);
