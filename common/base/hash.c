#include "base/hash.h"

static void place(HashIndex *index, struct HashSlot slot)
{
    uint32_t position = slot.hash;
    while (index->slots[position & (index->capacity - 1)].id_plus_one)
        position++;
    index->slots[position & (index->capacity - 1)] = slot;
}

void hash_reserve(Arena *arena, HashIndex *index, size_t more)
{
    size_t needed = (index->count + more) * 3 / 2 + 1;
    if (needed <= index->capacity)
        return;
    size_t capacity = 8;
    while (capacity < needed)
        capacity *= 2;
    if (capacity > UINT32_MAX)
        fail(arena, ERROR_LIMIT, "a table would pass the limit of %u slots", 1u << 31);
    HashIndex grown = {arena_array(arena, struct HashSlot, capacity), index->count, (uint32_t)capacity};
    for (uint32_t i = 0; i < index->capacity; i++)
        if (index->slots[i].id_plus_one)
            place(&grown, index->slots[i]);
    hash_release(arena, index);
    *index = grown;
}

void hash_insert(Arena *arena, HashIndex *index, uint64_t hash, uint32_t id)
{
    hash_reserve(arena, index, 1);
    place(index, (struct HashSlot){(uint32_t)hash, id + 1});
    index->count++;
}

void hash_release(Arena *arena, HashIndex *index)
{
    arena_release(arena, index->slots, index->capacity * sizeof *index->slots);
    *index = (HashIndex){0};
}

static IdEntry *find_entry(const IdMap *map, uint64_t key)
{
    HashProbe probe = hash_probe(hash_mix(0, key));
    for (uint32_t id; (id = hash_next(&map->index, &probe)) != NO_ID;)
        if (map->entries.at[id].key == key)
            return &map->entries.at[id];
    return NULL;
}

uint32_t id_map_get(const IdMap *map, uint64_t key)
{
    const IdEntry *entry = find_entry(map, key);
    return entry ? entry->value : NO_ID;
}

uint32_t *id_map_slot(Arena *arena, IdMap *map, uint64_t key)
{
    IdEntry *entry = find_entry(map, key);
    if (!entry) {
        vec_reserve(arena, &map->entries, 1);
        hash_insert(arena, &map->index, hash_mix(0, key), map->entries.count);
        entry = &map->entries.at[map->entries.count++];
        *entry = (IdEntry){key, NO_ID};
    }
    return &entry->value;
}

bool id_map_add(Arena *arena, IdMap *map, uint64_t key)
{
    uint32_t *value = id_map_slot(arena, map, key);
    if (*value != NO_ID)
        return false;
    *value = map->entries.count - 1;
    return true;
}

void id_map_clear(IdMap *map)
{
    /* An entry lies in the run of slots that starts at its hash. */
    uint32_t mask = map->index.capacity - 1;
    for (uint32_t i = 0; i < map->entries.count; i++)
        for (uint32_t at = (uint32_t)hash_mix(0, map->entries.at[i].key);
             map->index.slots[at & mask].id_plus_one; at++)
            map->index.slots[at & mask].id_plus_one = 0;
    map->index.count = map->entries.count = 0;
}

void id_map_release(Arena *arena, IdMap *map)
{
    hash_release(arena, &map->index);
    vec_release(arena, &map->entries);
}
