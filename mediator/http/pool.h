/* A fixed number of worker threads behind a queue, which the caller keeps short. */
#pragma once

#include <sys/queue.h>

#include "base/arena.h"

typedef struct Job {
    void (*run)(void *context);
    void *context;
    TAILQ_ENTRY(Job) in_queue;
    bool queued;
} Job;

typedef struct Pool Pool;

/* Freeing the arena runs what is still queued, and waits for the workers. */
Pool *pool_new(Arena *arena, uint32_t workers);

void pool_submit(Pool *pool, Job *job);

/* Takes the job back if no worker has it yet, and says whether it did. */
bool pool_withdraw(Pool *pool, Job *job);

bool pool_is_queued(Pool *pool, const Job *job);
