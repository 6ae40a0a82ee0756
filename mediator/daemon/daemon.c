#include "daemon/daemon.h"

#include <event2/event.h>
#include <event2/thread.h>
#include <malloc.h>
#include <signal.h>
#include <unistd.h>

#include "api/mediator.h"
#include "base/clock.h"
#include "proto/lanes.h"

enum { DRAIN_CHECK_MICROSECONDS = 10 * 1000, SECONDS_TO_OBEY_CANCEL = 2 };

typedef struct {
    const Settings *settings;
    struct event_base *base;
    Listener *listener;
    Mediator mediator;
    Server *server;
    struct event *drain_check;
    double drain_deadline;
    bool cancelled_all;
} Daemon;

/* ---- After each request */

static LogLevel level_of(const Exchange *exchange)
{
    ErrorCode code = exchange->error.code;
    if (code == ERROR_INTERNAL || code == ERROR_STORAGE)
        return LOG_ERROR;
    bool change = exchange->route && exchange->route->role == ROLE_ADMIN && exchange->route->place != ON_LOOP;
    bool update = change && strstr(exchange->route->path, "/updates"); /* these come in streams */
    return (change && !update) || code == ERROR_DENIED ? LOG_INFO : LOG_DEBUG;
}

static void answered(const Exchange *exchange)
{
    const Mediator *mediator = exchange->mediator;
    metrics_count_exchange(mediator->metrics, exchange);
    if (exchange->id[0] &&
        (exchange->error.code == ERROR_CANCELLED || exchange->error.code == ERROR_TIMEOUT ||
         exchange->error.code == ERROR_LIMIT || exchange->error.code == ERROR_UNREACHABLE))
        upkeep_hurry(mediator->upkeep);

    /* The route and not the URL, which holds whatever a client put there. */
    const Route *route = exchange->route;
    const char *subject = exchange->id[0] ? exchange->id : exchange->name;
    log_write(mediator->log, level_of(exchange), "%s %s%s%s from %s: %d in %.1f ms%s%s",
              route ? route->method : "no", route ? route->path : "route", *subject ? " " : "", subject,
              exchange_client(exchange), exchange->status, (clock_now() - exchange->started) * 1000,
              exchange->error.code ? ": " : "", exchange->error.message);
}

/* ---- Signals */

static void check_drained(evutil_socket_t socket, short events, void *context)
{
    (void)socket, (void)events;
    Daemon *daemon = context;
    bool late = clock_now() > daemon->drain_deadline;
    if (server_is_idle(daemon->server) || (late && daemon->cancelled_all)) {
        event_base_loopexit(daemon->base, NULL);
    } else if (late) {
        log_write(daemon->mediator.log, LOG_WARNING, "cancelling the work that is still running");
        server_cancel_all(daemon->server);
        daemon->cancelled_all = true;
        daemon->drain_deadline = clock_now() + SECONDS_TO_OBEY_CANCEL;
    }
}

/* A second signal ends the wait. */
static void drain(evutil_socket_t signal_number, short events, void *context)
{
    (void)signal_number, (void)events;
    Daemon *daemon = context;
    if (server_is_draining(daemon->server)) {
        daemon->drain_deadline = 0;
        return;
    }
    log_write(daemon->mediator.log, LOG_INFO, "draining");
    daemon->drain_deadline = clock_now() + daemon->settings->drain_timeout;
    server_drain(daemon->server);
    watchers_end_all(daemon->mediator.watchers,
                     &(Error){.code = ERROR_UNREACHABLE, .message = "the mediator is shutting down"});
    event_add(daemon->drain_check, &(struct timeval){.tv_usec = DRAIN_CHECK_MICROSECONDS});
}

static void load_certificate(Arena *arena, void *listener)
{
    listener_load_certificate(arena, listener);
}

static void renew_certificate(evutil_socket_t signal_number, short events, void *context)
{
    (void)signal_number, (void)events;
    Daemon *daemon = context;
    Arena *arena = daemon->listener->tls ? arena_new(0) : NULL;
    Error error;
    if (arena && arena_try(arena, load_certificate, daemon->listener, &error))
        log_write(daemon->mediator.log, LOG_INFO, "read the TLS certificate again");
    else if (arena)
        log_write(daemon->mediator.log, LOG_ERROR, "%s; the old certificate stays in use", error.message);
    arena_free(arena);
}

static void free_event(void *event)
{
    event_free(event);
}

