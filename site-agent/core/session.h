/* What a site keeps for one query between its rounds, or for a view as long as that lives.
 *
 *     session_begin()        busy
 *     session_end()          busy -> idle, or gone
 *     session_resume()       idle -> busy
 *     session_release()      idle -> gone; busy -> cancelled, and gone at its end
 */
#pragma once

#include "site-agent/core/site_state.h"
#include "split/walk/collect.h"

struct Session {
    Session *next;
    Arena *arena; /* holds the session itself, under the budget for one query */
    uint64_t id;
    uint32_t sequence; /* of the step that comes next */
    bool busy;
    atomic_bool cancelled;
    double expires; /* by clock_now(); 0 for never */

    Generation *generation;
    uint32_t renumberings;
    Machine *machine;
    Guards *guards;
    Collector *collector;
};

Session *session_begin(Arena *arena, Site *site, uint64_t id, uint32_t seconds);
Session *session_resume(Arena *arena, Site *site, uint64_t id, uint32_t sequence);
void session_end(Site *site, Session *session, bool keep);
void session_release(Site *site, uint64_t id);
