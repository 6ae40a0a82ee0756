/* The listening socket, and the certificate that it presents. */
#pragma once

#include <event2/bufferevent.h>
#include <event2/listener.h>

#include "base/text.h"

typedef struct Listener {
    int socket;
    const char *url; /* with the port that was picked */
    bool on_loopback;
    const char *certificate_file, *key_file; /* NULL without TLS */
    struct ssl_ctx_st *tls;
} Listener;

/* Listens on HOST:PORT until the arena is freed. */
Listener *listener_open(Arena *arena, const char *address, const char *certificate_file,
                        const char *key_file);

/* Reads the certificate and its key again. If that fails, the old ones stay. */
void listener_load_certificate(Arena *arena, Listener *listener);

/* The stream for one new connection, or NULL when memory is out. */
struct bufferevent *listener_new_stream(const Listener *listener, struct event_base *base);

/* Whether a numeric address or "localhost" means this machine alone. */
bool host_is_loopback(const char *host);
