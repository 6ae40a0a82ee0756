/* Shares the process's few sockets among sites and threads. Safe from any thread.
 *
 * Each site has two queues: one for its heartbeat lane, one for the rest. A lane is held for one call. When
 * all lanes are in use, they move from the queues that have most to those that have fewest, so every queue is
 * served and waves never wait on each other in a cycle.
 */
#pragma once

#include "proto/wire/lane.h"

/* nanomsg allows a process 512 sockets. */
enum { MAX_LANES = 500, MAX_LANES_PER_SITE = 16 };

typedef struct LanePool LanePool;

/* One call's place in a queue, and then its hold on a lane. It starts zeroed and must not move. */
typedef struct Claim {
    struct Claim *next;
    struct LaneQueue *queue;
    _Atomic(struct LaneSlot *) slot;
    int wake;
} Claim;

/* Lives until the arena is freed. */
LanePool *lane_pool_new(Arena *arena, size_t lanes);

/* Takes a lane or joins the queue. `*wake` is an eventfd, made here if it is -1 and there is need, that is
 * written when the turn comes. */
void lane_pool_claim(Arena *arena, LanePool *pool, const Endpoint *endpoint, bool urgent, Claim *claim,
                     int *wake);

/* The claim's lane, or NULL while it waits. */
Lane *claim_lane(Claim *claim);

/* Gives the lane back, or leaves the queue. Harmless on a claim that is not made. */
void lane_pool_release(LanePool *pool, Claim *claim);

/* Closes a site's lanes: idle ones now, the others as they are released. */
void lane_pool_forget(LanePool *pool, const Endpoint *endpoint);
