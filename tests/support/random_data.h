/* Random cyclic data, cut over sites, as .unql text. It uses the few labels and names of random_query.h. */
#pragma once

#include "tests/support/unit.h"

#include "base/text.h"
#include "base/vec.h"

enum { MAX_RANDOM_SITES = 8, RANDOM_NAMES = 7 };

typedef VEC(Text) Texts;

static inline bool random_chance(Random *random, uint32_t percent)
{
    return random_below(random, 100) < percent;
}

#define random_choice(random, array) ((array)[random_below((random), COUNT_OF(array))])

const char *random_symbol(Random *random);
const char *random_constant(Random *random);

/* Adds `&n0` or the like. */
void random_marker(Buffer *out, Random *random);

/* Adds a tree with arrays, values of mixed types, and links with and without a label. */
void random_tree(Buffer *out, Random *random, uint32_t depth);

/* One file for each site, with one tree or definition on each line. A name may be defined on one site, on
 * several or on none. */
Texts random_sites(Arena *arena, Random *random, uint32_t site_count);
