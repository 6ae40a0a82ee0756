/* A site's data and its answers to the mediator, with no sockets and no event loop. Safe from any thread. */
#pragma once

#include "base/log.h"
#include "graph/database.h"
#include "store/store.h"

/* The format of the store that holds the site's federation and its update log. */
enum { SITE_STORE_VERSION = 1 };

typedef struct Site Site;

typedef struct {
    Store *store; /* NULL keeps nothing, and so takes no updates */
    const Log *log;
    bool writable;
    size_t query_memory; /* for each query; 0 for no limit */
} SiteOptions;

/* The site lives until the arena is freed. It refuses queries until its first site_install(). */
Site *site_new(Arena *arena, const SiteOptions *options);

/* Packs a finished database into the flat bytes that a site serves. They can cross a pipe between two
 * processes of one build. */
Text site_pack(Arena *arena, Database *database);

/* Serves `packed` from now on, with the update log applied; running queries keep what they began with. The
 * site takes `owner`, a root arena that holds the bytes, even on failure. Bytes equal to the current ones
 * change nothing but the time of loading. */
void site_install(Arena *arena, Site *site, Arena *owner, Text packed);

/* Notes why the sources could not be loaded, until the next site_install(). */
void site_report_load_error(Site *site, const Error *error);

/* The reply to one request, in the arena. What goes wrong with the request is reported in the reply. An
 * urgent request never waits for other work. */
Text site_handle(Arena *arena, Site *site, Text request, bool urgent);

/* Drops what abandoned queries left behind. Call it about once a second. */
void site_sweep(Site *site);

/* Cancels all running work, before a shutdown. */
void site_cancel_all(Site *site);
