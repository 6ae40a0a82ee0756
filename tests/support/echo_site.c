#include "tests/support/echo_site.h"

#include <poll.h>
#include <sodium.h>

Text echo_handler(Arena *arena, void *context, Text request, bool urgent)
{
    (void)arena, (void)context, (void)urgent;
    return request;
}

Text noise_of_size(Arena *arena, size_t size)
{
    frames_prepare(arena);
    char *bytes = arena_alloc(arena, size);
    randombytes_buf_deterministic(bytes, size, (const uint8_t[randombytes_SEEDBYTES]){1});
    return (Text){bytes, size};
}

static void *serve(void *context)
{
    EchoSite *site = context;
    while (!atomic_load(&site->stopping)) {
        Incoming incoming;
        poll(&(struct pollfd){.fd = site->listener->descriptor, .events = POLLIN}, 1, 20);
        if (!listener_receive(site->listener, &incoming))
            continue;
        bool held = atomic_load(&site->holding) && !incoming.urgent;
        atomic_fetch_add(&site->requests, 1);
        if (held)
            arena_free(incoming.arena);
        else
            responder_answer(site->listener->responder, &incoming, echo_handler, NULL);
    }
    return NULL;
}

void echo_site_start(EchoSite *site)
{
    site->arena = arena_new(0);
    Address address = address_parse(site->arena, site->endpoint.address);
    site->listener = listener_new(site->arena, &address, site->endpoint.key, NULL);
    address_spell(&site->listener->address, site->endpoint.address);
    atomic_store(&site->stopping, false);
    pthread_create(&site->thread, NULL, serve, site);
}

void echo_site_stop(EchoSite *site)
{
    if (atomic_exchange(&site->stopping, true))
        return;
    pthread_join(site->thread, NULL);
    arena_free(site->arena);
}

static void stop(void *site)
{
    echo_site_stop(site);
}

EchoSite *echo_site_new(Arena *arena)
{
    EchoSite *site = arena_struct(arena, EchoSite);
    site->endpoint = (Endpoint){"127.0.0.1:0", {1, 2, 3}};
    echo_site_start(site);
    arena_defer(arena, stop, site);
    return site;
}
