/* A site's inputs and outputs: those of its names that other sites share, with the mediator's numbers for
 * them.
 *
 * It only grows. A name that stays an output after its other definitions have gone leads nowhere, and an
 * input that nothing reaches is never asked for, so neither changes an answer.
 */
#pragma once

#include "split/fragment/fragment.h"

typedef struct {
    uint32_t name, number;
    ArrivalMask arrival; /* not 0 for an input */
} BoundaryName;

typedef struct {
    Arena *arena;
    VEC(BoundaryName) names;
    HashIndex by_number;
    Ids output_numbers; /* by name: its number plus one if it is an output, or 0 */
    Ids outputs;        /* the names that are outputs, in the order they became so */
} Boundary;

void boundary_clear(Boundary *boundary);
void boundary_link(Boundary *boundary, const Fragment *fragment, LinkEntry entry);

/* Links the names of `fragment` as they were linked in the fragment before it. */
void boundary_inherit(Boundary *boundary, const Fragment *fragment, const Boundary *old_boundary,
                      const Fragment *old_fragment);

/* The name that has the number, or NO_ID. */
uint32_t boundary_name(const Boundary *boundary, uint32_t number);

/* The number of a name that is an output, or NO_ID. Takes NO_ID. */
static inline uint32_t boundary_output(const Boundary *boundary, uint32_t name)
{
    return name < boundary->output_numbers.count ? boundary->output_numbers.at[name] - 1 : NO_ID;
}
