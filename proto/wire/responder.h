/* The agent's side of the wire, with no sockets: sessions, replays and pages. Safe from any thread. */
#pragma once

#include "base/log.h"
#include "proto/wire/frame.h"

/* Past MAX_WIRE_SESSIONS the least recently used one is forgotten, and its mediator greets again. */
enum { MAX_WIRE_SESSIONS = 1024, PAGE_PATIENCE_SECONDS = 60 };

/* Where a frame came from, and so where its answer goes. */
typedef struct {
    uint32_t connection, request;
} Route;

typedef struct {
    const uint8_t *key;
    const Log *log;
    void (*send)(void *context, Route route, Frame frame);
    void *context;
} ResponderOptions;

typedef struct Responder Responder;

/* A whole request. Either responder_answer() or responder_decline() must end it. */
typedef struct {
    Arena *arena; /* a root arena, freed when the request ends */
    Text body;
    bool urgent;
    Route route;
    Seal seal;
} Incoming;

typedef Text (*RequestHandler)(Arena *arena, void *context, Text request, bool urgent);

/* Lives until the arena is freed. */
Responder *responder_new(Arena *arena, const ResponderOptions *options);

/* Returns true when the frame completes a request. Any other frame has been answered on return. */
bool responder_receive(Responder *responder, Route route, Frame frame, Incoming *incoming);

/* Sends what `handler` returns, or the error that it fails with. */
void responder_answer(Responder *responder, Incoming *incoming, RequestHandler handler, void *context);
void responder_decline(Responder *responder, Incoming *incoming, const Error *error);

/* Drops the paged messages that have not moved for `patience` seconds, and returns how many are left. */
size_t responder_sweep(Responder *responder, double patience);
