#include "proto/wire/lookup.h"

#include <arpa/inet.h>
#include <pthread.h>
#include <stdlib.h>

struct Lookup {
    atomic_int holders;
    atomic_bool done;
    char text[MAX_ADDRESS_BYTES];
    Address address;
    Error error;
};

void lookup_free(Lookup *lookup)
{
    if (lookup && atomic_fetch_sub(&lookup->holders, 1) == 1)
        free(lookup);
}

static bool try_step(Lookup *lookup, void (*step)(Arena *arena, void *context))
{
    Arena *arena = arena_new(0);
    if (!arena)
        error_set(&lookup->error, ERROR_LIMIT, "out of memory");
    bool worked = arena && arena_try(arena, step, lookup, &lookup->error);
    arena_free(arena);
    return worked;
}

static void parse(Arena *arena, void *context)
{
    Lookup *lookup = context;
    lookup->address = address_parse(arena, lookup->text);
    if (!lookup->address.port)
        fail(arena, ERROR_USAGE, "the address %s needs the port that the agent listens on", lookup->text);
}

static void resolve(Arena *arena, void *context)
{
    Lookup *lookup = context;
    lookup->address = address_resolve(arena, &lookup->address);
}

static void *resolve_on_thread(void *context)
{
    Lookup *lookup = context;
    try_step(lookup, resolve);
    atomic_store(&lookup->done, true);
    lookup_free(lookup);
    return NULL;
}

static bool is_numeric(const Address *address)
{
    struct in6_addr binary;
    return inet_pton(address_is_ipv6(address) ? AF_INET6 : AF_INET, address->host, &binary) == 1;
}

Lookup *lookup_start(const char *address)
{
    Lookup *lookup = calloc(1, sizeof *lookup);
    if (!lookup)
        return NULL;
    snprintf(lookup->text, sizeof lookup->text, "%s", address);
    bool needs_thread = try_step(lookup, parse) && !is_numeric(&lookup->address);
    atomic_init(&lookup->done, !needs_thread);
    atomic_init(&lookup->holders, needs_thread ? 2 : 1);
    if (!needs_thread)
        return lookup;

    pthread_t thread;
    if (pthread_create(&thread, NULL, resolve_on_thread, lookup) != 0) {
        free(lookup);
        return NULL;
    }
    pthread_detach(thread);
    return lookup;
}

bool lookup_done(Lookup *lookup, Address *numeric, Error *error)
{
    if (!atomic_load(&lookup->done))
        return false;
    *numeric = lookup->address;
    *error = lookup->error;
    return true;
}
