#include "proto/wire/lane_pool.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/eventfd.h>

#include "base/clock.h"

/* A lane idle for this long goes to any queue that wants one. */
enum { UNWANTED_SECONDS = 5 };

typedef struct LaneSlot {
    Lane lane;
    struct LaneSlot *next; /* among the idle or the unused */
    double idle_since;
    bool moved; /* it came from another queue, and its holder has still to hang up */
} LaneSlot;

/* It exists while it has lanes or claims. It never has both idle lanes and waiting claims. */
typedef struct LaneQueue {
    struct LaneQueue *next;
    Endpoint endpoint;
    uint64_t hash;
    bool urgent, forgotten;
    size_t lanes;
    LaneSlot *idle; /* the latest used first */
    Claim *waiting; /* the oldest first */
} LaneQueue;

struct LanePool {
    pthread_mutex_t lock;
    LaneQueue *queues;
    LaneSlot *slots, *unused;
    size_t slot_count;
};

static void lane_pool_free(void *resource)
{
    LanePool *pool = resource;
    for (size_t i = 0; i < pool->slot_count; i++)
        lane_reset(&pool->slots[i].lane);
    for (LaneQueue *queue = pool->queues, *next; queue; queue = next) {
        next = queue->next;
        free(queue);
    }
    pthread_mutex_destroy(&pool->lock);
}

static void push_slot(LaneSlot **list, LaneSlot *slot)
{
    slot->next = *list;
    *list = slot;
}

static LaneSlot *pop_slot(LaneSlot **list)
{
    LaneSlot *slot = *list;
    *list = slot->next;
    return slot;
}

LanePool *lane_pool_new(Arena *arena, size_t lanes)
{
    LanePool *pool = arena_struct(arena, LanePool);
    pool->slots = arena_array(arena, LaneSlot, lanes);
    pool->slot_count = lanes;
    for (size_t i = 0; i < lanes; i++)
        push_slot(&pool->unused, &pool->slots[i]);
    pthread_mutex_init(&pool->lock, NULL);
    arena_defer(arena, lane_pool_free, pool);
    return pool;
}

static bool leads_to(const LaneQueue *queue, const Endpoint *endpoint)
{
    return !queue->forgotten && strcmp(queue->endpoint.address, endpoint->address) == 0 &&
           memcmp(queue->endpoint.key, endpoint->key, sizeof endpoint->key) == 0;
}

static LaneQueue *queue_for(LanePool *pool, const Endpoint *endpoint, bool urgent)
{
    uint64_t hash = text_hash(text_of(endpoint->address));
    for (LaneQueue *queue = pool->queues; queue; queue = queue->next)
        if (queue->hash == hash && queue->urgent == urgent && leads_to(queue, endpoint))
            return queue;
    LaneQueue *queue = malloc(sizeof *queue);
    if (queue) {
        *queue = (LaneQueue){.next = pool->queues, .endpoint = *endpoint, .hash = hash, .urgent = urgent};
        pool->queues = queue;
    }
    return queue;
}

static void drop_if_empty(LanePool *pool, LaneQueue *queue)
{
    if (queue->lanes || queue->waiting)
        return;
    LaneQueue **link = &pool->queues;
    while (*link != queue)
        link = &(*link)->next;
    *link = queue->next;
    free(queue);
}

static bool may_grow(const LaneQueue *queue)
{
    return queue->lanes < (queue->urgent ? 1 : MAX_LANES_PER_SITE);
}

/* Whether moving a lane makes the shares more even. A queue with none may take another's last, except a
 * heartbeat lane. */
static bool is_fair_move(const LaneQueue *from, const LaneQueue *to)
{
    return from->lanes > to->lanes + 1 || (to->lanes == 0 && !from->urgent);
}

/* Takes an idle lane from the queue that can best spare one. */
static LaneSlot *take_from_another(LanePool *pool, const LaneQueue *to)
{
    double unwanted_before = clock_now() - UNWANTED_SECONDS;
    LaneQueue *best = NULL;
    for (LaneQueue *from = pool->queues; from; from = from->next)
        if (from->idle && (is_fair_move(from, to) || from->idle->idle_since < unwanted_before) &&
            (!best || from->lanes > best->lanes))
            best = from;
    if (!best)
        return NULL;
    LaneSlot *slot = pop_slot(&best->idle);
    best->lanes--;
    drop_if_empty(pool, best);
    return slot;
}

