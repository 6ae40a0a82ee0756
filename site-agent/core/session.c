#include "site-agent/core/session.h"

#include "base/clock.h"

static Session **find(Site *site, uint64_t id)
{
    Session **link = &site->sessions;
    while (*link && (*link)->id != id)
        link = &(*link)->next;
    return link;
}

/* With the mutex held. An idle session moves to `dropped`, to be freed once the mutex is given up. */
static bool cancel(Site *site, Session **link, Session **dropped)
{
    Session *session = *link;
    session->cancelled = true;
    if (session->busy)
        return false;
    *link = session->next;
    site->session_count--;
    session->next = *dropped;
    *dropped = session;
    return true;
}

static void unlock_and_free(Site *site, Session *dropped)
{
    pthread_mutex_unlock(&site->mutex);
    for (Session *next; dropped; dropped = next) {
        next = dropped->next;
        arena_free(dropped->arena);
    }
}

static void allocate(Arena *arena, void *context)
{
    Session **session = context;
    *session = arena_struct(arena, Session);
    (*session)->arena = arena;
}

/* A release can overtake the first step, while that waits for a thread. */
static bool was_released(const Site *site, uint64_t id)
{
    for (size_t i = 0; i < REMEMBERED_RELEASES; i++)
        if (site->released[i] == id)
            return true;
    return false;
}

Session *session_begin(Arena *arena, Site *site, uint64_t id, uint32_t seconds)
{
    Arena *own = arena_new_or_fail(arena, site->options.query_memory);
    Session *session;
    Error error;
    if (arena_try(own, allocate, &session, &error)) {
        session->id = id;
        session->busy = true;
        session->expires = seconds ? clock_now() + seconds : 0;
        arena_watch(own, &session->cancelled, session->expires);

        pthread_mutex_lock(&site->mutex);
        bool repeated = *find(site, id) || was_released(site, id), full = site->session_count >= MAX_SESSIONS;
        if (!repeated && !full) {
            session->next = site->sessions;
            site->sessions = session;
            site->session_count++;
        }
        pthread_mutex_unlock(&site->mutex);
        if (!repeated && !full)
            return session;
        if (repeated)
            error_set(&error, ERROR_STALE, "the request came twice or too late");
        else
            error_set(&error, ERROR_BUSY, "it holds its limit of %d open queries", MAX_SESSIONS);
    }
    arena_free(own);
    fail_with(arena, &error);
}

Session *session_resume(Arena *arena, Site *site, uint64_t id, uint32_t sequence)
{
    pthread_mutex_lock(&site->mutex);
    Session *session = *find(site, id);
    bool ready = session && !session->busy && session->sequence == sequence;
    if (ready)
        session->busy = true;
    pthread_mutex_unlock(&site->mutex);
    if (!ready)
        fail(arena, ERROR_STALE, "it no longer holds this query");
    return session;
}

void session_end(Site *site, Session *session, bool keep)
{
    Session *dropped = NULL;
    pthread_mutex_lock(&site->mutex);
    session->busy = false;
    session->sequence++;
    Session **link = !keep || session->cancelled ? find(site, session->id) : NULL;
    if (link && *link)
        cancel(site, link, &dropped);
    unlock_and_free(site, dropped);
}

void session_release(Site *site, uint64_t id)
{
    Session *dropped = NULL;
    pthread_mutex_lock(&site->mutex);
    Session **link = find(site, id);
    if (*link)
        cancel(site, link, &dropped);
    else
        site->released[site->release_count++ % REMEMBERED_RELEASES] = id;
    unlock_and_free(site, dropped);
}

static void cancel_expired(Site *site, bool all)
{
    Session *dropped = NULL;
    double now = clock_now();
    pthread_mutex_lock(&site->mutex);
    for (Session **link = &site->sessions; *link;) {
        bool due = all || ((*link)->expires > 0 && (*link)->expires < now);
        if (!due || !cancel(site, link, &dropped))
            link = &(*link)->next;
    }
    unlock_and_free(site, dropped);
}

void site_sweep(Site *site)
{
    cancel_expired(site, false);
}

void site_cancel_all(Site *site)
{
    cancel_expired(site, true);
}
