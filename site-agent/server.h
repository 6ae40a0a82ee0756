/* Takes requests from the listener to the site: urgent ones on the loop, the rest on the thread pool. */
#pragma once

#include <uv.h>

#include "proto/listener.h"
#include "site-agent/core/site.h"

enum { MAX_OPEN_REQUESTS = 256 };

typedef struct Server Server;

/* The loop's handles must be closed before the arena is freed. */
Server *server_new(Arena *arena, uv_loop_t *loop, Listener *listener, Site *site, const Log *log);

/* Declines new work, and runs the loop until what is open has been answered and fetched. After `seconds`, it
 * cancels what is left. Returns how many requests that was. */
size_t server_drain(Server *server, double seconds);
