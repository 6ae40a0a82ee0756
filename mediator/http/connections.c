#include "http/connections.h"

#include <event2/event.h>
#include <math.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/queue.h>

#include "base/clock.h"
#include "http/json.h"
#include "http/problem.h"

enum {
    LARGEST_WRITE = 4 << 20,
    REQUESTS_ARRIVING = 16, /* the bytes of all requests still arriving may equal this many of the largest */
    LEAST_ARRIVING_BYTES = 64 << 20,
    MAX_REFUSED = 256,
    LINGER_SECONDS = 5
};

struct Connection {
    Connections *all;
    LIST_ENTRY(Connection) in_all;
    struct bufferevent *stream;
    struct evhttp_connection *http; /* NULL until it is adopted */
    size_t arrived;                 /* bytes of the request that is arriving */
    double deadline;                /* for that request, or for a refused client to leave; else 0 */
    bool refused;
    void (*closed)(void *context);
    void *closed_context;
};

struct Connections {
    struct evhttp *http;
    struct evconnlistener *acceptor;
    struct event *adoption;
    const Listener *listener;
    ConnectionLimits limits;
    void (*handle)(void *context, Connection *connection, struct evhttp_request *request);
    void *context;
    LIST_HEAD(, Connection) fresh, adopted;
    uint32_t count, refused;
    size_t arriving;
};

/* ---- Refusing a client before libevent has a request to answer */

static void discard_input(struct bufferevent *stream, void *connection)
{
    (void)connection;
    evbuffer_drain(bufferevent_get_input(stream), evbuffer_get_length(bufferevent_get_input(stream)));
}

static void close_refused(struct bufferevent *stream, short events, void *connection)
{
    (void)stream;
    if (events != BEV_EVENT_CONNECTED)
        evhttp_connection_free(((Connection *)connection)->http);
}

static void forget_arrived(Connection *connection)
{
    connection->all->arriving -= connection->arrived;
    connection->arrived = 0;
    connection->deadline = 0;
}

/* Goes on reading for a while, because closing a socket with unread input would destroy the reply. */
static void refuse(Connection *connection, int status, const Error *error)
{
    forget_arrived(connection);
    connection->refused = true;
    connection->all->refused++;
    connection->deadline = clock_now() + LINGER_SECONDS;
    bufferevent_setcb(connection->stream, discard_input, NULL, close_refused, connection);
    char *body = json_line(problem_json(error, status));
    if (body)
        evbuffer_add_printf(bufferevent_get_output(connection->stream),
                            "HTTP/1.1 %d %s\r\nContent-Type: " PROBLEM_MEDIA_TYPE
                            "\r\nContent-Length: %zu\r\n%sConnection: close\r\n\r\n%s",
                            status, status_phrase(status), strlen(body),
                            status == STATUS_UNAVAILABLE ? "Retry-After: 1\r\n" : "", body);
    free(body);
    bufferevent_enable(connection->stream, EV_READ | EV_WRITE);
}

static void refuse_large_request(Connection *connection)
{
    Error error;
    error_set(&error, ERROR_LIMIT, "the request is larger than the limit of %zu bytes",
              connection->all->limits.max_request_bytes);
    error_hint(&error, "the mediator's --max-request sets it");
    refuse(connection, STATUS_TOO_LARGE, &error);
}

static void count_input(struct evbuffer *input, const struct evbuffer_cb_info *change, void *context)
{
    (void)input;
    Connection *connection = context;
    Connections *all = connection->all;
    if (connection->refused || !change->n_added)
        return;
    if (!connection->arrived)
        connection->deadline = clock_now() + all->limits.client_timeout;
    connection->arrived += change->n_added;
    all->arriving += change->n_added;
    size_t most_arriving = LEAST_ARRIVING_BYTES + REQUESTS_ARRIVING * all->limits.max_request_bytes;
    if (connection->closed) {
        /* The last request is still being answered. The next waits in the kernel. */
        bufferevent_disable(connection->stream, EV_READ);
    } else if (connection->arrived > all->limits.max_request_bytes + MAX_HEADER_BYTES) {
        refuse_large_request(connection);
    } else if (all->arriving > most_arriving && connection->arrived > MAX_HEADER_BYTES) {
        Error error;
        error_set(&error, ERROR_BUSY, "the requests now arriving pass the limit of %zu bytes in all",
                  most_arriving);
        refuse(connection, STATUS_UNAVAILABLE, &error);
    }
}

/* ---- Following connections
 *
 * libevent 2.1 announces a connection only by asking for its stream. So the stream is noted then, and the
 * connection is adopted later in the same turn of the loop, from the argument of the stream's callbacks. */

static struct bufferevent *new_stream(struct event_base *base, void *context)
{
    Connections *all = context;
    Connection *connection = calloc(1, sizeof *connection);
    struct bufferevent *stream = connection ? listener_new_stream(all->listener, base) : NULL;
    if (!stream) {
        free(connection);
        return NULL;
    }
    *connection = (Connection){.all = all, .stream = stream};
    bufferevent_incref(stream);
    LIST_INSERT_HEAD(&all->fresh, connection, in_all);
    event_active(all->adoption, 0, 0);
    return stream;
}

static void release(struct evhttp_connection *http, void *context)
{
    (void)http;
    Connection *connection = context;
    if (connection->closed)
        connection->closed(connection->closed_context);
    evbuffer_remove_cb(bufferevent_get_input(connection->stream), count_input, connection);
    forget_arrived(connection);
    connection->all->count--;
    connection->all->refused -= connection->refused;
    LIST_REMOVE(connection, in_all);
    free(connection);
}

