#include "http/server.h"

#include <event2/event.h>
#include <pthread.h>
#include <sodium.h>

#include "base/clock.h"
#include "http/admission.h"
#include "http/fields.h"

enum { SWEEP_MICROSECONDS = 100 * 1000 };

struct Server {
    ServerOptions options;
    Connections *connections;
    Pool *pools[ON_LOOP];
    uint32_t loads[ON_LOOP]; /* exchanges in flight, by Place */
    TAILQ_HEAD(, Exchange) in_flight;
    struct event *sweeper, *collector;
    bool draining;

    pthread_mutex_t lock; /* for `finished`, which is all that workers touch */
    STAILQ_HEAD(, Exchange) finished;
};

/* ---- Answering */

static void answer(Server *server, Exchange *exchange)
{
    if (server->draining)
        exchange_add_header(exchange, "Connection", "close");
    if (!exchange->error.code && exchange->route->stream) {
        exchange->status = STATUS_OK;
        exchange->route->stream(exchange);
    } else {
        exchange_send(exchange);
    }
    server->options.answered(exchange);
    exchange_free(exchange);
}

static void land(Server *server, Exchange *exchange)
{
    TAILQ_REMOVE(&server->in_flight, exchange, in_flight);
    server->loads[exchange->route->place]--;
    answer(server, exchange);
}

static void collect_finished(evutil_socket_t socket, short events, void *context)
{
    (void)socket, (void)events;
    Server *server = context;
    pthread_mutex_lock(&server->lock);
    Exchange *exchange = STAILQ_FIRST(&server->finished);
    STAILQ_INIT(&server->finished);
    pthread_mutex_unlock(&server->lock);
    for (Exchange *next; exchange; exchange = next) {
        next = STAILQ_NEXT(exchange, in_finished);
        land(server, exchange);
    }
}

/* ---- Running */

static void call_handler(Arena *arena, void *context)
{
    Exchange *exchange = context;
    arena_check(arena);
    exchange->route->handle(arena, exchange);
}

static void attempt(Arena *arena, void (*work)(Arena *arena, void *context), Exchange *exchange)
{
    if (arena)
        arena_try(arena, work, exchange, &exchange->error);
    else
        error_set(&exchange->error, ERROR_LIMIT, "out of memory");
}

static void explain_timeout(Exchange *exchange)
{
    if (exchange->error.code == ERROR_TIMEOUT && !exchange->error.hint[0])
        error_hint(&exchange->error, "the timeout was %g seconds; --timeout sets another",
                   exchange->deadline - exchange->started);
}

static void run_on_worker(void *context)
{
    Exchange *exchange = context;
    Server *server = exchange->server;
    Arena *arena = arena_new(server->options.limits.work[exchange->route->place].memory);
    if (arena)
        arena_watch(arena, &exchange->cancelled, exchange->deadline);
    attempt(arena, call_handler, exchange);
    arena_free(arena);
    explain_timeout(exchange);

    pthread_mutex_lock(&server->lock);
    STAILQ_INSERT_TAIL(&server->finished, exchange, in_finished);
    pthread_mutex_unlock(&server->lock);
    event_active(server->collector, 0, 0);
}

/* ---- Admitting */

static void set_deadline(Arena *arena, Exchange *exchange, const ServerLimits *limits)
{
    double timeout = field_seconds(arena, exchange, "timeout");
    if (timeout > limits->max_timeout)
        fail(arena, ERROR_LIMIT, "a timeout of %g seconds is past the mediator's limit of %g (--max-timeout)",
             timeout, limits->max_timeout);
    exchange->deadline =
        exchange->started + (timeout > 0 ? timeout : limits->work[exchange->route->place].timeout);
}

static void set_query_id(Arena *arena, const Server *server, Exchange *exchange)
{
    if (!field_given(exchange, "id")) {
        uint8_t random[8];
        randombytes_buf(random, sizeof random);
        sodium_bin2hex(exchange->id, sizeof exchange->id, random, sizeof random);
        return;
    }
    const char *id = field_name(arena, exchange, "id");
    for (const Exchange *other = NULL; (other = server_next_in_flight(server, other));)
        if (strcmp(other->id, id) == 0)
            fail(arena, ERROR_CONFLICT, "a query with the id %s is already running", id);
    snprintf(exchange->id, sizeof exchange->id, "%s", id);
}

static void check_room(Arena *arena, const Server *server, Place place)
{
    const WorkLimits *limits = &server->options.limits.work[place];
    if (server->loads[place] >= limits->workers + limits->queue_length)
        fail(arena, ERROR_BUSY, "the mediator is busy: its queue has reached the limit of %u requests (%s)",
             limits->queue_length, place == ON_QUERY_WORKER ? "--queue" : "--admin-queue");
}

