#include "http/exchange.h"

#include <stdlib.h>

#include "base/clock.h"

static void forget_connection(void *context)
{
    Exchange *exchange = context;
    /* libevent frees a request along with its connection, unless it has already parted the two. */
    if (!evhttp_request_get_connection(exchange->request))
        evhttp_request_free(exchange->request);
    exchange->request = NULL;
    exchange->connection = NULL;
}

Exchange *exchange_new(Connection *connection, struct evhttp_request *request)
{
    Exchange *exchange = calloc(1, sizeof *exchange);
    struct evbuffer *reply = exchange ? evbuffer_new() : NULL;
    if (!reply) {
        free(exchange);
        return NULL;
    }
    exchange->reply = reply;
    exchange->request = request;
    exchange->connection = connection;
    exchange->started = clock_now();
    TAILQ_INIT(&exchange->parameters);
    TAILQ_INIT(&exchange->headers);
    char *peer;
    ev_uint16_t port;
    evhttp_connection_get_peer(evhttp_request_get_connection(request), &peer, &port);
    snprintf(exchange->peer, sizeof exchange->peer, "%s", peer);
    connection_on_close(connection, forget_connection, exchange);
    return exchange;
}

void exchange_free(Exchange *exchange)
{
    evhttp_clear_headers(&exchange->parameters);
    evhttp_clear_headers(&exchange->headers);
    evbuffer_free(exchange->reply);
    json_decref(exchange->body);
    json_decref(exchange->problem_stats);
    free(exchange);
}

const char *exchange_header(const Exchange *exchange, const char *name)
{
    return evhttp_find_header(evhttp_request_get_input_headers(exchange->request), name);
}

const char *exchange_client(const Exchange *exchange)
{
    return exchange->caller.name[0] ? exchange->caller.name : exchange->peer;
}

void exchange_add_header(Exchange *exchange, const char *name, const char *value)
{
    evhttp_remove_header(&exchange->headers, name);
    evhttp_add_header(&exchange->headers, name, value);
}

/* The body is copied once, so that a slow client holds only the answer and not the work behind it. */
void exchange_reply(Arena *arena, Exchange *exchange, const char *media_type, Text body)
{
    exchange_add_header(exchange, "Content-Type", media_type);
    if (body.size && evbuffer_add(exchange->reply, body.at, body.size) != 0)
        fail(arena, ERROR_LIMIT, "out of memory");
}

void exchange_reply_json(Arena *arena, Exchange *exchange, json_t *value)
{
    exchange_add_header(exchange, "Content-Type", "application/json");
    if (!json_append_line(exchange->reply, value))
        fail(arena, ERROR_LIMIT, "out of memory");
}

static void write_problem(Exchange *exchange)
{
    if (exchange->status < HTTP_BADREQUEST)
        exchange->status = problem_status(exchange->error.code);
    json_t *problem = problem_json(&exchange->error, exchange->status);
    if (exchange->problem_stats)
        json_object_set(problem, "stats", exchange->problem_stats);
    evbuffer_drain(exchange->reply, evbuffer_get_length(exchange->reply));
    json_append_line(exchange->reply, problem);
    exchange_add_header(exchange, "Content-Type", PROBLEM_MEDIA_TYPE);
    if (exchange->status == STATUS_UNAVAILABLE)
        exchange_add_header(exchange, "Retry-After", "1");
    if (exchange->status == STATUS_UNAUTHORIZED)
        exchange_add_header(exchange, "WWW-Authenticate", "Bearer realm=\"unql\"");
}

static void write_headers(const Exchange *exchange, struct evkeyvalq *out)
{
    for (const struct evkeyval *header = TAILQ_FIRST(&exchange->headers); header;
         header = TAILQ_NEXT(header, next))
        evhttp_add_header(out, header->key, header->value);
    if (exchange->id[0])
        evhttp_add_header(out, "Unql-Query-Id", exchange->id);
    evhttp_add_header(out, "X-Content-Type-Options", "nosniff");
    if (!evhttp_find_header(out, "Cache-Control"))
        evhttp_add_header(out, "Cache-Control", "no-store");
}

void exchange_send(Exchange *exchange)
{
    if (exchange->error.code)
        write_problem(exchange);
    else if (!exchange->status)
        exchange->status = STATUS_OK;
    if (!exchange->request)
        return;
    write_headers(exchange, evhttp_request_get_output_headers(exchange->request));
    connection_on_close(exchange->connection, NULL, NULL);
    bool head = evhttp_request_get_command(exchange->request) == EVHTTP_REQ_HEAD;
    evhttp_send_reply(exchange->request, exchange->status, status_phrase(exchange->status),
                      head ? NULL : exchange->reply);
}
