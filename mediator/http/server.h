/* Carries each request from its connection to its handler and back. For the loop's thread only.
 *
 *     arrives -> admitted -> queued -> running on a worker -> finished -> sent
 *
 * A refusal, and a handler that runs on the loop, go from admitted straight to sent. A queued request that is
 * cancelled or runs out of time is sent without running. */
#pragma once

#include "http/exchange.h"

typedef struct {
    uint32_t workers, queue_length;
    size_t memory;  /* for each request */
    double timeout; /* unless the request gives one */
} WorkLimits;

typedef struct {
    ConnectionLimits connections;
    WorkLimits work[ON_LOOP]; /* by Place */
    double max_timeout;
} ServerLimits;

typedef struct {
    struct event_base *base;
    const Listener *listener;
    Tokens *tokens;
    bool require_token;
    ServerLimits limits;
    const Route *routes; /* ends with {0} */
    Mediator *mediator;

    /* Told of each exchange once it has been answered. */
    void (*answered)(const Exchange *exchange);
} ServerOptions;

/* Serves until the arena is freed, which cancels and waits for whatever still runs. */
Server *server_new(Arena *arena, const ServerOptions *options);

/* The exchanges that are queued or running, oldest first: pass NULL for the first. NULL after the last. */
Exchange *server_next_in_flight(const Server *server, const Exchange *previous);

bool server_is_queued(const Server *server, const Exchange *exchange);
uint32_t server_connections(const Server *server);

/* The exchange may be gone when this returns. */
void server_cancel(Server *server, Exchange *exchange);
void server_cancel_all(Server *server);

/* From now on, new work is refused. */
void server_drain(Server *server);
bool server_is_draining(const Server *server);

/* Whether nothing is in flight or unsent. */
bool server_is_idle(const Server *server);