static void admit(Arena *arena, void *context)
{
    Exchange *exchange = context;
    const Server *server = exchange->server;
    admission_route(arena, exchange, server->options.routes);
    admission_check(arena, exchange, server->options.tokens, server->options.require_token);
    const Route *route = exchange->route;
    if (server->draining && !route->while_draining)
        fail(arena, ERROR_BUSY, "the mediator is shutting down");
    if (route->place == ON_LOOP) {
        route->handle(arena, exchange);
        return;
    }
    check_room(arena, server, route->place);
    if (route->fields)
        fields_parse(arena, exchange);
    set_deadline(arena, exchange, &server->options.limits);
    if (route->is_query)
        set_query_id(arena, server, exchange);
}

static void receive(void *context, Connection *connection, struct evhttp_request *request)
{
    Server *server = context;
    Exchange *exchange = exchange_new(connection, request);
    if (!exchange) {
        evhttp_send_error(request, STATUS_UNAVAILABLE, NULL);
        return;
    }
    exchange->server = server;
    exchange->mediator = server->options.mediator;
    Arena *arena = arena_new(0);
    attempt(arena, admit, exchange);
    arena_free(arena);
    if (exchange->error.code || exchange->route->place == ON_LOOP) {
        answer(server, exchange);
        return;
    }
    TAILQ_INSERT_TAIL(&server->in_flight, exchange, in_flight);
    server->loads[exchange->route->place]++;
    exchange->job = (Job){.run = run_on_worker, .context = exchange};
    pool_submit(server->pools[exchange->route->place], &exchange->job);
}

/* ---- Stopping work */

static void end_if_queued(Server *server, Exchange *exchange, ErrorCode code, const char *message)
{
    if (!pool_withdraw(server->pools[exchange->route->place], &exchange->job))
        return;
    error_set(&exchange->error, code, "%s", message);
    explain_timeout(exchange);
    land(server, exchange);
}

void server_cancel(Server *server, Exchange *exchange)
{
    atomic_store(&exchange->cancelled, true);
    end_if_queued(server, exchange, ERROR_CANCELLED,
                  "the request was cancelled while it waited in the queue");
}

void server_cancel_all(Server *server)
{
    for (Exchange *exchange = TAILQ_FIRST(&server->in_flight), *next; exchange; exchange = next) {
        next = TAILQ_NEXT(exchange, in_flight);
        server_cancel(server, exchange);
    }
}

/* A change that an admin asked for is finished even if nobody waits for the reply. */
static bool abandoned(const Exchange *exchange)
{
    return exchange->route->role != ROLE_ADMIN &&
           (!exchange->connection || connection_hung_up(exchange->connection));
}

static void sweep(evutil_socket_t socket, short events, void *context)
{
    (void)socket, (void)events;
    Server *server = context;
    connections_sweep(server->connections);
    double now = clock_now();
    for (Exchange *exchange = TAILQ_FIRST(&server->in_flight), *next; exchange; exchange = next) {
        next = TAILQ_NEXT(exchange, in_flight);
        if (abandoned(exchange))
            server_cancel(server, exchange);
        else if (now > exchange->deadline)
            end_if_queued(server, exchange, ERROR_TIMEOUT,
                          "time ran out while the request waited in the queue");
    }
}

/* ---- The server */

static void free_events(void *resource)
{
    Server *server = resource;
    collect_finished(-1, 0, server);
    if (server->sweeper)
        event_free(server->sweeper);
    if (server->collector)
        event_free(server->collector);
}

static void cancel_at_exit(void *server)
{
    server_cancel_all(server);
}

Server *server_new(Arena *arena, const ServerOptions *options)
{
    Server *server = arena_struct(arena, Server);
    *server = (Server){.options = *options, .lock = PTHREAD_MUTEX_INITIALIZER};
    TAILQ_INIT(&server->in_flight);
    STAILQ_INIT(&server->finished);
    server->connections = connections_new(arena, options->base, options->listener,
                                          options->limits.connections, receive, server);

    /* These end in the reverse order: cancel, wait for the workers, answer what they finished. */
    arena_defer(arena, free_events, server);
    server->collector = event_new(options->base, -1, 0, collect_finished, server);
    server->sweeper = event_new(options->base, -1, EV_PERSIST, sweep, server);
    if (!server->collector || !server->sweeper ||
        event_add(server->sweeper, &(struct timeval){.tv_usec = SWEEP_MICROSECONDS}) != 0)
        fail(arena, ERROR_LIMIT, "out of memory");
    for (Place place = 0; place < ON_LOOP; place++)
        server->pools[place] = pool_new(arena, options->limits.work[place].workers);
    arena_defer(arena, cancel_at_exit, server);
    return server;
}

Exchange *server_next_in_flight(const Server *server, const Exchange *previous)
{
    return previous ? TAILQ_NEXT(previous, in_flight) : TAILQ_FIRST(&server->in_flight);
}

bool server_is_queued(const Server *server, const Exchange *exchange)
{
    return pool_is_queued(server->pools[exchange->route->place], &exchange->job);
}

uint32_t server_connections(const Server *server)
{
    return connections_count(server->connections);
}

void server_drain(Server *server)
{
    server->draining = true;
}

bool server_is_draining(const Server *server)
{
    return server->draining;
}

bool server_is_idle(const Server *server)
{
    return TAILQ_EMPTY(&server->in_flight) && connections_flushed(server->connections);
}
