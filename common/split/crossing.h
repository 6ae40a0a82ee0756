/* Which states of a program can be running when a walk crosses from one site to another. */
#pragma once

#include "split/names.h"
#include "split/program.h"

static inline bool state_has_rules(State state)
{
    return state.kind == STATE_WALK || state.kind == GUARD_STEP;
}

/* The labels of a whole federation, from its sites' listings. It only grows. */
typedef struct {
    Labels symbols;
    VEC(bool) links; /* by symbol */
    uint32_t flags;
} KnownLabels;

void known_labels_add(KnownLabels *known, const Listing *listing);

/* By state: whether it is *portable*, that is, can ever run at or above a named node. Below a label that does
 * not link, a walk stays at its site, and no summary needs to follow it. */
bool *crossing_portable(Arena *arena, const Program *program, Starts starts, const KnownLabels *known);

typedef struct Arrivals Arrivals;

Arrivals *arrivals_new(Arena *arena, const Program *program, const bool *portable);

/* Whether a rule of the state can fire on one of these labels. */
bool arrivals_can_fire(Arrivals *arrivals, uint32_t state, ArrivalMask mask);

/* The states with rules that can occur at an input where these labels arrive. */
Ids arrivals_states(Arrivals *arrivals, ArrivalMask mask);
