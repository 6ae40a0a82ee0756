/* One round trip: a wave of requests to sites, and what it cost. */
#pragma once

#include "mediator/federation/state.h"

/* Adds up the rounds of one piece of work, in an arena that outlasts them. */
typedef struct {
    Arena *arena;
    Stats *stats;
    double started;
    uint64_t max_bytes; /* that the sites may send in all; 0 for no limit */
} Meter;

Meter meter_start(Arena *arena, Stats *stats);
void meter_stop(Meter *meter);

typedef struct {
    const Peer *peer;
    Wire__Request *request;
    const Wire__Reply *reply; /* NULL if it failed */
    Error error;              /* names the site */
    double seconds;
} Ask;

typedef VEC(Ask) Asks;

/* Adds a request with no body yet, and returns it. */
Wire__Request *asks_add(Arena *arena, Asks *asks, const Peer *peer);

typedef struct {
    const char *kind;
    Asks asks;
    bool urgent;
    bool ignores_down; /* waits even for a site that is known to be down */
    double deadline;   /* 0 for the arena's */
    Meter *meter;      /* may be NULL */

    /* Told of each ask as it ends, so that work on one reply overlaps the wait for the others. May be NULL.
     */
    void (*ended)(void *context, Ask *ask);
    void *context;
} Round;

/* Does nothing if there are no asks. */
void round_run(Arena *arena, Federation *federation, const Round *round);

/* Whether the failure means that the site is away, rather than that the request is wrong or too much. */
bool error_is_outage(const Error *error);

/* Makes the error name the site. */
void error_blame(Error *error, const char *site);

/* The message of such an error, without the site. */
const char *error_cause(const Error *error);

/* Has the site drop a session when it next hears from the mediator. */
void member_release(Federation *federation, const Peer *peer, uint64_t session);
