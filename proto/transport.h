/* How the mediator reaches sites. The real one has sealed nanomsg lanes; the simulation has its own. */
#pragma once

#include "base/text.h"

enum { SITE_KEY_BYTES = 32, MAX_ADDRESS_BYTES = 272 };

typedef struct {
    char address[MAX_ADDRESS_BYTES]; /* HOST:PORT */
    uint8_t key[SITE_KEY_BYTES];
} Endpoint;

/* One request and its reply. */
typedef struct {
    const Endpoint *endpoint;
    Text request;
    const atomic_bool *abandon; /* once set, the call fails with ERROR_UNREACHABLE. May be NULL */

    Text reply;                          /* whole and decompressed, in the wave's arena */
    Error error;                         /* ERROR_NONE when there is a reply */
    uint64_t bytes_sent, bytes_received; /* as on the wire */
    uint32_t pages;                      /* after the first */
    double seconds;
} Call;

/* Calls that go out together. */
typedef struct Wave {
    Call *calls;
    size_t count;
    bool urgent;     /* heartbeats: they use a lane of their own, and the agent answers them on its loop */
    double deadline; /* by clock_now(); calls still open then fail with ERROR_TIMEOUT */
    uint64_t
        max_bytes; /* once the replies pass this on the wire, open calls fail with ERROR_LIMIT. 0 for none */

    /* Told of each call as it ends, on the waiting thread. It may fail(), which ends the wave. May be NULL.
     */
    void (*ended)(void *context, Call *call);
    void *context;
} Wave;

typedef struct Transport {
    /* Waits until every call has ended. Fails if the arena is cancelled. Safe from several threads at once.
     */
    void (*exchange)(struct Transport *transport, Arena *arena, Wave *wave);

    /* Closes what is kept open for a site that has left. */
    void (*forget)(struct Transport *transport, const Endpoint *endpoint);
} Transport;
