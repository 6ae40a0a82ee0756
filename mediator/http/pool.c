#include "http/pool.h"

#include <pthread.h>
#include <string.h>

typedef struct Worker {
    Pool *pool;
    pthread_t thread;
    pthread_cond_t woken;
    Job *job;
    struct Worker *next_idle;
} Worker;

struct Pool {
    pthread_mutex_t lock;
    TAILQ_HEAD(, Job) queue;
    Worker *workers;
    uint32_t started;
    Worker *idle; /* a stack: the worker that rested last has its memory still warm */
    bool stopping;
};

static void leave_queue(Pool *pool, Job *job)
{
    TAILQ_REMOVE(&pool->queue, job, in_queue);
    job->queued = false;
}

/* NULL once the pool stops. */
static Job *next_job(Worker *worker)
{
    Pool *pool = worker->pool;
    pthread_mutex_lock(&pool->lock);
    if (!TAILQ_EMPTY(&pool->queue)) {
        worker->job = TAILQ_FIRST(&pool->queue);
        leave_queue(pool, worker->job);
    } else {
        worker->job = NULL;
        worker->next_idle = pool->idle;
        pool->idle = worker;
    }
    while (!worker->job && !pool->stopping)
        pthread_cond_wait(&worker->woken, &pool->lock);
    Job *job = worker->job;
    pthread_mutex_unlock(&pool->lock);
    return job;
}

static void *work(void *worker)
{
    for (Job *job; (job = next_job(worker));)
        job->run(job->context);
    return NULL;
}

static void stop(void *resource)
{
    Pool *pool = resource;
    pthread_mutex_lock(&pool->lock);
    pool->stopping = true;
    for (uint32_t i = 0; i < pool->started; i++)
        pthread_cond_signal(&pool->workers[i].woken);
    pthread_mutex_unlock(&pool->lock);
    for (uint32_t i = 0; i < pool->started; i++)
        pthread_join(pool->workers[i].thread, NULL);
}

Pool *pool_new(Arena *arena, uint32_t workers)
{
    Pool *pool = arena_struct(arena, Pool);
    *pool = (Pool){.lock = PTHREAD_MUTEX_INITIALIZER, .workers = arena_array(arena, Worker, workers)};
    TAILQ_INIT(&pool->queue);
    arena_defer(arena, stop, pool);
    for (; pool->started < workers; pool->started++) {
        Worker *worker = &pool->workers[pool->started];
        *worker = (Worker){.pool = pool, .woken = PTHREAD_COND_INITIALIZER};
        int status = pthread_create(&worker->thread, NULL, work, worker);
        if (status != 0)
            fail(arena, ERROR_LIMIT, "cannot start a worker thread: %s", strerror(status));
    }
    return pool;
}

void pool_submit(Pool *pool, Job *job)
{
    pthread_mutex_lock(&pool->lock);
    Worker *worker = pool->idle;
    if (worker) {
        pool->idle = worker->next_idle;
        worker->job = job;
    } else {
        TAILQ_INSERT_TAIL(&pool->queue, job, in_queue);
        job->queued = true;
    }
    pthread_mutex_unlock(&pool->lock);
    if (worker)
        pthread_cond_signal(&worker->woken);
}

bool pool_withdraw(Pool *pool, Job *job)
{
    pthread_mutex_lock(&pool->lock);
    bool queued = job->queued;
    if (queued)
        leave_queue(pool, job);
    pthread_mutex_unlock(&pool->lock);
    return queued;
}

bool pool_is_queued(Pool *pool, const Job *job)
{
    pthread_mutex_lock(&pool->lock);
    bool queued = job->queued;
    pthread_mutex_unlock(&pool->lock);
    return queued;
}
