/* One request and its reply, as a route's handler sees them. A handler reads the request, and either calls
 * an exchange_reply function or fails; a failure becomes a problem document. */
#pragma once

#include <event2/keyvalq_struct.h>

#include "http/connections.h"
#include "http/json.h"
#include "http/pool.h"
#include "http/problem.h"
#include "http/tokens.h"

typedef struct Exchange Exchange;
typedef struct Mediator Mediator;
typedef struct Server Server;

/* Where a handler runs. Each kind of worker has its own queue, so that queries cannot crowd out the rest. */
typedef enum { ON_QUERY_WORKER, ON_ADMIN_WORKER, ON_LOOP } Place;

typedef struct {
    const char *method;
    const char *path; /* {name} stands for one segment */
    Role role;
    Place place;
    void (*handle)(Arena *arena, Exchange *exchange);
    const char *const *fields; /* those that its JSON body may have, ending in NULL; or NULL for no body */
    bool is_query;             /* it has an id, by which it is listed and cancelled */
    bool while_draining;       /* it is still served after SIGTERM */

    /* Called on the loop once the handler has succeeded, to take the request over instead of a reply. */
    void (*stream)(Exchange *exchange);
} Route;

struct Exchange {
    Mediator *mediator;
    const Route *route;   /* NULL if none matches */
    char name[NAME_SIZE]; /* the path's {name} */
    char id[NAME_SIZE];   /* of a query */
    char peer[NAME_SIZE];
    Token caller; /* without a token, its name is empty */
    struct evkeyvalq parameters;
    json_t *body;
    double started, deadline; /* by clock_now() */
    atomic_bool cancelled;

    int status; /* a handler may set it before it fails */
    struct evkeyvalq headers;
    struct evbuffer *reply;
    Error error;
    json_t *problem_stats; /* goes into the problem document, if there is one */

    /* For the loop's thread only. Both are NULL once the connection has closed. */
    struct evhttp_request *request;
    Connection *connection;

    /* The server's own. */
    Server *server;
    Job job;
    TAILQ_ENTRY(Exchange) in_flight;
    STAILQ_ENTRY(Exchange) in_finished;
};

/* NULL when memory is out. */
Exchange *exchange_new(Connection *connection, struct evhttp_request *request);
void exchange_free(Exchange *exchange);

/* A header of the request, or NULL. For the loop's thread only. */
const char *exchange_header(const Exchange *exchange, const char *name);

/* The token's name, or else the client's address. */
const char *exchange_client(const Exchange *exchange);

void exchange_add_header(Exchange *exchange, const char *name, const char *value);

/* Each adds to the body. The second takes `value` over. */
void exchange_reply(Arena *arena, Exchange *exchange, const char *media_type, Text body);
void exchange_reply_json(Arena *arena, Exchange *exchange, json_t *value);

/* Sends the reply, or the problem if `error` is set. For the loop's thread only. */
void exchange_send(Exchange *exchange);
