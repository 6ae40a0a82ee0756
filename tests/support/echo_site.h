/* A stand-in for an agent: a real listener on a free loopback port, whose reply is the request. */
#pragma once

#include <pthread.h>

#include "proto/listener.h"

typedef struct {
    Endpoint endpoint;
    atomic_bool holding; /* while set, ordinary requests get no reply */
    atomic_uint requests;

    Arena *arena;
    Listener *listener;
    pthread_t thread;
    atomic_bool stopping;
} EchoSite;

/* It serves until it is stopped or the arena is freed. */
EchoSite *echo_site_new(Arena *arena);

void echo_site_stop(EchoSite *site);

/* Starts it again, with the same address and key. */
void echo_site_start(EchoSite *site);

Text echo_handler(Arena *arena, void *context, Text request, bool urgent);

/* Seeded bytes that do not compress. */
Text noise_of_size(Arena *arena, size_t size);
