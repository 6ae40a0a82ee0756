/* The coordinator: has the sites run a plan's program from its starts, and hands on the pieces that they
 * send.
 *
 *     decompose   summarise every input, solve, collect                     2 round trips
 *     frontier    collect from the starts, then from the outputs met, ...    one for each crossing
 *     auto        the frontier while it is small, and then decompose         at most MAX_AUTO_ROUND_TRIPS
 *
 * Where a guard may cross sites nothing can be collected before it is solved. Then `frontier` summarises
 * crossing by crossing and collects once, and `auto` is `decompose`.
 */
#pragma once

#include "mediator/federation/roster.h"
#include "split/pair_map.h"
#include "split/piece.h"
#include "split/plan.h"

enum { MAX_AUTO_ROUND_TRIPS = 10 };

/* The mediator's end of a session at one site. */
typedef struct {
    Peer peer;        /* as of the last step */
    uint64_t session; /* 0 while none is open */
    uint32_t sequence;
    bool has_collected;
} Visit;

/* How far a program has run. A query has one for each attempt, and a view keeps its own. */
typedef struct {
    Arena *arena;
    Federation *federation;
    const Plan *plan;
    Visit *visits[MAX_SITES]; /* by slot */
    PairMap reached;          /* the accessible ports */
    PairMap starts_sent;      /* by slot and start */
    Publication published;    /* that it has caught up with */
    bool has_run;
} Walk;

/* Its sessions are released when the arena is freed. */
Walk *walk_new(Arena *arena, Federation *federation, const Plan *plan);

/* Releases them now; with `idle_only`, just those that have collected nothing. */
void walk_release(Walk *walk, bool idle_only);

typedef struct {
    Strategy strategy;
    bool no_cache, allow_partial;
    bool for_view; /* the sessions stay open, and each gathering first catches up with the sites' changes */
    Meter *meter;
    void (*take)(void *context, uint32_t slot, const Wire__Piece *piece);
    void *context;

    /* Sites that fail are marked away in the roster, or `doubted` if they need linking. */
    Roster *roster;
    bool doubted[MAX_SITES];
    bool missing[MAX_SITES]; /* away, and needed */
} Gathering;

/* Fails with ERROR_STALE when another attempt, on a new Walk and after linking, can do better. */
void gather(Arena *arena, Walk *walk, Gathering *gathering);

/* How long to wait for slow sites when the others' answer will do: by clock_now(), or 0 for the arena's
 * deadline. */
double gather_patience(const Arena *arena, bool allow_partial);

typedef struct {
    Strategy strategy;
    bool no_cache, allow_partial, for_view;
    Meter *meter;

    /* Starts an attempt: fills in `take` and `context`, and returns a new Walk. `attempt` is freed if it
     * fails. */
    Walk *(*begin)(Arena *attempt, Gathering *gathering, void *context);
    void *context;
} Attempts;

/* Links what needs it and gathers, again if sites change or go meanwhile. Returns the names of the missing
 * ones. */
NameList gather_with_retries(Arena *arena, Federation *federation, const Attempts *attempts);
