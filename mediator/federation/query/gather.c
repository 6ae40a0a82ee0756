/* Chooses each round by the strategy, and runs the rounds that collect. */
#include "base/sort.h"
#include "mediator/federation/query/gather_run.h"
#include "mediator/federation/sites/linker.h"
#include "proto/codec/query.h"

/* What `auto` weighs: a round trip this short is free, and a summary takes about this long for each input
 * pair. */
#define FREE_ROUND_TRIP_SECONDS 0.005
#define SUMMARY_SECONDS_PER_PAIR 2e-6

enum { USUAL_FRONTIER_ROUNDS = 4, MAX_ATTEMPTS = 8, MAX_WEIGHED_MASKS = 4096 };

static void weigh_summaries(GatherRun *run, void *unused)
{
    (void)unused;
    const Directory *directory = &run->federation->directory;
    const Program *program = run->program;
    run->portable = crossing_portable(run->arena, program, run->walk->plan->starts, &directory->labels);
    Arrivals *arrivals = run->arrivals = arrivals_new(run->arena, program, run->portable);
    bool too_many = directory->crossings.entries.count > MAX_WEIGHED_MASKS;
    for (uint32_t i = 0; i < directory->crossings.entries.count; i++) {
        IdEntry crossing = directory->crossings.entries.at[i];
        Ids states =
            crossing.value ? arrivals_states(arrivals, too_many ? ANY_ARRIVAL : crossing.key) : (Ids){0};
        run->input_pairs += (uint64_t)crossing.value * states.count;
        for (uint32_t j = 0; j < states.count; j++)
            run->guards_cross |= program->states.at[states.at[j]].kind != STATE_WALK;
    }
}

static bool has_work(const Errand *errand)
{
    return errand->starts.count || errand->ports.count || errand->catch_up;
}

/* How many pairs wait to be collected, counting one for a site that has only changes to run. */
static uint64_t waiting_pairs(const GatherRun *run)
{
    const Roster *roster = run->gathering->roster;
    uint64_t count = 0;
    for (uint32_t i = 0; i < roster->sites.count; i++) {
        const Errand *errand = &run->errands[roster->sites.at[i].peer.slot];
        if (!roster->sites.at[i].away)
            count += errand->starts.count + errand->ports.count + errand->catch_up;
    }
    return count;
}

static void route_outputs(GatherRun *run, void *context)
{
    const Round *round = context;
    for (uint32_t i = 0; i < round->asks.count; i++) {
        const Wire__Piece *piece = round->asks.at[i].reply->step->piece;
        uint64_t port = 0;
        for (size_t j = 0; j < piece->n_outputs; j++)
            route_port(run, port += piece->outputs[j]);
        port = 0;
        for (size_t j = 0; j < piece->n_passed; j++)
            route_port(run, port += piece->passed[j]);
    }
}

static void piece_arrived(void *context, Ask *ask)
{
    GatherRun *run = context;
    step_succeeded(run, ask, false);
    message_require(run->arena, ask->reply->step->piece, "step");
    if (run->last_round)
        run->walk->visits[ask->peer->slot]->session = 0;
    run->gathering->take(run->gathering->context, ask->peer->slot, ask->reply->step->piece);
}

static void ask_to_collect(GatherRun *run, Arena *arena, Asks *asks, const RosterSite *site)
{
    Errand *errand = &run->errands[site->peer.slot];
    Wire__Step *step = add_step(run, arena, asks, site, errand->starts, errand->ports);
    step->round_case = WIRE__STEP__ROUND_COLLECT;
    step->collect = message_new(arena, &wire__collect__descriptor);
    errand->truths.count = (uint32_t)sort_unique_keys(arena, errand->truths.at, errand->truths.count);
    KeyList truths = ports_encode(arena, errand->truths);
    wire_put(step->collect, truths, truths);
    step->collect->last = run->last_round;
    step->collect->report_passed = !run->last_round;
    step->collect->catch_up = errand->catch_up ? version_encode(arena, site->peer.version) : NULL;
    run->walk->visits[site->peer.slot]->has_collected = true;
    errand->is_needed |= errand->ports.count || errand->catch_up;
    errand->starts.count = errand->ports.count = errand->truths.count = 0;
    errand->catch_up = false;
}

static void collect_round(GatherRun *run, bool last)
{
    const Gathering *gathering = run->gathering;
    Arena *scratch = arena_child(run->arena);
    Round round = {.kind = "collect",
                   .meter = gathering->meter,
                   .deadline = gather_patience(run->arena, gathering->allow_partial),
                   .ended = piece_arrived,
                   .context = run};
    run->last_round = last;
    for (uint32_t i = 0; i < gathering->roster->sites.count; i++) {
        const RosterSite *site = &gathering->roster->sites.at[i];
        if (!site->away && has_work(&run->errands[site->peer.slot]))
            ask_to_collect(run, scratch, &round.asks, site);
    }
    round_run(scratch, run->federation, &round);
    /* After the last round too, so that the pieces are known to fit the directory that routed them. */
    with_directory(run, route_outputs, last ? &(Round){0} : &round);
    arena_free(scratch);
}

static bool summaries_are_dear(GatherRun *run)
{
    const Roster *roster = run->gathering->roster;
    double slowest = 0;
    for (uint32_t i = 0; i < roster->sites.count; i++)
        if (!roster->sites.at[i].away && roster->sites.at[i].round_trip > slowest)
            slowest = roster->sites.at[i].round_trip;
    return run->input_pairs >= run->federation->options.large_summary &&
           (slowest < FREE_ROUND_TRIP_SECONDS ||
            slowest * USUAL_FRONTIER_ROUNDS < (double)run->input_pairs * SUMMARY_SECONDS_PER_PAIR) &&
           !reach_find_cached(run);
}

