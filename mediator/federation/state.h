/* The inside of a Federation, for the files below this folder.
 *
 * Locks, outermost first: `view_turn`, `link_turn`, `views`, `shared_directory`, `mutex`. The turns are held
 * while sites are asked; the others only while this process computes.
 *
 * Linking changes the directory first and the sites after, and then *publishes* the versions that are fully
 * linked. A query runs on the versions that were published when it began, so it never waits for an update.
 */
#pragma once

#include "base/shared.h"
#include "mediator/federation/query/summary_cache.h"
#include "mediator/federation/sites/directory.h"
#include "proto/codec/message.h"

enum { KEPT_OUTAGES = 8, MAX_WAITING_RELEASES = 1024, REASON_BYTES = 512 };

/* A site as one piece of work sees it. */
typedef struct {
    uint32_t slot;
    uint64_t registration; /* tells the slot's sites apart over time */
    char name[MAX_NAME_BYTES + 1];
    Endpoint endpoint;
    SiteVersion version; /* the published one */
    uint64_t epoch;
    bool listed; /* the directory has its names */
    bool linked; /* it holds its links, and can be queried at `version` */
} Peer;

/* What the site last said of itself. */
typedef struct {
    SiteVersion version;
    uint64_t numbering, epoch, digest, instance, nodes, edges, bytes;
    double loaded_at;
    bool writable;
    char load_error[1024];
} Report;

typedef struct {
    /* Under `mutex`. The first two change only in the link turn as well. */
    enum { SLOT_FREE, SLOT_JOINING, SLOT_TAKEN } use;
    Peer peer;
    Report report;
    SiteState state;
    atomic_bool is_down; /* ends the calls that wait for it */
    char reason[REASON_BYTES];
    double heard_at;  /* by clock_now() */
    double last_seen; /* by clock_wall(), like the other times */
    double round_trip, best_round_trip;
    Outage outages[KEPT_OUTAGES];
    uint32_t outage_count;
    uint64_t inputs, outputs, bytes_sent, bytes_received;
    uint64_t changed_in; /* the publication that last changed it */
    double changed_at;
    uint64_t releases[MAX_WAITING_RELEASES]; /* sessions to end, which ride on the next request */
    uint32_t release_count;

    /* In the link turn. */
    struct Linkage {
        SiteVersion listed; /* whose names the directory has; none if it needs them all again */
        bool has_names, needs_all_links;
        uint64_t epoch;
        uint64_t stored_listings, stored_whole_bytes, stored_change_bytes;
        bool store_is_behind;
    } linkage;
} Member;

/* The directory as of the last publication. */
typedef struct {
    uint64_t serial, changes, removals;
    uint32_t newly_defined;
} Publication;

typedef struct View View;

struct Federation {
    FederationOptions options;
    uint64_t id;        /* lasts as long as the store */
    uint64_t numbering; /* names this process's boundary numbers */

    pthread_mutex_t view_turn, link_turn, mutex;

    Member *members; /* MAX_SITES slots */
    uint64_t registrations;
    Publication published;
    uint64_t due_serial; /* a view that is older than this is stale */
    uint32_t updates_under_way;

    Shared shared_directory;
    Directory directory;

    SummaryCache *cache;

    Shared views;
    View *view_table[MAX_VIEWS];
    uint64_t view_serial;
};

/* Fails with ERROR_USAGE unless it can name a site or a view. */
void check_name(Arena *arena, const char *what, const char *name);

/* Adds a name to a sorted list, unless it is there. The list does not copy it. */
void names_insert(Arena *arena, NameList *names, const char *name);

/* Commits if there is a store. */
void federation_store(Arena *arena, const Federation *federation, const StoreChange *changes, size_t count);