static struct event *new_event(Arena *arena, Daemon *daemon, int signal_number, event_callback_fn callback)
{
    bool is_signal = signal_number >= 0;
    struct event *event =
        event_new(daemon->base, signal_number, EV_PERSIST | (is_signal ? EV_SIGNAL : 0), callback, daemon);
    if (!event)
        fail(arena, ERROR_LIMIT, "out of memory");
    arena_defer(arena, free_event, event);
    if (is_signal)
        event_add(event, NULL);
    return event;
}

/* ---- Starting */

/* Page faults on fresh memory would take most of a short query's time, so freed memory is kept for the next.
 */
static void prepare_process(void)
{
    /* One heap, since a thread's own would keep its peak for ever. Arenas call malloc seldom. */
    mallopt(M_ARENA_MAX, 1);
    mallopt(M_MMAP_THRESHOLD, 32 << 20);
    mallopt(M_TRIM_THRESHOLD, 128 << 20);
    mallopt(M_TOP_PAD, 16 << 20);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    json_object_seed(0);
}

static void free_base(void *base)
{
    event_base_free(base);
    libevent_global_shutdown();
}

static struct event_base *new_base(Arena *arena)
{
    struct event_base *base = evthread_use_pthreads() == 0 ? event_base_new() : NULL;
    if (!base)
        fail(arena, ERROR_INTERNAL, "libevent cannot start");
    arena_defer(arena, free_base, base);
    return base;
}

static void open_mediator(Arena *arena, Daemon *daemon)
{
    const Settings *settings = daemon->settings;
    Mediator *mediator = &daemon->mediator;
    FederationOptions options = settings->federation;
    options.store = store_open(arena, settings->state_folder, "federation", FEDERATION_STORE_VERSION, true);
    mediator->log = &settings->log;
    mediator->tokens = tokens_open(arena, settings->state_folder, mediator->log);
    mediator->metrics = metrics_new(arena);
    mediator->watchers = watchers_new(arena, daemon->base, mediator, settings->watchers);
    options.transport = lanes_new(arena);
    options.log = mediator->log;
    options.view_changed = watchers_publish;
    options.context = mediator->watchers;
    mediator->federation = federation_new(arena, &options);
    mediator->upkeep = upkeep_start(arena, mediator->federation, settings->upkeep, mediator->log);
}

static void announce(const Daemon *daemon, bool require_token)
{
    const Listener *listener = daemon->listener;
    log_write(daemon->mediator.log, LOG_INFO, "version %s serves %s%s", UNQL_VERSION, listener->url,
              require_token ? " to those with a token" : "");
    if (!listener->on_loopback && !listener->tls)
        log_write(daemon->mediator.log, LOG_WARNING,
                  "without --tls-cert, tokens and answers cross the network in the clear");
    if (daemon->settings->ready_descriptor >= 0) {
        dprintf(daemon->settings->ready_descriptor, "%s\n", listener->url);
        /* Were standard error closed, a client's socket would take its number and get the log. */
        if (daemon->settings->ready_descriptor != STDERR_FILENO)
            close(daemon->settings->ready_descriptor);
    }
}

void daemon_run(Arena *arena, const Settings *given)
{
    prepare_process();
    /* The threads use these until the arena is freed, which is after this function returns. */
    const Settings *settings = arena_copy(arena, given, sizeof *given);
    Daemon *daemon = arena_struct(arena, Daemon);
    daemon->settings = settings;
    state_folder_lock(arena, settings->state_folder);
    daemon->listener = listener_open(arena, settings->listen, settings->tls_certificate, settings->tls_key);
    daemon->base = new_base(arena);
    new_event(arena, daemon, SIGTERM, drain);
    new_event(arena, daemon, SIGINT, drain);
    new_event(arena, daemon, SIGHUP, renew_certificate);
    daemon->drain_check = new_event(arena, daemon, -1, check_drained);
    open_mediator(arena, daemon);

    ServerOptions options = {.base = daemon->base,
                             .listener = daemon->listener,
                             .tokens = daemon->mediator.tokens,
                             .require_token = settings->require_token || !daemon->listener->on_loopback,
                             .limits = settings->server,
                             .routes = ROUTES,
                             .mediator = &daemon->mediator,
                             .answered = answered};
    daemon->server = server_new(arena, &options);
    announce(daemon, options.require_token);
    if (event_base_dispatch(daemon->base) < 0)
        fail(arena, ERROR_INTERNAL, "the event loop failed");
    log_write(daemon->mediator.log, LOG_INFO, "stopped");
}
