/* The second round at a site: runs the states from the accessible pairs, and gathers what they copy or build.
 *
 * A collector remembers the pairs it has run, so each further round sends only what is new. That serves the
 * frontier strategy, and it is how a site knows in which states a view has reached its nodes.
 */
#pragma once

#include "split/piece.h"
#include "split/walk/guards.h"

typedef struct Collector Collector;

typedef struct {
    SiteStarts starts;
    KeyList ports;
    bool report_passed; /* see Piece.passed */

    /* Projection form: first move on to this version, and run what has changed since the last round. */
    bool catch_up;
    uint64_t version;
} CollectScope;

/* The guards must be settled before the first round. */
Collector *collector_new(Arena *arena, Guards *guards);

Piece collect(Arena *arena, Collector *collector, const CollectScope *scope);