static void adopt(Connections *all, Connection *connection)
{
    LIST_INSERT_HEAD(&all->adopted, connection, in_all);
    all->count++;
    evhttp_connection_set_closecb(connection->http, release, connection);
    bufferevent_set_max_single_write(connection->stream, LARGEST_WRITE);
    bool counted = evbuffer_add_cb(bufferevent_get_input(connection->stream), count_input, connection);
    if (counted && connections_count(all) <= all->limits.max_connections)
        return;
    if (!counted || all->refused >= MAX_REFUSED) {
        evhttp_connection_free(connection->http);
        return;
    }
    Error error;
    error_set(&error, ERROR_BUSY, "the mediator has reached its limit of %u connections",
              all->limits.max_connections);
    error_hint(&error, "the mediator's --max-connections sets it");
    refuse(connection, STATUS_UNAVAILABLE, &error);
}

static void adopt_fresh(evutil_socket_t socket, short events, void *context)
{
    (void)socket, (void)events;
    Connections *all = context;
    Connection *connection = LIST_FIRST(&all->fresh);
    LIST_INIT(&all->fresh);
    for (Connection *next; connection; connection = next) {
        next = LIST_NEXT(connection, in_all);
        void *http = NULL;
        bufferevent_getcb(connection->stream, NULL, NULL, NULL, &http);
        bufferevent_decref(connection->stream);
        connection->http = http;
        if (http)
            adopt(all, connection);
        else
            free(connection);
    }
}

static void receive(struct evhttp_request *request, void *context)
{
    Connections *all = context;
    Connection *connection = LIST_FIRST(&all->adopted);
    while (connection && connection->http != evhttp_request_get_connection(request))
        connection = LIST_NEXT(connection, in_all);
    if (!connection) {
        /* When new_stream() fails, libevent makes a stream of its own, without TLS. */
        evhttp_send_error(request, STATUS_UNAVAILABLE, NULL);
    } else if (evbuffer_get_length(evhttp_request_get_input_buffer(request)) >
               all->limits.max_request_bytes) {
        refuse_large_request(connection);
    } else {
        forget_arrived(connection);
        all->handle(all->context, connection, request);
    }
}

/* Out of descriptors, accept() would fail in a tight loop. The next sweep tries again. */
static void pause_accepting(struct evconnlistener *acceptor, void *context)
{
    (void)context;
    evconnlistener_disable(acceptor);
}

static void close_all(void *resource)
{
    Connections *all = resource;
    adopt_fresh(-1, 0, all);
    if (all->http)
        evhttp_free(all->http);
    if (all->adoption)
        event_free(all->adoption);
}

Connections *
connections_new(Arena *arena, struct event_base *base, const Listener *listener, ConnectionLimits limits,
                void (*handle)(void *context, Connection *connection, struct evhttp_request *request),
                void *context)
{
    Connections *all = arena_struct(arena, Connections);
    *all = (Connections){.listener = listener, .limits = limits, .handle = handle, .context = context};
    arena_defer(arena, close_all, all);
    all->http = evhttp_new(base);
    all->adoption = event_new(base, -1, 0, adopt_fresh, all);
    all->acceptor = evconnlistener_new(base, NULL, NULL, LEV_OPT_CLOSE_ON_EXEC, 0, listener->socket);
    if (!all->http || !all->adoption || !all->acceptor || !evhttp_bind_listener(all->http, all->acceptor))
        fail(arena, ERROR_LIMIT, "out of memory");
    evconnlistener_set_error_cb(all->acceptor, pause_accepting);
    evhttp_set_bevcb(all->http, new_stream, all);
    evhttp_set_gencb(all->http, receive, all);
    evhttp_set_allowed_methods(all->http, UINT16_MAX);
    evhttp_set_default_content_type(all->http, NULL);
    evhttp_set_max_headers_size(all->http, MAX_HEADER_BYTES);
    evhttp_set_timeout(all->http, (int)ceil(limits.client_timeout));
    return all;
}

void connections_sweep(Connections *connections)
{
    evconnlistener_enable(connections->acceptor);
    double now = clock_now();
    for (Connection *connection = LIST_FIRST(&connections->adopted), *next; connection; connection = next) {
        next = LIST_NEXT(connection, in_all);
        if (connection->deadline > 0 && now > connection->deadline && !connection->closed)
            evhttp_connection_free(connection->http);
    }
}

uint32_t connections_count(const Connections *connections)
{
    return connections->count - connections->refused;
}

bool connections_flushed(const Connections *connections)
{
    const Connection *connection = LIST_FIRST(&connections->adopted);
    while (connection && !connection_unsent_bytes(connection))
        connection = LIST_NEXT(connection, in_all);
    return !connection;
}

void connection_on_close(Connection *connection, void (*closed)(void *context), void *context)
{
    connection->closed = closed;
    connection->closed_context = context;
}

bool connection_hung_up(const Connection *connection)
{
    struct pollfd socket = {.fd = bufferevent_getfd(connection->stream), .events = POLLRDHUP};
    return poll(&socket, 1, 0) > 0;
}

size_t connection_unsent_bytes(const Connection *connection)
{
    return evbuffer_get_length(bufferevent_get_output(connection->stream));
}
