/* The first round at a site: runs the states without keeping any data, to learn what they demand of other
 * sites. */
#pragma once

#include "split/reach/summary.h"
#include "split/walk/guards.h"

typedef struct {
    const bool *portable; /* by state; see crossing.h */
    SiteStarts starts;
    bool all_inputs; /* from every pair that can occur at an input */
    KeyList ports;   /* and from these */

    /* Also says which pairs the walk touches before any remote guard applies, guards' own pairs too. Each has
     * a second port for that, whose state is higher by the number of states. Once for one Guards. */
    bool traced;
} SummaryScope;

Summary summarise(Arena *arena, Guards *guards, const SummaryScope *scope);