static LaneSlot *find_slot(LanePool *pool, LaneQueue *queue)
{
    if (queue->idle)
        return pop_slot(&queue->idle);
    if (!may_grow(queue))
        return NULL;
    LaneSlot *slot = pool->unused ? pop_slot(&pool->unused) : take_from_another(pool, queue);
    if (slot) {
        slot->moved = true;
        queue->lanes++;
    }
    return slot;
}

/* Returns 0, or why the claim cannot be made. */
static int make_claim(LanePool *pool, LaneQueue *queue, Claim *claim, int *wake)
{
    LaneSlot *slot = find_slot(pool, queue);
    if (!slot && *wake < 0)
        *wake = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (!slot && *wake < 0) {
        int cause = errno;
        drop_if_empty(pool, queue);
        return cause;
    }
    *claim = (Claim){.queue = queue, .slot = slot, .wake = *wake};
    if (!slot) {
        Claim **last = &queue->waiting;
        while (*last)
            last = &(*last)->next;
        *last = claim;
    }
    return 0;
}

void lane_pool_claim(Arena *arena, LanePool *pool, const Endpoint *endpoint, bool urgent, Claim *claim,
                     int *wake)
{
    pthread_mutex_lock(&pool->lock);
    LaneQueue *queue = queue_for(pool, endpoint, urgent);
    int cause = queue ? make_claim(pool, queue, claim, wake) : ENOMEM;
    pthread_mutex_unlock(&pool->lock);
    if (cause)
        fail(arena, ERROR_LIMIT, "cannot wait for a connection to %s: %s", endpoint->address,
             strerror(cause));
}

Lane *claim_lane(Claim *claim)
{
    LaneSlot *slot = atomic_load(&claim->slot);
    if (!slot)
        return NULL;
    if (slot->moved)
        lane_reset(&slot->lane);
    slot->moved = false;
    return &slot->lane;
}

/* The queue that a lane of `from` should serve next, or NULL when nobody waits for it. */
static LaneQueue *next_in_turn(const LanePool *pool, LaneQueue *from)
{
    LaneQueue *neediest = NULL;
    if (!pool->unused)
        for (LaneQueue *queue = pool->queues; queue; queue = queue->next)
            if (queue != from && queue->waiting && may_grow(queue) &&
                (!neediest || queue->lanes <= neediest->lanes))
                neediest = queue;
    if (neediest && (is_fair_move(from, neediest) || (from->forgotten && !from->waiting)))
        return neediest;
    return from->waiting ? from : NULL;
}

static void pass_on(LanePool *pool, LaneQueue *from, LaneSlot *slot)
{
    LaneQueue *to = next_in_turn(pool, from);
    if (to) {
        from->lanes--;
        to->lanes++;
        slot->moved |= to != from;
        Claim *claim = to->waiting;
        to->waiting = claim->next;
        atomic_store(&claim->slot, slot);
        eventfd_write(claim->wake, 1);
    } else if (from->forgotten) {
        from->lanes--;
        lane_reset(&slot->lane);
        push_slot(&pool->unused, slot);
    } else {
        slot->idle_since = clock_now();
        push_slot(&from->idle, slot);
    }
}

void lane_pool_release(LanePool *pool, Claim *claim)
{
    LaneQueue *queue = claim->queue;
    if (!queue)
        return;
    pthread_mutex_lock(&pool->lock);
    LaneSlot *slot = atomic_load(&claim->slot);
    if (slot) {
        pass_on(pool, queue, slot);
    } else {
        Claim **link = &queue->waiting;
        while (*link != claim)
            link = &(*link)->next;
        *link = claim->next;
    }
    drop_if_empty(pool, queue);
    pthread_mutex_unlock(&pool->lock);
    *claim = (Claim){0};
}

void lane_pool_forget(LanePool *pool, const Endpoint *endpoint)
{
    pthread_mutex_lock(&pool->lock);
    for (LaneQueue *queue = pool->queues, *next; queue; queue = next) {
        next = queue->next;
        if (!leads_to(queue, endpoint))
            continue;
        queue->forgotten = true;
        while (queue->idle)
            pass_on(pool, queue, pop_slot(&queue->idle));
        drop_if_empty(pool, queue);
    }
    pthread_mutex_unlock(&pool->lock);
}
