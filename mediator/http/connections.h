/* The clients' connections, and the limits on them that libevent lacks or reports without a reason. For the
 * loop's thread only. */
#pragma once

#include <event2/http.h>

#include "http/listener.h"

enum { MAX_HEADER_BYTES = 64 << 10 };

typedef struct {
    uint32_t max_connections;
    size_t max_request_bytes;
    double client_timeout; /* seconds in which a request must arrive, and that a reply may stall */
} ConnectionLimits;

typedef struct Connections Connections;
typedef struct Connection Connection;

/* Accepts from the listener and hands each whole request to `handle`, until the arena is freed. */
Connections *
connections_new(Arena *arena, struct event_base *base, const Listener *listener, ConnectionLimits limits,
                void (*handle)(void *context, Connection *connection, struct evhttp_request *request),
                void *context);

/* Call it a few times a second. Closes the connections whose time has run out. */
void connections_sweep(Connections *connections);

uint32_t connections_count(const Connections *connections);

/* Whether every reply has been handed to the kernel. */
bool connections_flushed(const Connections *connections);

/* Calls `closed` just before the connection is freed, unless that is NULL. */
void connection_on_close(Connection *connection, void (*closed)(void *context), void *context);

/* Whether the client has gone. libevent does not notice that before a reply starts. */
bool connection_hung_up(const Connection *connection);

size_t connection_unsent_bytes(const Connection *connection);
