/* Links the federation: one round fetches the names that changed, and one tells sites their new boundary. */
#pragma once

#include "mediator/federation/round.h"

/* One pass of linking, within the link turn. */
typedef struct {
    Arena *arena;
    Federation *federation;
    Meter *meter;
    double deadline;     /* for its rounds; 0 for the arena's */
    const bool *doubted; /* by slot: sites to list whatever they last reported. May be NULL */
    uint32_t forced;     /* the slot of a site to take from another federation, or NO_ID */
    uint32_t watched;    /* the slot of a site whose failure fails the pass, or NO_ID */
    bool for_update;     /* the caller brings the views up to date itself, so they are not stale meanwhile */
} LinkPass;

/* Links the reachable sites that need it, if there are any. A site that fails stays unlinked. */
void linker_catch_up(Arena *arena, Federation *federation, Meter *meter, const bool *doubted,
                     double deadline);

/* Runs `work` and then links, within the link turn. What is then consistent is published, even after a
 * failure. `work` may be NULL. */
void linker_run(LinkPass *pass, void (*work)(LinkPass *pass, void *context), void *context);

/* For such work: puts a reply's listing into the directory and the store. */
void linker_take_listing(LinkPass *pass, uint32_t slot, const Wire__Reply *reply);

/* Puts a listing into the directory alone. Returns whether any name changed. */
bool linker_apply(Arena *arena, Federation *federation, uint32_t slot, const Listing *listing);

/* Whether the site has reported a version that is not linked yet. With `mutex` held. */
bool member_has_news(const Federation *federation, const Member *member);

/* Lets queries see what is linked. */
void linker_publish(Federation *federation, bool for_update);
