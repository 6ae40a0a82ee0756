/* Which sites are reachable.
 *
 *     up       -> suspect   a heartbeat or another call fails
 *     suspect  -> down      a heartbeat fails, and the site has been silent for `down_after`
 *     any      -> up        the site reports its status
 */
#pragma once

#include "mediator/federation/round.h"

/* Learns from a call that has ended. A call that was abandoned gets the reason why its site is down. */
void health_note_call(Federation *federation, Ask *ask, const Call *call, bool is_heartbeat);

/* A site's version as people see it: the contents of its sources, and the number of its updates. */
const char *version_spell(Arena *arena, uint64_t digest, uint64_t update);
