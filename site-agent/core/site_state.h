/* The inside of a Site, for the files of this folder. */
#pragma once

#include "base/shared.h"
#include "proto/codec/message.h"
#include "site-agent/core/site.h"
#include "split/fragment/boundary.h"

enum { MAX_SESSIONS = 4096, REMEMBERED_RELEASES = 256 };

typedef struct {
    uint32_t live_patches, bytes;
} LogEntry;

/* One loading of the sources, with the updates over it and its links. Whoever uses it holds a reference. */
typedef struct {
    Shared shared; /* guards all that can change below, and owns the memory */
    atomic_uint references;
    uint64_t digest;
    SiteVersion version;
    Fragment *fragment;

    Boundary boundary;
    uint64_t numbering, epoch;
    uint32_t renumberings;

    /* How its names differed from those of the generation before, so that a reload links only the change. */
    SiteVersion predecessor;
    NameEntries changed_names;

    /* Of the update log: see update_log.c. */
    IdMap log_places; /* by version: a place in `log_entries` */
    VEC(LogEntry) log_entries;
    uint64_t live_bytes, dead_bytes;
} Generation;

typedef struct Session Session;

/* What a heartbeat reports of the current generation. It is a copy, so that no heartbeat waits for a walk. */
typedef struct {
    SiteVersion version;
    uint64_t numbering, epoch, digest, nodes, edges, bytes;
} Digest;

struct Site {
    SiteOptions options;
    uint64_t instance;
    _Atomic uint64_t federation; /* 0 until one takes the site */

    pthread_mutex_t changing; /* held through a reload, an update, a link or a change of federation */

    pthread_mutex_t mutex; /* held briefly, for the rest */
    Generation *current;
    Digest digest;
    double loaded_at;
    char load_error[1024];
    Session *sessions;
    uint32_t session_count, release_count;
    uint64_t released[REMEMBERED_RELEASES];
};

/* generation.c */

/* The current generation, held until the arena is freed. Fails if there is none yet. */
Generation *site_generation(Arena *arena, Site *site);

/* These two are called with `changing` held. The first takes `owner` as site_install() does. */
void site_replace_generation(Arena *arena, Site *site, Arena *owner, Text packed);
void site_publish(Site *site);

void generation_release(void *resource);
Wire__Status *site_status(Arena *arena, Site *site);

/* linking.c; called with `changing` held, but for the last. */
void site_list_names(Arena *arena, Site *site, SiteVersion known, Wire__Reply *reply);
void site_take_link(Arena *arena, Site *site, const Wire__Link *link);
void site_spell_names(Arena *arena, Site *site, const Wire__Spell *spell, Wire__Reply *reply);

/* update_log.c; called with `changing` held. */
void site_apply_update(Arena *arena, Site *site, const Wire__Update *update);
void generation_replay_log(Arena *arena, Generation *generation, Store *store);

/* describe.c */
void site_describe(Arena *arena, Site *site, const Wire__Describe *request, Wire__Reply *reply);

/* step.c: the whole packed reply, since what it holds is gone once the step is over. */
Text site_run_step(Arena *arena, Site *site, const Wire__Step *step);
