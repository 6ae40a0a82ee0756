#include "daemon/upkeep.h"

#include <malloc.h>
#include <math.h>
#include <pthread.h>

#include "base/clock.h"

static const double LEAST_HEARTBEAT_GAP = 0.02;
static const double TRIM_INTERVAL = 60;

typedef struct {
    pthread_t thread;
    bool started, due;
    ErrorCode last_failure; /* so that a lasting fault is logged once */
} Chore;

struct Upkeep {
    Federation *federation;
    UpkeepLimits limits;
    const Log *log;
    atomic_bool stopping;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    Chore heartbeat, maintenance;
};

static void send_heartbeat(Arena *arena, void *federation)
{
    federation_heartbeat(arena, federation);
}

static void maintain(Arena *arena, void *federation)
{
    federation_maintain(arena, federation);
}

static void perform(Upkeep *upkeep, Chore *chore, const char *name, void (*work)(Arena *arena, void *context))
{
    Arena *arena = arena_new(upkeep->limits.memory);
    if (!arena)
        return;
    arena_watch(arena, &upkeep->stopping, clock_now() + upkeep->limits.timeout);
    Error error = {0};
    if (!arena_try(arena, work, upkeep->federation, &error) && error.code != chore->last_failure &&
        !upkeep->stopping)
        log_write(upkeep->log, LOG_WARNING, "%s failed: %s", name, error.message);
    chore->last_failure = error.code;
    arena_free(arena);
}

static void make_due(Upkeep *upkeep, Chore *chore)
{
    pthread_mutex_lock(&upkeep->lock);
    chore->due = true;
    pthread_cond_broadcast(&upkeep->changed);
    pthread_mutex_unlock(&upkeep->lock);
}

/* Waits until `until`, or less if `chore` is given and becomes due. Returns false once upkeep stops. */
static bool wait_for(Upkeep *upkeep, Chore *chore, double until)
{
    double whole = floor(until);
    struct timespec time = {(time_t)whole, (long)((until - whole) * 1e9)};
    pthread_mutex_lock(&upkeep->lock);
    while (!upkeep->stopping && !(chore && chore->due) &&
           pthread_cond_clockwait(&upkeep->changed, &upkeep->lock, CLOCK_MONOTONIC, &time) == 0)
        continue;
    if (chore)
        chore->due = false;
    pthread_mutex_unlock(&upkeep->lock);
    return !upkeep->stopping;
}

static void *keep_beating(void *context)
{
    Upkeep *upkeep = context;
    for (double last = clock_now(); wait_for(upkeep, NULL, last + LEAST_HEARTBEAT_GAP) &&
                                    wait_for(upkeep, &upkeep->heartbeat, last + upkeep->limits.interval);) {
        last = clock_now();
        perform(upkeep, &upkeep->heartbeat, "a heartbeat", send_heartbeat);
        make_due(upkeep, &upkeep->maintenance);
    }
    return NULL;
}

static void *keep_maintaining(void *context)
{
    Upkeep *upkeep = context;
    double trim_at = clock_now() + TRIM_INTERVAL;
    while (wait_for(upkeep, &upkeep->maintenance, trim_at)) {
        perform(upkeep, &upkeep->maintenance, "maintenance", maintain);
        if (clock_now() >= trim_at) {
            /* Freed memory is kept warm for the next query, but a past peak is not kept for ever. */
            malloc_trim(0);
            trim_at = clock_now() + TRIM_INTERVAL;
        }
    }
    return NULL;
}

static void stop(void *resource)
{
    Upkeep *upkeep = resource;
    upkeep->stopping = true;
    make_due(upkeep, &upkeep->heartbeat);
    if (upkeep->heartbeat.started)
        pthread_join(upkeep->heartbeat.thread, NULL);
    if (upkeep->maintenance.started)
        pthread_join(upkeep->maintenance.thread, NULL);
}

static void start(Arena *arena, Upkeep *upkeep, Chore *chore, void *(*run)(void *context))
{
    int status = pthread_create(&chore->thread, NULL, run, upkeep);
    if (status != 0)
        fail(arena, ERROR_LIMIT, "cannot start a thread: %s", strerror(status));
    chore->started = true;
}

Upkeep *upkeep_start(Arena *arena, Federation *federation, UpkeepLimits limits, const Log *log)
{
    Upkeep *upkeep = arena_struct(arena, Upkeep);
    *upkeep = (Upkeep){.federation = federation,
                       .limits = limits,
                       .log = log,
                       .lock = PTHREAD_MUTEX_INITIALIZER,
                       .changed = PTHREAD_COND_INITIALIZER,
                       .maintenance.due = true};
    arena_defer(arena, stop, upkeep);
    perform(upkeep, &upkeep->heartbeat, "a heartbeat", send_heartbeat);
    start(arena, upkeep, &upkeep->heartbeat, keep_beating);
    start(arena, upkeep, &upkeep->maintenance, keep_maintaining);
    return upkeep;
}

void upkeep_hurry(Upkeep *upkeep)
{
    make_due(upkeep, &upkeep->heartbeat);
}
