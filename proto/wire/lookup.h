/* Finds a host's numeric address on a thread of its own, so that one slow name never holds up a wave. */
#pragma once

#include "proto/address.h"

typedef struct Lookup Lookup;

/* NULL when memory or threads are out. A numeric address is done at once. */
Lookup *lookup_start(const char *address);

/* Whether it has finished, with either `numeric` or `error` set. */
bool lookup_done(Lookup *lookup, Address *numeric, Error *error);

/* Never waits. Takes NULL. */
void lookup_free(Lookup *lookup);
