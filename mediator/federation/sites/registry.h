/* The sites that belong to the federation, and their names, on disk:
 *
 *     site/NAME         a StoredSite
 *     names/SLOT/N      a Listing: the first is whole, and the others are what changed
 *
 * All but registry_restore() belong in the link turn.
 */
#pragma once

#include "mediator/federation/round.h"

void registry_restore(Arena *arena, Federation *federation);

/* Puts a site into a free slot. One that is `joining` is hidden from queries until it is linked. */
void registry_seat(Federation *federation, uint32_t slot, const char *name, const Endpoint *endpoint,
                   bool joining);
void registry_store_site(Arena *arena, Federation *federation, uint32_t slot, const char *name,
                         const Endpoint *endpoint);
void registry_remove(Arena *arena, Federation *federation, const Peer *peer);

/* A store that refuses is logged and tried again later, since the federation can go on without it. */
void registry_store_listing(Arena *arena, Federation *federation, uint32_t slot,
                            const Wire__Listing *listing);

/* The version to ask for changes since. It is none when the store should have a whole listing again. */
SiteVersion registry_known_version(const Federation *federation, uint32_t slot);

/* Fails if a site that is joining is the same agent as another. */
void registry_check_distinct(Arena *arena, Federation *federation, uint32_t slot);

/* A site that was joining becomes a member for good, or leaves no trace. */
void registry_finish_joining(Arena *arena, Federation *federation);
void registry_abandon_joining(Federation *federation);
