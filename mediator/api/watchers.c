#include "api/watchers.h"

#include <event2/event.h>
#include <pthread.h>
#include <stdlib.h>

#include "api/mediator.h"

enum { TICKS_PER_KEEP_ALIVE = 10 };

typedef struct Watcher {
    Watchers *all;
    LIST_ENTRY(Watcher) in_all;
    char view[NAME_SIZE];
    bool view_dropped; /* then its name may already be another view's */
    Token caller;
    struct evhttp_request *request;
    Connection *connection;
} Watcher;

/* An event on its way to the loop. Its bytes are shared by all who watch the view. */
typedef struct Notice {
    STAILQ_ENTRY(Notice) in_pending;
    char view[NAME_SIZE];
    struct evbuffer *bytes;
    bool last;
} Notice;

struct Watchers {
    Mediator *mediator;
    WatcherLimits limits;
    LIST_HEAD(, Watcher) attached;
    atomic_uint count; /* with those that are not yet attached */
    struct event *courier, *ticker;
    uint32_t ticks;
    atomic_bool event_lost;

    pthread_mutex_t lock;
    STAILQ_HEAD(, Notice) pending;
};

/* ---- Spelling events */

static bool add_rows(struct evbuffer *out, const char *key, Text lines)
{
    bool added = evbuffer_add_printf(out, ",\"%s\":[", key) > 0;
    for (size_t at = 0; at < lines.size && added;) {
        const char *end = memchr(lines.at + at, '\n', lines.size - at);
        size_t size = end ? (size_t)(end - lines.at) - at : lines.size - at;
        added = (at == 0 || evbuffer_add(out, ",", 1) == 0) && evbuffer_add(out, lines.at + at, size) == 0;
        at += size + 1;
    }
    return added && evbuffer_add(out, "]", 1) == 0;
}

/* NULL when memory is out. */
static struct evbuffer *spell_change(const char *kind, const ViewChange *change)
{
    struct evbuffer *out = evbuffer_new();
    char *name = json_line(json_of_string(change->view));
    bool spelt = out && name &&
                 evbuffer_add_printf(out, "event: %s\ndata: {\"view\":%s", change->dropped ? "dropped" : kind,
                                     name) > 0 &&
                 add_rows(out, "added", change->added) && add_rows(out, "removed", change->removed) &&
                 evbuffer_add_printf(out, ",\"stale\":%s}\n\n", change->stale ? "true" : "false") > 0;
    free(name);
    if (out && !spelt)
        evbuffer_free(out);
    return spelt ? out : NULL;
}

/* ---- One watcher */

static void unsubscribe(Watchers *all, const char *view)
{
    federation_unwatch_view(all->mediator->federation, view);
    atomic_fetch_sub(&all->count, 1);
}

static void forget(Watcher *watcher)
{
    if (watcher->view_dropped)
        atomic_fetch_sub(&watcher->all->count, 1);
    else
        unsubscribe(watcher->all, watcher->view);
    LIST_REMOVE(watcher, in_all);
    free(watcher);
}

static void connection_closed(void *context)
{
    Watcher *watcher = context;
    /* libevent frees a request along with its connection, unless it has already parted the two. */
    if (!evhttp_request_get_connection(watcher->request))
        evhttp_send_reply_end(watcher->request);
    forget(watcher);
}

static void end(Watcher *watcher)
{
    connection_on_close(watcher->connection, NULL, NULL);
    evhttp_send_reply_end(watcher->request);
    forget(watcher);
}

static void send_line(Watcher *watcher, const char *prefix, const char *line)
{
    struct evbuffer *chunk = evbuffer_new();
    if (!chunk)
        return;
    evbuffer_add_printf(chunk, "%s%s\n\n", prefix, line);
    evhttp_send_reply_chunk(watcher->request, chunk);
    evbuffer_free(chunk);
}

static void end_with(Watcher *watcher, const Error *why)
{
    char *problem = json_line(problem_json(why, problem_status(why->code)));
    if (problem)
        send_line(watcher, "event: error\ndata: ", problem);
    free(problem);
    end(watcher);
}

static void cut_off(Watcher *watcher)
{
    Error why;
    error_set(&why, ERROR_LIMIT,
              "a watcher of %s fell behind by more than the limit of %zu bytes (--watcher-backlog)",
              watcher->view, watcher->all->limits.backlog_bytes);
    log_write(watcher->all->mediator->log, LOG_WARNING, "%s", why.message);
    end_with(watcher, &why);
}

static void send_event(Watcher *watcher, struct evbuffer *bytes, bool last)
{
    watcher->view_dropped = last;
    if (connection_unsent_bytes(watcher->connection) > watcher->all->limits.backlog_bytes) {
        cut_off(watcher);
        return;
    }
    struct evbuffer *chunk = bytes ? evbuffer_new() : NULL;
    bool sent = chunk && evbuffer_add_buffer_reference(chunk, bytes) == 0;
    if (sent)
        evhttp_send_reply_chunk(watcher->request, chunk);
    if (chunk)
        evbuffer_free(chunk);
    if (last || !sent)
        end(watcher);
}

/* ---- All of them */

