/* Sends each accessible pair on its way to the sites that define its name. */
#include "mediator/federation/query/gather_run.h"

typedef struct {
    GatherRun *run;
    void (*work)(GatherRun *run, void *context);
    void *context;
} Reading;

static void read_directory(Arena *arena, void *context)
{
    const Reading *reading = context;
    GatherRun *run = reading->run;
    if (run->federation->directory.removals != run->gathering->roster->published.removals)
        fail(arena, ERROR_STALE, "the sites kept changing during the query");
    reading->work(run, reading->context);
}

void with_directory(GatherRun *run, void (*work)(GatherRun *run, void *context), void *context)
{
    shared_read(run->arena, &run->federation->shared_directory, read_directory,
                &(Reading){run, work, context});
}

const RosterSite *site_if_present(GatherRun *run, uint32_t slot)
{
    Gathering *gathering = run->gathering;
    const RosterSite *site = gathering->roster->by_slot[slot];
    if (!site || !site->away)
        return site;
    if (!gathering->allow_partial) {
        Error error = roster_absence(site);
        if (!gathering->for_view)
            error_hint(&error, "--allow-partial gives the answer over the other sites");
        fail_with(run->arena, &error);
    }
    gathering->missing[slot] = true;
    return NULL;
}

void route_port(GatherRun *run, uint64_t port)
{
    const Directory *directory = &run->federation->directory;
    uint32_t state = key_high(port);
    message_require(run->arena,
                    state < run->program->states.count && run->program->states.at[state].kind == STATE_WALK &&
                        key_low(port) < directory->numbered.count,
                    "port");
    uint32_t *reached = pair_map_slot(run->walk->arena, &run->walk->reached, state, key_low(port));
    if (*reached)
        return;
    *reached = true;
    uint8_t home = directory->homes.at[key_low(port)];
    if (home != NO_HOME) {
        if (site_if_present(run, home))
            vec_push(run->arena, &run->errands[home].ports, port);
        return;
    }
    for (uint32_t at = directory_first_use_of_number(directory, key_low(port)); at != NO_ID;
         at = directory->uses.at[at].next) {
        const Use *use = &directory->uses.at[at];
        if ((use->flags & USE_DEFINES) && site_if_present(run, use->slot))
            vec_push(run->arena, &run->errands[use->slot].ports, port);
    }
}

/* A start at the root can do without a site whose root has no edge that it takes. */
static bool needs_site(GatherRun *run, SiteStart start, const Use *use)
{
    return !name_hash_equal(start.hash, root_hash()) ||
           arrivals_can_fire(run->arrivals, start.state, use->arrival);
}

void route_starts(GatherRun *run, void *unused)
{
    (void)unused;
    const Directory *directory = &run->federation->directory;
    const Roster *roster = run->gathering->roster;
    Starts starts = run->walk->plan->starts;
    /* Nobody knows what a site holds that was never linked. */
    for (uint32_t i = 0; starts.count && i < roster->sites.count; i++)
        if (!roster->sites.at[i].peer.listed)
            site_if_present(run, roster->sites.at[i].peer.slot);
    for (uint32_t i = 0; i < starts.count; i++) {
        SiteStart start = {i, starts.at[i].state,
                           starts.at[i].at_root ? root_hash() : name_hash(starts.at[i].name)};
        for (uint32_t at = directory_first_use(directory, start.hash); at != NO_ID;
             at = directory->uses.at[at].next) {
            const Use *use = &directory->uses.at[at];
            const RosterSite *site = roster->by_slot[use->slot];
            if (!site || !(use->flags & USE_DEFINES) || pair_map_get(&run->walk->starts_sent, use->slot, i))
                continue;
            /* A site that is there is asked even so, since it may just have reloaded. */
            bool needed = needs_site(run, start, use);
            if (needed ? !site_if_present(run, use->slot) : site->away || run->gathering->for_view)
                continue;
            run->errands[use->slot].is_needed |= needed;
            vec_push(run->arena, &run->errands[use->slot].starts, start);
            /* A name that the site's published version lacks may still be on its way there. */
            *pair_map_slot(run->walk->arena, &run->walk->starts_sent, use->slot, i) =
                directory->changes == roster->published.changes;
        }
    }
}
