/* The sites as they were last published: what one piece of work runs on. */
#pragma once

#include "mediator/federation/round.h"

typedef struct {
    Peer peer;
    bool away;   /* down, not linked, or failed */
    bool failed; /* during this work */
    char reason[REASON_BYTES];
    double round_trip;
} RosterSite;

typedef struct {
    VEC(RosterSite) sites;
    RosterSite *by_slot[MAX_SITES];
    Publication published;
} Roster;

Roster *roster_take(Arena *arena, Federation *federation);

/* Fails with ERROR_NOT_FOUND and the nearest name if there is none. */
RosterSite *roster_find(Arena *arena, const Roster *roster, const char *name);

/* Says that the site is away, and why. */
Error roster_absence(const RosterSite *site);
