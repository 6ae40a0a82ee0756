/* The federation: its sites, their links, and the queries, updates and views over them.
 *
 * It has no sockets and no threads of its own. Every function is safe from any thread. Those marked "waits"
 * talk to sites through the Transport and belong on a worker; they obey the arena's budget and arena_watch().
 * The others return at once. Results live in the caller's arena.
 */
#pragma once

#include "base/log.h"
#include "describe/description.h"
#include "eval/eval.h"
#include "format/write.h"
#include "proto/transport.h"
#include "store/store.h"

/* The format of the store that holds the sites, the directory and the views. */
enum { FEDERATION_STORE_VERSION = 1, MAX_SITES = 200, MAX_VIEWS = 256, MAX_NAME_BYTES = 63 };

typedef struct Federation Federation;
typedef struct ViewChange ViewChange;

typedef struct {
    Transport *transport;
    Store *store; /* NULL keeps nothing. It must outlive the federation */
    const Log *log;
    double heartbeat_timeout; /* seconds that a heartbeat may take */
    double down_after;        /* seconds of silence that make a suspect site down */
    size_t cache_bytes;       /* for summaries */
    size_t large_summary; /* pairs at inputs from which `auto` may follow the frontier; 0 for the default */
    size_t max_answer_bytes;
    size_t view_memory; /* for each materialised view */

    /* Told, on the thread that made it so, when a watched view changes. It must not call the federation. */
    void (*view_changed)(void *context, const ViewChange *change);
    void *context;
} FederationOptions;

/* Restores what the store holds, and asks no site. The federation lives until the arena is freed. */
Federation *federation_new(Arena *arena, const FederationOptions *options);

/* Waits. One heartbeat to every site, which also carries the cancellations that are due. */
void federation_heartbeat(Arena *arena, Federation *federation);

/* Waits. Links the sites that changed or came back, and brings the views up to date. It returns at once when
 * there is nothing to do. Call it after each heartbeat, on another thread. */
void federation_maintain(Arena *arena, Federation *federation);

/* ---- What a piece of work cost */

typedef struct {
    const char *site;
    uint64_t bytes_sent, bytes_received;
    uint32_t round_trips, pages;
    uint64_t pairs; /* (state, node) pairs that the site visited */
    double elapsed_ms;
} SiteCost;

typedef VEC(SiteCost) SiteCosts;

typedef struct {
    const char *kind; /* "summarise", "collect", "link", "update", … */
    double start_ms, elapsed_ms;
    SiteCosts sites;
} RoundCost;

typedef VEC(const char *) NameList;

typedef struct {
    uint32_t round_trips, pages;
    uint64_t bytes_sent, bytes_received;
    double elapsed_ms;
    NameList missing_sites; /* empty when the answer is complete */
    SiteCosts sites;
    VEC(RoundCost) rounds;
} Stats;

/* ---- Sites */

typedef enum { SITE_UP, SITE_SUSPECT, SITE_DOWN } SiteState;

typedef struct {
    double from, until; /* by clock_wall(); `until` is 0 while it lasts */
} Outage;

typedef struct {
    const char *name, *address;
    SiteState state;
    const char *reason;     /* why it is not up, or "" */
    const char *load_error; /* why it serves older data than its sources hold, or "" */
    double round_trip_ms;
    double last_seen, loaded_at; /* by clock_wall(); 0 for never */
    const char *version;         /* changes with the data */
    bool linked, writable;
    uint64_t nodes, edges, bytes;
    uint64_t inputs, outputs;            /* names that it defines for others, and that others define for it */
    uint64_t bytes_sent, bytes_received; /* since this mediator started */
    VEC(Outage) outages;                 /* the latest few */
} SiteStatus;

typedef VEC(SiteStatus) SiteStatuses;

/* In order of name. */
SiteStatuses federation_sites(Arena *arena, Federation *federation);

/* Waits. Returns once the site is linked; repeating it is harmless. `force` takes the agent from another
 * federation, or gives a known name to another agent. */
