/* The state of one gather(), shared by its files. */
#pragma once

#include "mediator/federation/query/gather.h"
#include "split/walk/machine.h"

/* What a site will be asked to collect in the next round. */
typedef struct {
    SiteStarts starts;
    KeyList ports, truths;
    bool catch_up;
    bool is_needed; /* for a start, or for what it has been asked before */
} Errand;

typedef struct {
    Arena *arena;
    Federation *federation;
    Walk *walk;
    Gathering *gathering;
    const Program *program;
    Wire__Program *shipped;
    Errand *errands; /* by slot */

    const bool *portable;
    Arrivals *arrivals;
    bool guards_cross;
    uint64_t input_pairs; /* about how many pairs a summary of all inputs starts from */
    Text *cached;         /* by slot: the summary of its inputs, if the cache has it */
    NameHash cache_key;
    bool last_round;
} GatherRun;

/* routing.c */

/* Runs `work` on the directory, unless something has been removed from it since the roster was taken. */
void with_directory(GatherRun *run, void (*work)(GatherRun *run, void *context), void *context);

/* The next three are for such work. The first gives a site's RosterSite if it can be asked, and else sees to
 * its being missing. */
const RosterSite *site_if_present(GatherRun *run, uint32_t slot);
void route_port(GatherRun *run, uint64_t port);
void route_starts(GatherRun *run, void *unused);

/* step.c */

/* Adds a step for the site, which opens its session if need be. */
Wire__Step *add_step(GatherRun *run, Arena *arena, Asks *asks, const RosterSite *site, SiteStarts starts,
                     KeyList ports);

/* Whether the step has a reply. If the site is away and the attempt `may_go_on` without it, gives false; any
 * other failure ends the attempt. */
bool step_succeeded(GatherRun *run, const Ask *ask, bool may_go_on);

/* reach.c: both fill the errands with all that is accessible. */
void reach_by_summaries(GatherRun *run);
void reach_by_frontier(GatherRun *run);

/* Looks the sites' summaries up. Returns whether all are there. */
bool reach_find_cached(GatherRun *run);
