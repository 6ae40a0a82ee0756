/* The first round and the reach step: asks for summaries, and solves them together. */
#include "mediator/federation/query/gather_run.h"
#include "proto/codec/query.h"

typedef struct {
    GatherRun *run;
    Arena *arena;
    Circuit circuit;
    PairMap vertices; /* by port */
    Terminals ports;  /* all that have a vertex */
    bool traced, caching;

    /* For reach_by_frontier(). */
    uint32_t ports_seen;
    KeyList *next; /* by slot */
} Reach;

static Vertex vertex_of(void *context, uint64_t port)
{
    Reach *reach = context;
    message_require(reach->arena,
                    key_high(port) < 2 * reach->run->program->states.count && key_low(port) <= INT32_MAX,
                    "port");
    uint32_t *vertex = pair_map_slot(reach->arena, &reach->vertices, key_high(port), key_low(port));
    if (!*vertex) {
        *vertex = circuit_add(&reach->circuit, 1);
        vec_push(reach->arena, &reach->ports, (Terminal){port, *vertex});
    }
    return *vertex;
}

static void load(Reach *reach, const Wire__Summary *message)
{
    Summary summary = summary_decode(reach->arena, message);
    summary_load(&reach->circuit, &summary, vertex_of, reach);
}

static SummaryKey key_for(const GatherRun *run, const Peer *peer)
{
    return (SummaryKey){run->cache_key, peer->slot, peer->version, peer->epoch};
}

bool reach_find_cached(GatherRun *run)
{
    const Roster *roster = run->gathering->roster;
    if (run->gathering->no_cache)
        return false;
    if (!run->cached) {
        Buffer key = {.arena = run->arena};
        buffer_add_text(&key, message_pack(run->arena, run->shipped));
        buffer_add(&key, run->portable, run->program->states.count * sizeof *run->portable);
        run->cache_key = name_hash(buffer_text(&key));
        run->cached = arena_array(run->arena, Text, MAX_SITES);
    }
    bool all = true;
    for (uint32_t i = 0; i < roster->sites.count; i++) {
        const Peer *peer = &roster->sites.at[i].peer;
        SummaryKey key = key_for(run, peer);
        if (!run->cached[peer->slot].at && !roster->sites.at[i].away)
            run->cached[peer->slot] = summary_cache_get(run->arena, run->federation->cache, &key);
        all &= run->cached[peer->slot].at || roster->sites.at[i].away;
    }
    return all;
}

static void summary_arrived(void *context, Ask *ask)
{
    Reach *reach = context;
    GatherRun *run = reach->run;
    /* Without the trace, a guard that this site would have made true could hide that it is needed. */
    if (!step_succeeded(run, ask, !run->guards_cross))
        return;
    const Wire__StepReply *reply = ask->reply->step;
    Wire__Summarise__Inputs inputs = ask->request->step->summarise->inputs;
    load(reach, reply->summary);
    if (inputs == WIRE__SUMMARISE__INPUTS__CACHED) {
        load(reach, message_unpack(reach->arena, &wire__summary__descriptor, run->cached[ask->peer->slot]));
    } else if (inputs == WIRE__SUMMARISE__INPUTS__APART) {
        load(reach, reply->input_summary);
        SummaryKey key = key_for(run, ask->peer);
        summary_cache_put(run->federation->cache, &key, message_pack(reach->arena, reply->input_summary));
    }
}

static void ask_summary(Reach *reach, Arena *arena, Round *round, const RosterSite *site, SiteStarts starts,
                        KeyList ports, Wire__Summarise__Inputs inputs)
{
    GatherRun *run = reach->run;
    Wire__Step *step = add_step(run, arena, &round->asks, site, starts, ports);
    step->round_case = WIRE__STEP__ROUND_SUMMARISE;
    Wire__Summarise *summarise = step->summarise = message_new(arena, &wire__summarise__descriptor);
    summarise->inputs = inputs;
    summarise->traced = reach->traced;
    summarise->n_portable = run->program->states.count;
    summarise->portable = arena_array(arena, protobuf_c_boolean, summarise->n_portable);
    for (size_t i = 0; i < summarise->n_portable; i++)
        summarise->portable[i] = run->portable[i];
}

static Round summary_round(Reach *reach)
{
    const Gathering *gathering = reach->run->gathering;
    return (Round){.kind = "summarise",
                   .meter = gathering->meter,
                   .deadline = gather_patience(reach->arena, gathering->allow_partial),
                   .ended = summary_arrived,
                   .context = reach};
}

