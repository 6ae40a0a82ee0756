#include "site-agent/server.h"

#include <malloc.h>
#include <stdlib.h>

#include "base/clock.h"

enum { TICK_MILLISECONDS = 1000, DRAIN_TICK_MILLISECONDS = 10 };

/* Freed memory is kept for the next query, and given back to the system after this much quiet. */
static const double TRIM_AFTER_SECONDS = 2;

/* nanomsg drops what it has not yet written when a socket closes. */
static const double LINGER_SECONDS = 0.1;

struct Server {
    uv_loop_t *loop;
    Listener *listener;
    Site *site;
    const Log *log;
    uv_poll_t poll;
    uv_timer_t tick;
    size_t open_requests, open_transfers;
    double worked_at;
    bool trimmed, draining;
};

typedef struct {
    uv_work_t work;
    Server *server;
    Incoming incoming;
} Job;

static Text handle(Arena *arena, void *context, Text request, bool urgent)
{
    const Server *server = context;
    double began = clock_now();
    Text reply = site_handle(arena, server->site, request, urgent);
    if (!urgent)
        log_write(server->log, LOG_DEBUG, "answered a request of %zu bytes with %zu in %.1f ms", request.size,
                  reply.size, (clock_now() - began) * 1000);
    return reply;
}

static void answer(Server *server, Incoming *incoming)
{
    responder_answer(server->listener->responder, incoming, handle, server);
}

static void answer_on_pool(uv_work_t *work)
{
    Job *job = work->data;
    answer(job->server, &job->incoming);
}

static void note_work(Server *server)
{
    server->worked_at = clock_now();
    server->trimmed = false;
}

static void on_answered(uv_work_t *work, int status)
{
    (void)status;
    Job *job = work->data;
    job->server->open_requests--;
    note_work(job->server);
    free(job);
}

static void queue_job(Server *server, Incoming *incoming)
{
    Job *job = server->draining || server->open_requests >= MAX_OPEN_REQUESTS ? NULL : malloc(sizeof *job);
    if (job) {
        *job = (Job){.work.data = job, .server = server, .incoming = *incoming};
        server->open_requests++;
        uv_queue_work(server->loop, &job->work, answer_on_pool, on_answered);
        return;
    }
    Error error;
    if (server->draining)
        error_set(&error, ERROR_UNREACHABLE, "the agent is shutting down");
    else
        error_set(&error, ERROR_BUSY, "the agent is at its limit of %d open requests", MAX_OPEN_REQUESTS);
    responder_decline(server->listener->responder, incoming, &error);
}

static void on_readable(uv_poll_t *poll, int status, int events)
{
    (void)status, (void)events;
    Server *server = poll->data;
    Incoming incoming;
    if (!listener_receive(server->listener, &incoming))
        return;
    if (incoming.urgent)
        answer(server, &incoming);
    else
        queue_job(server, &incoming);
}

static void sweep_transfers(Server *server)
{
    size_t before = server->open_transfers;
    server->open_transfers = responder_sweep(server->listener->responder, PAGE_PATIENCE_SECONDS);
    if (before || server->open_transfers)
        note_work(server);
}

static void on_tick(uv_timer_t *tick)
{
    Server *server = tick->data;
    site_sweep(server->site);
    sweep_transfers(server);
    if (!server->trimmed && !server->open_requests && clock_now() - server->worked_at > TRIM_AFTER_SECONDS) {
        malloc_trim(0);
        server->trimmed = true;
    }
}

Server *server_new(Arena *arena, uv_loop_t *loop, Listener *listener, Site *site, const Log *log)
{
    Server *server = arena_struct(arena, Server);
    *server = (Server){.loop = loop,
                       .listener = listener,
                       .site = site,
                       .log = log,
                       .poll.data = server,
                       .tick.data = server};
    int status = uv_poll_init(loop, &server->poll, listener->descriptor);
    if (status != 0)
        fail(arena, ERROR_INTERNAL, "cannot poll the listening socket: %s", uv_strerror(status));
    uv_poll_start(&server->poll, UV_READABLE, on_readable);
    uv_timer_init(loop, &server->tick);
    uv_timer_start(&server->tick, on_tick, TICK_MILLISECONDS, TICK_MILLISECONDS);
    return server;
}

static bool has_drained(Server *server)
{
    sweep_transfers(server);
    return !server->open_requests && clock_now() - server->worked_at > LINGER_SECONDS;
}

size_t server_drain(Server *server, double seconds)
{
    server->draining = true;
    uv_timer_start(&server->tick, on_tick, DRAIN_TICK_MILLISECONDS, DRAIN_TICK_MILLISECONDS);
    for (double deadline = clock_now() + seconds; !has_drained(server) && clock_now() < deadline;)
        uv_run(server->loop, UV_RUN_ONCE);

    /* Again and again, since queued requests start as the cancelled ones end. */
    size_t cancelled = server->open_requests;
    while (server->open_requests) {
        site_cancel_all(server->site);
        uv_run(server->loop, UV_RUN_ONCE);
    }
    return cancelled;
}
