#include "mediator/federation/query/summary_cache.h"

#include <pthread.h>
#include <stdlib.h>
#include <sys/queue.h>

enum { CHAINS = 1024 };

typedef struct Entry {
    LIST_ENTRY(Entry) in_chain;
    TAILQ_ENTRY(Entry) by_age;
    SummaryKey key;
    size_t size;
    char bytes[];
} Entry;

struct SummaryCache {
    pthread_mutex_t mutex;
    size_t budget, used;
    TAILQ_HEAD(, Entry) by_age; /* the oldest first */
    LIST_HEAD(Chain, Entry) chains[CHAINS];
};

static void drop(SummaryCache *cache, Entry *entry)
{
    LIST_REMOVE(entry, in_chain);
    TAILQ_REMOVE(&cache->by_age, entry, by_age);
    cache->used -= sizeof *entry + entry->size;
    free(entry);
}

static void shrink_to(SummaryCache *cache, size_t size)
{
    for (Entry *entry = TAILQ_FIRST(&cache->by_age), *next; entry && cache->used > size; entry = next) {
        next = TAILQ_NEXT(entry, by_age);
        drop(cache, entry);
    }
}

static void close_cache(void *resource)
{
    SummaryCache *cache = resource;
    shrink_to(cache, 0);
    pthread_mutex_destroy(&cache->mutex);
}

SummaryCache *summary_cache_new(Arena *arena, size_t budget)
{
    SummaryCache *cache = arena_struct(arena, SummaryCache);
    cache->budget = budget;
    pthread_mutex_init(&cache->mutex, NULL);
    TAILQ_INIT(&cache->by_age);
    arena_defer(arena, close_cache, cache);
    return cache;
}

static struct Chain *chain_of(SummaryCache *cache, const SummaryKey *key)
{
    return &cache->chains[(key->program.words[0] + key->slot) % CHAINS];
}

/* The entry for the program and the site, of whichever version. */
static Entry *find(SummaryCache *cache, const SummaryKey *key)
{
    Entry *entry = LIST_FIRST(chain_of(cache, key));
    while (entry && !(entry->key.slot == key->slot && name_hash_equal(entry->key.program, key->program)))
        entry = LIST_NEXT(entry, in_chain);
    return entry;
}

typedef struct {
    const Entry *entry;
    Text copy;
} Copying;

static void copy_entry(Arena *arena, void *context)
{
    Copying *copying = context;
    copying->copy = text_copy(arena, (Text){copying->entry->bytes, copying->entry->size});
}

Text summary_cache_get(Arena *arena, SummaryCache *cache, const SummaryKey *key)
{
    Error error = {0};
    pthread_mutex_lock(&cache->mutex);
    Entry *entry = find(cache, key);
    Copying copying = {entry, {0}};
    if (entry && version_equal(entry->key.version, key->version) && entry->key.epoch == key->epoch) {
        TAILQ_REMOVE(&cache->by_age, entry, by_age);
        TAILQ_INSERT_TAIL(&cache->by_age, entry, by_age);
        arena_try(arena, copy_entry, &copying, &error);
    }
    pthread_mutex_unlock(&cache->mutex);
    if (error.code != ERROR_NONE)
        fail_with(arena, &error);
    return copying.copy;
}

void summary_cache_put(SummaryCache *cache, const SummaryKey *key, Text summary)
{
    size_t size = sizeof(Entry) + summary.size;
    Entry *entry = size <= cache->budget ? malloc(size) : NULL;
    if (!entry)
        return;
    entry->key = *key;
    entry->size = summary.size;
    memcpy(entry->bytes, summary.at, summary.size);
    pthread_mutex_lock(&cache->mutex);
    Entry *older = find(cache, key);
    if (older)
        drop(cache, older);
    shrink_to(cache, cache->budget - size);
    LIST_INSERT_HEAD(chain_of(cache, key), entry, in_chain);
    TAILQ_INSERT_TAIL(&cache->by_age, entry, by_age);
    cache->used += size;
    pthread_mutex_unlock(&cache->mutex);
}