/* Follows the frontier for as long as that is the cheaper way. */
static void follow_small_walk(GatherRun *run, bool is_upkeep)
{
    /* With no input pairs the walk cannot cross at all, and one round has everything. */
    if (run->guards_cross || !(is_upkeep || run->input_pairs == 0 || summaries_are_dear(run)))
        return;
    for (uint32_t rounds = 0; rounds < MAX_AUTO_ROUND_TRIPS - 2; rounds++) {
        uint64_t waiting = waiting_pairs(run);
        if (waiting == 0 || (rounds > 0 && waiting > run->input_pairs / 2 + 1))
            return;
        collect_round(run, false);
    }
}

/* Has the view's sites run their changes, and reaches again the names that have gained a definition. */
static void route_changes(GatherRun *run, void *unused)
{
    (void)unused;
    Walk *walk = run->walk;
    const Roster *roster = run->gathering->roster;
    if (walk->published.removals != roster->published.removals)
        fail(run->arena, ERROR_STALE, "names have been removed");
    for (uint32_t slot = 0; slot < MAX_SITES; slot++) {
        const Visit *visit = walk->visits[slot];
        if (!visit || !visit->has_collected)
            continue;
        const RosterSite *site = site_if_present(run, slot);
        if (!site || site->peer.version.generation != visit->peer.version.generation)
            fail(run->arena, ERROR_STALE, "site %s has loaded its sources anew", visit->peer.name);
        run->errands[slot].catch_up =
            !version_equal(site->peer.version, visit->peer.version) || site->peer.epoch != visit->peer.epoch;
    }
    for (uint32_t i = walk->published.newly_defined; i < roster->published.newly_defined; i++) {
        uint32_t number = run->federation->directory.newly_defined.at[i];
        for (uint32_t state = 0; state < run->program->states.count; state++) {
            if (pair_map_get(&walk->reached, state, number)) {
                *pair_map_slot(walk->arena, &walk->reached, state, number) = false;
                route_port(run, pair_key(state, number));
            }
        }
    }
}

void gather(Arena *arena, Walk *walk, Gathering *gathering)
{
    GatherRun run = {.arena = arena_child(arena),
                     .federation = walk->federation,
                     .walk = walk,
                     .gathering = gathering,
                     .program = &walk->plan->program};
    run.shipped = program_encode(run.arena, run.program);
    run.errands = arena_array(run.arena, Errand, MAX_SITES);
    bool is_upkeep = walk->has_run;
    if (is_upkeep)
        with_directory(&run, route_changes, NULL);
    with_directory(&run, weigh_summaries, NULL);
    with_directory(&run, route_starts, NULL);

    if (gathering->strategy == STRATEGY_AUTO)
        follow_small_walk(&run, is_upkeep);
    bool by_summaries = gathering->strategy != STRATEGY_FRONTIER || run.guards_cross;
    if (by_summaries && waiting_pairs(&run)) {
        (gathering->strategy == STRATEGY_FRONTIER ? reach_by_frontier : reach_by_summaries)(&run);
        collect_round(&run, !gathering->for_view);
    }
    while (waiting_pairs(&run))
        collect_round(&run, false);
    walk_release(walk, gathering->for_view);
    walk->published = gathering->roster->published;
    walk->has_run = true;
    arena_free(run.arena);
}

typedef struct {
    const Attempts *attempts;
    Arena *arena;
    Gathering gathering;
} Attempt;

static void run_attempt(Arena *arena, void *context)
{
    (void)arena;
    Attempt *attempt = context;
    Walk *walk = attempt->attempts->begin(attempt->arena, &attempt->gathering, attempt->attempts->context);
    gather(attempt->arena, walk, &attempt->gathering);
}

/* A site that failed an earlier attempt is not waited for again. */
static uint32_t keep_away(Roster *roster, const Roster *before)
{
    uint32_t count = 0;
    for (uint32_t i = 0; before && i < roster->sites.count; i++) {
        RosterSite *site = &roster->sites.at[i];
        const RosterSite *earlier = before->by_slot[site->peer.slot];
        if (earlier && earlier->failed && earlier->peer.registration == site->peer.registration) {
            site->away = site->failed = true;
            memcpy(site->reason, earlier->reason, sizeof site->reason);
            count++;
        }
    }
    return count;
}

NameList gather_with_retries(Arena *arena, Federation *federation, const Attempts *attempts)
{
    Attempt *attempt = arena_struct(arena, Attempt);
    Gathering *gathering = &attempt->gathering;
    for (uint32_t failures = 0;; failures++) {
        linker_catch_up(arena, federation, attempts->meter, failures ? gathering->doubted : NULL,
                        gather_patience(arena, attempts->allow_partial));
        Roster *roster = roster_take(arena, federation);
        uint32_t lost_sites = keep_away(roster, gathering->roster);
        *attempt = (Attempt){attempts,
                             arena_child(arena),
                             {.strategy = attempts->strategy,
                              .no_cache = attempts->no_cache,
                              .allow_partial = attempts->allow_partial,
                              .for_view = attempts->for_view,
                              .meter = attempts->meter,
                              .roster = roster}};
        Error error;
        if (arena_try(arena, run_attempt, attempt, &error))
            break;
        arena_free(attempt->arena);
        if (error.code != ERROR_STALE)
            fail_with(arena, &error);
        if (failures >= MAX_ATTEMPTS + lost_sites) {
            error.code = ERROR_UNREACHABLE;
            fail_with(arena, &error);
        }
    }
    NameList missing = {0};
    for (uint32_t slot = 0; slot < MAX_SITES; slot++)
        if (gathering->missing[slot])
            names_insert(arena, &missing, gathering->roster->by_slot[slot]->peer.name);
    return missing;
}
