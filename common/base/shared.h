/* State that threads share: an arena behind a lock, which is given up even when the work fails. */
#pragma once

#include <pthread.h>

#include "base/arena.h"

typedef struct {
    Arena *arena;
    pthread_rwlock_t lock;
    atomic_uint writers_waiting;
} Shared;

/* Takes over a root arena, which shared_destroy() frees. */
void shared_init(Shared *shared, Arena *owned);
void shared_destroy(Shared *shared);

/* shared_init() with a fresh arena. It is destroyed when `arena` is freed. */
void shared_open(Arena *arena, Shared *shared);

/* Runs `work` beside other readers. It must not allocate in the shared arena. */
void shared_read(Arena *arena, Shared *shared, void (*work)(Arena *arena, void *context), void *context);

/* Runs `work` alone. It may allocate in the shared arena. */
void shared_write(Arena *arena, Shared *shared, void (*work)(Arena *arena, void *context), void *context);

/* Inside a long shared_read(), lets waiting writers go first. Vectors of the shared state may move. */
static inline void shared_yield(Shared *shared)
{
    if (atomic_load_explicit(&shared->writers_waiting, memory_order_relaxed)) {
        pthread_rwlock_unlock(&shared->lock);
        pthread_rwlock_rdlock(&shared->lock);
    }
}

/* Runs `work` holding `mutex`, for work that takes long. The wait obeys arena_watch(). */
void run_in_turn(Arena *arena, pthread_mutex_t *mutex, void (*work)(Arena *arena, void *context),
                 void *context);

/* A new root arena with this budget, or a failure in `arena`. */
Arena *arena_new_or_fail(Arena *arena, size_t budget) __attribute__((returns_nonnull));

/* An unpredictable number other than 0. */
uint64_t random_id(Arena *arena);
