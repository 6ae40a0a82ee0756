/* Builds a description in rounds, with no I/O of its own.
 *
 * Each round, every site surveys its fragment afresh under the same guide, so sites keep no state and nothing
 * is counted twice. The guide then gains the names at which open paths leave a site. Once those are all
 * followed, it opens the paths that end in links, except below a record of a kind that it has already shown.
 */
#pragma once

#include "describe/description.h"
#include "describe/outline.h"

enum { MAX_DESCRIBE_ROUNDS = 24 };

typedef struct Describer Describer;

Describer *describer_new(Arena *arena);
const Outline *describer_guide(const Describer *describer);

/* Adds one site's reply to this round. `site` must last, and is NULL for files. */
void describer_add(Describer *describer, const char *site, const Outline *reply);

/* Ends the round. Returns whether another is needed. */
bool describer_next_round(Describer *describer);

/* After the last round. */
Description describer_finish(Describer *describer);