void watchers_publish(void *watchers, const ViewChange *change)
{
    Watchers *all = watchers;
    Notice *notice = calloc(1, sizeof *notice);
    if (notice) {
        snprintf(notice->view, sizeof notice->view, "%s", change->view);
        notice->bytes = spell_change("change", change);
        notice->last = change->dropped;
        pthread_mutex_lock(&all->lock);
        STAILQ_INSERT_TAIL(&all->pending, notice, in_pending);
        pthread_mutex_unlock(&all->lock);
    } else {
        atomic_store(&all->event_lost, true);
    }
    event_active(all->courier, 0, 0);
}

static void deliver_pending(evutil_socket_t socket, short events, void *context)
{
    (void)socket, (void)events;
    Watchers *all = context;
    if (atomic_exchange(&all->event_lost, false))
        watchers_end_all(all, &(Error){.code = ERROR_LIMIT, .message = "out of memory"});
    pthread_mutex_lock(&all->lock);
    Notice *notice = STAILQ_FIRST(&all->pending);
    STAILQ_INIT(&all->pending);
    pthread_mutex_unlock(&all->lock);
    for (Notice *later; notice; notice = later) {
        later = STAILQ_NEXT(notice, in_pending);
        for (Watcher *watcher = LIST_FIRST(&all->attached), *next; watcher; watcher = next) {
            next = LIST_NEXT(watcher, in_all);
            if (strcmp(watcher->view, notice->view) == 0)
                send_event(watcher, notice->bytes, notice->last);
        }
        if (notice->bytes)
            evbuffer_free(notice->bytes);
        free(notice);
    }
}

static void tick(evutil_socket_t socket, short events, void *context)
{
    (void)socket, (void)events;
    Watchers *all = context;
    bool keep_alive = ++all->ticks % TICKS_PER_KEEP_ALIVE == 0;
    for (Watcher *watcher = LIST_FIRST(&all->attached), *next; watcher; watcher = next) {
        next = LIST_NEXT(watcher, in_all);
        if (connection_hung_up(watcher->connection))
            end(watcher);
        else if (watcher->caller.name[0] && !tokens_still_valid(all->mediator->tokens, &watcher->caller))
            end_with(watcher, &(Error){.code = ERROR_DENIED, .message = "the token has been revoked"});
        else if (keep_alive)
            send_line(watcher, ":", "");
    }
}

static void free_watchers(void *resource)
{
    Watchers *all = resource;
    deliver_pending(-1, 0, all);
    if (all->courier)
        event_free(all->courier);
    if (all->ticker)
        event_free(all->ticker);
}

Watchers *watchers_new(Arena *arena, struct event_base *base, Mediator *mediator, WatcherLimits limits)
{
    Watchers *all = arena_struct(arena, Watchers);
    *all = (Watchers){.mediator = mediator, .limits = limits, .lock = PTHREAD_MUTEX_INITIALIZER};
    STAILQ_INIT(&all->pending);
    arena_defer(arena, free_watchers, all);
    all->courier = event_new(base, -1, 0, deliver_pending, all);
    all->ticker = event_new(base, -1, EV_PERSIST, tick, all);
    if (!all->courier || !all->ticker || event_add(all->ticker, &(struct timeval){.tv_sec = 1}) != 0)
        fail(arena, ERROR_LIMIT, "out of memory");
    return all;
}

void watchers_subscribe(Arena *arena, Watchers *watchers, const char *view)
{
    federation_watch_view(arena, watchers->mediator->federation, view);
    if (atomic_fetch_add(&watchers->count, 1) < watchers->limits.max_watchers)
        return;
    unsubscribe(watchers, view);
    fail(arena, ERROR_BUSY, "the mediator has reached its limit of %u watchers (--max-watchers)",
         watchers->limits.max_watchers);
}

void watchers_attach(Watchers *watchers, Exchange *exchange, const ViewChange *now)
{
    bool wanted = exchange->request && !server_is_draining(exchange->server);
    Watcher *watcher = wanted ? calloc(1, sizeof *watcher) : NULL;
    if (!watcher) {
        unsubscribe(watchers, exchange->name);
        error_set(&exchange->error, ERROR_BUSY, "the mediator cannot take a watcher now");
        exchange_send(exchange);
        return;
    }
    *watcher = (Watcher){.all = watchers,
                         .caller = exchange->caller,
                         .request = exchange->request,
                         .connection = exchange->connection};
    memcpy(watcher->view, exchange->name, sizeof watcher->view);
    LIST_INSERT_HEAD(&watchers->attached, watcher, in_all);
    connection_on_close(watcher->connection, connection_closed, watcher);

    struct evkeyvalq *headers = evhttp_request_get_output_headers(watcher->request);
    evhttp_add_header(headers, "Content-Type", "text/event-stream");
    evhttp_add_header(headers, "Cache-Control", "no-store");
    evhttp_add_header(headers, "X-Accel-Buffering", "no");
    evhttp_add_header(headers, "Connection", "close");
    evhttp_send_reply_start(watcher->request, STATUS_OK, status_phrase(STATUS_OK));
    struct evbuffer *ready = spell_change("ready", now);
    send_event(watcher, ready, now->dropped);
    if (ready)
        evbuffer_free(ready);
}

void watchers_end_all(Watchers *watchers, const Error *why)
{
    for (Watcher *watcher = LIST_FIRST(&watchers->attached), *next; watcher; watcher = next) {
        next = LIST_NEXT(watcher, in_all);
        end_with(watcher, why);
    }
}

uint32_t watchers_count(const Watchers *watchers)
{
    return atomic_load(&watchers->count);
}
