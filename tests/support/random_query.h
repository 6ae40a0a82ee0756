/* Random valid queries of every construct, over the labels and names of random_data.h. */
#pragma once

#include "tests/support/random_data.h"

/* It may read `view(v0)` up to `view(v<view_count - 1>)`. About half are positive and join-free. */
Text random_query(Arena *arena, Random *random, uint32_t view_count);
