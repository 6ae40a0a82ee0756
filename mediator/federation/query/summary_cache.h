/* Summaries of all of a site's inputs, which do not depend on where a query starts. When the budget is spent,
 * the one used longest ago goes. Safe from any thread. */
#pragma once

#include "proto/codec/message.h"
#include "split/names.h"

typedef struct SummaryCache SummaryCache;

typedef struct {
    NameHash program; /* of its bytes and its portable states */
    uint32_t slot;
    SiteVersion version;
    uint64_t epoch;
} SummaryKey;

SummaryCache *summary_cache_new(Arena *arena, size_t budget);

/* A copy; `at` is NULL if there is none. */
Text summary_cache_get(Arena *arena, SummaryCache *cache, const SummaryKey *key);

/* Takes the place of the same program's summary of an earlier version. */
void summary_cache_put(SummaryCache *cache, const SummaryKey *key, Text summary);
