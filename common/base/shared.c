#include "base/shared.h"

#include <errno.h>
#include <string.h>
#include <sys/random.h>
#include <time.h>

enum { TURN_CHECK_NANOSECONDS = 20000000, NANOSECONDS = 1000000000 };

void shared_init(Shared *shared, Arena *owned)
{
    shared->arena = owned;
    atomic_init(&shared->writers_waiting, 0);
    /* By default a stream of readers would keep a writer out for ever. */
    pthread_rwlockattr_t attributes;
    pthread_rwlockattr_init(&attributes);
    pthread_rwlockattr_setkind_np(&attributes, PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP);
    pthread_rwlock_init(&shared->lock, &attributes);
    pthread_rwlockattr_destroy(&attributes);
}

void shared_destroy(Shared *shared)
{
    pthread_rwlock_destroy(&shared->lock);
    /* Last, since `shared` may itself live in that arena. */
    arena_free(shared->arena);
}

static void destroy(void *shared)
{
    shared_destroy(shared);
}

void shared_open(Arena *arena, Shared *shared)
{
    shared_init(shared, arena_new_or_fail(arena, 0));
    arena_defer(arena, destroy, shared);
}

void shared_read(Arena *arena, Shared *shared, void (*work)(Arena *arena, void *context), void *context)
{
    Error error;
    pthread_rwlock_rdlock(&shared->lock);
    bool done = arena_try(arena, work, context, &error);
    pthread_rwlock_unlock(&shared->lock);
    if (!done)
        fail_with(arena, &error);
}

typedef struct {
    Shared *shared;
    void (*work)(Arena *arena, void *context);
    void *context;
} Writing;

static void write_borrowing(Arena *arena, void *context)
{
    const Writing *writing = context;
    arena_borrow(arena, writing->shared->arena, writing->work, writing->context);
}

void shared_write(Arena *arena, Shared *shared, void (*work)(Arena *arena, void *context), void *context)
{
    Error error;
    atomic_fetch_add(&shared->writers_waiting, 1);
    pthread_rwlock_wrlock(&shared->lock);
    atomic_fetch_sub(&shared->writers_waiting, 1);
    bool done = arena_try(arena, write_borrowing, &(Writing){shared, work, context}, &error);
    pthread_rwlock_unlock(&shared->lock);
    if (!done)
        fail_with(arena, &error);
}

static bool lock_soon(pthread_mutex_t *mutex)
{
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_nsec += TURN_CHECK_NANOSECONDS;
    until.tv_sec += until.tv_nsec / NANOSECONDS;
    until.tv_nsec %= NANOSECONDS;
    return pthread_mutex_timedlock(mutex, &until) == 0;
}

void run_in_turn(Arena *arena, pthread_mutex_t *mutex, void (*work)(Arena *arena, void *context),
                 void *context)
{
    while (!lock_soon(mutex))
        arena_check(arena);
    Error error;
    bool done = arena_try(arena, work, context, &error);
    pthread_mutex_unlock(mutex);
    if (!done)
        fail_with(arena, &error);
}

Arena *arena_new_or_fail(Arena *arena, size_t budget)
{
    Arena *fresh = arena_new(budget);
    if (!fresh)
        fail(arena, ERROR_LIMIT, "out of memory");
    return fresh;
}

uint64_t random_id(Arena *arena)
{
    uint64_t id = 0;
    while (id == 0)
        if (getrandom(&id, sizeof id, 0) < 0 && errno != EINTR)
            fail(arena, ERROR_INTERNAL, "the system gives no random numbers: %s", strerror(errno));
    return id;
}
