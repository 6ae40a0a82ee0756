/* Carries the describer's rounds to the sites. */
#include "base/sort.h"
#include "describe/describer.h"
#include "mediator/federation/roster.h"
#include "mediator/federation/sites/linker.h"
#include "proto/codec/outline.h"

enum { MAX_RELINKS = 3 };

typedef struct {
    Arena *arena;
    Federation *federation;
    Describer *describer;
    Roster *roster;
    bool failed[MAX_SITES], stale[MAX_SITES]; /* by slot */
    uint32_t relinks;
    KeyList names[MAX_SITES]; /* those of the guide that each site defines */
} Describing;

static void route_names(Arena *arena, void *context)
{
    Describing *describing = context;
    const Directory *directory = &describing->federation->directory;
    KeyList names = outline_names(arena, describer_guide(describing->describer));
    memset(describing->names, 0, sizeof describing->names);
    for (uint32_t i = 0; i < names.count; i++)
        for (uint32_t at = directory_first_use_of_number(directory, key_low(names.at[i])); at != NO_ID;
             at = directory->uses.at[at].next)
            if (directory->uses.at[at].flags & USE_DEFINES)
                vec_push(arena, &describing->names[directory->uses.at[at].slot], names.at[i]);
}

static int compare_site_names(void *roster, uint32_t a, uint32_t b)
{
    const RosterSite *sites = ((const Roster *)roster)->sites.at;
    return strcmp(sites[a].peer.name, sites[b].peer.name);
}

static bool is_missing(const Describing *describing, const RosterSite *site)
{
    return site->away || describing->failed[site->peer.slot];
}

/* The asks come in order of the sites' names, which is then the order in which each path lists them. */
static Asks ask_sites(Arena *scratch, Describing *describing)
{
    Federation *federation = describing->federation;
    Roster *roster = describing->roster;
    shared_read(scratch, &federation->shared_directory, route_names, describing);
    uint32_t *order = arena_array(scratch, uint32_t, roster->sites.count);
    for (uint32_t i = 0; i < roster->sites.count; i++)
        order[i] = i;
    sort_ids(scratch, order, roster->sites.count, compare_site_names, roster);

    Round round = {.kind = "describe"};
    for (uint32_t i = 0; i < roster->sites.count; i++) {
        const RosterSite *site = &roster->sites.at[order[i]];
        if (is_missing(describing, site))
            continue;
        Wire__Request *request = asks_add(scratch, &round.asks, &site->peer);
        request->body_case = WIRE__REQUEST__BODY_DESCRIBE;
        request->describe = message_new(scratch, &wire__describe__descriptor);
        request->describe->numbering = federation->numbering;
        request->describe->guide = outline_encode(scratch, describer_guide(describing->describer),
                                                  describing->names[site->peer.slot]);
    }
    round_run(scratch, federation, &round);
    return round.asks;
}

/* Returns whether the round must be run again, once some sites are linked anew. */
static bool note_failures(Describing *describing, Asks asks)
{
    bool again = false;
    arena_check(describing->arena);
    for (uint32_t i = 0; i < asks.count; i++) {
        const Ask *ask = &asks.at[i];
        bool stale = !ask->reply && ask->error.code == ERROR_STALE;
        if (!ask->reply && !stale && !error_is_outage(&ask->error))
            fail_with(describing->arena, &ask->error);
        describing->stale[ask->peer->slot] = stale && describing->relinks < MAX_RELINKS;
        describing->failed[ask->peer->slot] = !ask->reply && !describing->stale[ask->peer->slot];
        again |= describing->stale[ask->peer->slot];
    }
    describing->relinks += again;
    return again;
}

static void link_sites(Describing *describing)
{
    Meter meter = meter_start(describing->arena, arena_struct(describing->arena, Stats));
    linker_catch_up(describing->arena, describing->federation, &meter,
                    describing->relinks ? describing->stale : NULL, 0);
    describing->roster = roster_take(describing->arena, describing->federation);
}

static void run_round(Describing *describing)
{
    Arena *scratch = arena_child(describing->arena);
    Asks asks;
    while (note_failures(describing, asks = ask_sites(scratch, describing)))
        link_sites(describing);
    for (uint32_t i = 0; i < asks.count; i++)
        if (asks.at[i].reply)
            describer_add(describing->describer, asks.at[i].peer->name,
                          outline_decode(scratch, asks.at[i].reply->outline));
    arena_free(scratch);
}

Description federation_describe(Arena *arena, Federation *federation)
{
    Describing describing = {arena, federation, .describer = describer_new(arena)};
    link_sites(&describing);
    do
        run_round(&describing);
    while (describer_next_round(describing.describer));

    Description description = describer_finish(describing.describer);
    NameList missing = {0};
    for (uint32_t i = 0; i < describing.roster->sites.count; i++)
        if (is_missing(&describing, &describing.roster->sites.at[i]))
            names_insert(arena, &missing, describing.roster->sites.at[i].peer.name);
    description.missing_sites = (StringList){missing.at, missing.count, missing.capacity};
    return description;
}
