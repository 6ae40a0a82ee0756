/* The clients that follow a view as server-sent events. For the loop's thread, except where noted. */
#pragma once

#include "federation/federation.h"
#include "http/exchange.h"

typedef struct {
    uint32_t max_watchers;
    size_t backlog_bytes; /* a watcher that leaves more than this unread is cut off */
} WatcherLimits;

typedef struct Watchers Watchers;

/* It must outlive the server and the mediator's federation, which may be made later. */
Watchers *watchers_new(Arena *arena, struct event_base *base, Mediator *mediator, WatcherLimits limits);

/* From a worker: takes a place, and starts a watch. watchers_attach() must follow if it succeeds. */
void watchers_subscribe(Arena *arena, Watchers *watchers, const char *view);

/* Takes the exchange's request over, and tells it how the view stands. */
void watchers_attach(Watchers *watchers, Exchange *exchange, const ViewChange *now);

/* From any thread, as FederationOptions.view_changed. */
void watchers_publish(void *watchers, const ViewChange *change);

/* Tells each watcher why, and ends its stream. */
void watchers_end_all(Watchers *watchers, const Error *why);

uint32_t watchers_count(const Watchers *watchers);
