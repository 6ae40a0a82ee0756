/* One site's share of a description. */
#pragma once

#include "describe/outline.h"
#include "split/fragment/boundary.h"

/* Counts the paths from the root and from the guide's names. `boundary` is NULL for data with no other sites.
 * The work is at most a fixed multiple of the fragment's size. */
Outline *survey_fragment(Arena *arena, Snapshot snapshot, const Boundary *boundary, const Outline *guide);
