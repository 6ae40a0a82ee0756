#include "mediator/federation/roster.h"

static uint32_t count_taken(const Federation *federation)
{
    uint32_t count = 0;
    for (uint32_t slot = 0; slot < MAX_SITES; slot++)
        count += federation->members[slot].use == SLOT_TAKEN;
    return count;
}

static void copy_members(const Federation *federation, Roster *roster)
{
    roster->published = federation->published;
    for (uint32_t slot = 0; slot < MAX_SITES; slot++) {
        const Member *member = &federation->members[slot];
        if (member->use != SLOT_TAKEN)
            continue;
        RosterSite *site = roster->by_slot[slot] = &roster->sites.at[roster->sites.count++];
        site->peer = member->peer;
        site->away = member->state == SITE_DOWN || !member->peer.linked;
        site->failed = false;
        site->round_trip = member->best_round_trip;
        site->reason[0] = '\0';
        if (site->away)
            snprintf(site->reason, sizeof site->reason, "%s",
                     member->reason[0] ? member->reason : "it is not linked");
    }
}

Roster *roster_take(Arena *arena, Federation *federation)
{
    Roster *roster = arena_struct(arena, Roster);
    /* Nothing may fail under the mutex, so room is made outside it. */
    for (uint32_t count = 0;;) {
        vec_reserve(arena, &roster->sites, count);
        pthread_mutex_lock(&federation->mutex);
        count = count_taken(federation);
        bool fits = count <= roster->sites.capacity;
        if (fits)
            copy_members(federation, roster);
        pthread_mutex_unlock(&federation->mutex);
        if (fits)
            return roster;
    }
}

RosterSite *roster_find(Arena *arena, const Roster *roster, const char *name)
{
    Nearest nearest = {.word = text_of(name)};
    for (uint32_t i = 0; i < roster->sites.count; i++) {
        if (strcmp(roster->sites.at[i].peer.name, name) == 0)
            return &roster->sites.at[i];
        nearest_offer(&nearest, text_of(roster->sites.at[i].peer.name));
    }
    Error error;
    error_set(&error, ERROR_NOT_FOUND, "there is no site named %s", name);
    if (nearest.best.at)
        error_hint(&error, "did you mean %s?", nearest.best.at);
    else
        error_hint(&error, "`unql sites` lists them");
    fail_with(arena, &error);
}

Error roster_absence(const RosterSite *site)
{
    Error error;
    error_set(&error, ERROR_UNREACHABLE, "site %s cannot be reached: %s", site->peer.name, site->reason);
    snprintf(error.site, sizeof error.site, "%s", site->peer.name);
    return error;
}