/* A site is told that a guard holds at a name if the name is one of its outputs. */
static void route_truth(GatherRun *run, uint64_t port)
{
    const Directory *directory = &run->federation->directory;
    for (uint32_t at = directory_first_use_of_number(directory, key_low(port)); at != NO_ID;
         at = directory->uses.at[at].next)
        if (directory->uses.at[at].flags & USE_OUTPUT)
            vec_push(run->arena, &run->errands[directory->uses.at[at].slot].truths, port);
}

/* Sees that the name's sites are there, and if `next` is given, has them summarise the pair. */
static void touch(GatherRun *run, uint64_t port, KeyList *next)
{
    const Directory *directory = &run->federation->directory;
    for (uint32_t at = directory_first_use_of_number(directory, key_low(port)); at != NO_ID;
         at = directory->uses.at[at].next) {
        const Use *use = &directory->uses.at[at];
        if ((use->flags & USE_DEFINES) && site_if_present(run, use->slot) && next)
            vec_push(run->arena, &next[use->slot], port);
    }
}

static void route_solution(GatherRun *run, void *context)
{
    const Reach *reach = context;
    for (uint32_t i = 0; i < reach->ports.count; i++) {
        Terminal port = reach->ports.at[i];
        if (circuit_level(&reach->circuit, port.vertex) != LEVEL_TRUE)
            continue;
        if (key_high(port.port) >= run->program->states.count)
            touch(run, port.port, NULL);
        else if (run->program->states.at[key_high(port.port)].kind == STATE_WALK)
            route_port(run, port.port);
        else
            route_truth(run, port.port);
    }
}

static bool any_site_is_away(const Roster *roster)
{
    for (uint32_t i = 0; i < roster->sites.count; i++)
        if (roster->sites.at[i].away)
            return true;
    return false;
}

void reach_by_summaries(GatherRun *run)
{
    const Roster *roster = run->gathering->roster;
    Reach reach = {.run = run,
                   .arena = arena_child(run->arena),
                   .traced = run->guards_cross && any_site_is_away(roster)};
    circuit_init(&reach.circuit, reach.arena);
    reach.caching = !run->gathering->no_cache && !reach.traced;
    if (reach.caching)
        reach_find_cached(run);
    Round round = summary_round(&reach);
    for (uint32_t i = 0; i < roster->sites.count; i++) {
        const RosterSite *site = &roster->sites.at[i];
        const Errand *errand = &run->errands[site->peer.slot];
        if (site->away)
            continue;
        for (uint32_t j = 0; j < errand->ports.count; j++)
            circuit_raise(&reach.circuit, vertex_of(&reach, errand->ports.at[j]), LEVEL_TRUE);
        ask_summary(&reach, reach.arena, &round, site, errand->starts, (KeyList){0},
                    !reach.caching                    ? WIRE__SUMMARISE__INPUTS__MERGED
                    : run->cached[site->peer.slot].at ? WIRE__SUMMARISE__INPUTS__CACHED
                                                      : WIRE__SUMMARISE__INPUTS__APART);
    }
    round_run(reach.arena, run->federation, &round);
    with_directory(run, route_solution, &reach);
    arena_free(reach.arena);
}

/* A traced port is true as soon as it appears, since the ports that its site was asked about are. */
static void find_frontier(GatherRun *run, void *context)
{
    Reach *reach = context;
    uint64_t shift = pair_key(run->program->states.count, 0);
    for (; reach->ports_seen < reach->ports.count; reach->ports_seen++)
        if (reach->ports.at[reach->ports_seen].port >= shift)
            touch(run, reach->ports.at[reach->ports_seen].port - shift, reach->next);
}

void reach_by_frontier(GatherRun *run)
{
    const Roster *roster = run->gathering->roster;
    Reach reach = {.run = run, .arena = arena_child(run->arena), .traced = true};
    circuit_init(&reach.circuit, reach.arena);
    reach.next = arena_array(reach.arena, KeyList, MAX_SITES);
    for (bool first = true;; first = false) {
        Arena *scratch = arena_child(reach.arena);
        Round round = summary_round(&reach);
        for (uint32_t i = 0; i < roster->sites.count; i++) {
            const RosterSite *site = &roster->sites.at[i];
            SiteStarts starts = first ? run->errands[site->peer.slot].starts : (SiteStarts){0};
            KeyList *ports = &reach.next[site->peer.slot];
            if (starts.count || ports->count)
                ask_summary(&reach, scratch, &round, site, starts, *ports, WIRE__SUMMARISE__INPUTS__LISTED);
            ports->count = 0;
        }
        if (!round.asks.count)
            break;
        round_run(scratch, run->federation, &round);
        arena_free(scratch);
        with_directory(run, find_frontier, &reach);
    }
    with_directory(run, route_solution, &reach);
    arena_free(reach.arena);
}
