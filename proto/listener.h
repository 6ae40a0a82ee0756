/* The agent's end of the lanes: a listening socket in front of a Responder. */
#pragma once

#include "proto/address.h"
#include "proto/wire/responder.h"

typedef struct {
    Address address; /* as asked for, with the port that was taken */
    Responder *responder;
    int socket;
    int descriptor; /* polls readable while frames wait. Stop polling it before the arena is freed */
} Listener;

/* Listens until the arena is freed. Port 0 takes a free one. */
Listener *listener_new(Arena *arena, const Address *address, const uint8_t key[SITE_KEY_BYTES],
                       const Log *log);

/* Takes one frame, if any waits. Returns true when that completes a request. */
bool listener_receive(Listener *listener, Incoming *incoming);