void federation_add_site(Arena *arena, Federation *federation, const char *name, const Endpoint *endpoint,
                         bool force, Stats *stats);

/* Waits. */
void federation_remove_site(Arena *arena, Federation *federation, const char *name);

typedef struct {
    const char *from, *to;
    uint64_t names; /* that `from` mentions and `to` defines */
} SiteLink;

typedef struct {
    Text name;      /* empty when no site that knows it can be reached */
    NameList sites; /* that mention a dangling name, or define a shared one */
} NameReport;

typedef VEC(NameReport) NameReports;

typedef struct {
    VEC(SiteLink) links;
    uint64_t dangling_count, shared_count; /* names defined nowhere, and on several sites */
    NameReports dangling, shared;          /* at most `max_names` of each */
} Links;

/* Waits, unless `max_names` is 0. */
Links federation_links(Arena *arena, Federation *federation, uint32_t max_names);

/* ---- Queries */

typedef enum { STRATEGY_AUTO, STRATEGY_DECOMPOSE, STRATEGY_FRONTIER } Strategy;

typedef struct {
    Text text;
    const Argument *arguments;
    size_t argument_count;
    OutputFormat format;
    Strategy strategy;
    uint64_t max_bytes; /* that the sites may send; 0 for no limit */
    bool allow_partial, no_cache;
    bool projection_only; /* even where the direct form applies, to compare the two */
} QueryRequest;

typedef struct {
    const char *view, *site;
    double since; /* by clock_wall() */
} StaleView;

typedef struct {
    Text body;
    Stats stats; /* kept up to date, so it is of use after a failure too */
    Hints hints, warnings;
    VEC(StaleView) stale_views;
} QueryResult;

/* Waits. `result` starts zeroed. */
void federation_query(Arena *arena, Federation *federation, const QueryRequest *request, QueryResult *result);

typedef struct {
    const char *form; /* "direct" or "projection" */
    const char *reason;
    Text plan;            /* for people: the shipped states and the rest */
    NameList start_sites; /* where the walk begins */
    NameList sites;       /* all that get the query */
} Explanation;

Explanation federation_explain(Arena *arena, Federation *federation, const QueryRequest *request);

/* Waits. The label paths that occur, over the sites that answer. */
Description federation_describe(Arena *arena, Federation *federation);

/* ---- Updates */

typedef struct {
    const char *site;
    bool replace;
    Text marker; /* `db` or `&name`, as a query spells it */
    Text tree;   /* .unql text */
    Text id;     /* a repeat of a recent id is acknowledged and not applied again. Empty for a fresh one */
} UpdateRequest;

/* Waits until the change is durable and linked, and every view has it or is stale. Returns the site's
 * version. */
const char *federation_update(Arena *arena, Federation *federation, const UpdateRequest *request,
                              Stats *stats);

/* ---- Views. To read one, query `view("name")`. */

typedef struct {
    const char *name;
    Text query;
    bool is_virtual, stale;
    NameList stale_sites;
    double stale_since, updated_at; /* by clock_wall() */
    const char *error;              /* why it cannot be kept up to date, or "" */
    uint64_t bytes;                 /* kept for it */
    NameList uses;                  /* the views that its query reads */
} ViewStatus;

typedef VEC(ViewStatus) ViewStatuses;

ViewStatuses federation_views(Arena *arena, Federation *federation);

/* Waits. Defines the view, or defines it anew. */
void federation_create_view(Arena *arena, Federation *federation, const char *name, Text query,
                            bool is_virtual, Stats *stats);

/* Waits. */
void federation_drop_view(Arena *arena, Federation *federation, const char *name);

struct ViewChange {
    const char *view;
    Text added, removed; /* JSON Lines: the rows that came and went */
    bool stale, dropped;
};

/* Waits. Starts one watch on a materialised view; changes are worked out only while it has any. */
void federation_watch_view(Arena *arena, Federation *federation, const char *name);

/* Ends one watch. */
void federation_unwatch_view(Federation *federation, const char *name);
