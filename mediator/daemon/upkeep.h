/* The two threads that look after the federation: one sends heartbeats, and the other links and refreshes
 * after each. They are apart so that a long relinking never delays noticing that a site is down. */
#pragma once

#include "federation/federation.h"

typedef struct {
    double interval; /* seconds from the start of one heartbeat to the next */
    double timeout;  /* for one pass of maintenance */
    size_t memory;   /* likewise */
} UpkeepLimits;

typedef struct Upkeep Upkeep;

/* Returns after a first heartbeat, so that the sites' states are known. Runs until the arena is freed. */
Upkeep *upkeep_start(Arena *arena, Federation *federation, UpkeepLimits limits, const Log *log);

/* Sends the next heartbeat now, because heartbeats carry cancellations. From any thread. */
void upkeep_hurry(Upkeep *upkeep);
