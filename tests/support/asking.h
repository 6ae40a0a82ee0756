/* Short ways for a test to use a Cluster. */
#pragma once

#include "tests/support/cluster.h"

/* The answer as JSON without white space. */
const char *answer_of(Arena *arena, Cluster *cluster, const char *query);
const char *squeezed(Arena *arena, Text json);

/* The error of a query that must fail with `code`. */
Error refusal_of(Arena *arena, Cluster *cluster, ErrorCode code, QueryRequest request);

Stats insert_at(Arena *arena, Cluster *cluster, const char *site, const char *marker, const char *tree);
Stats replace_at(Arena *arena, Cluster *cluster, const char *site, const char *marker, const char *tree);

void create_view(Arena *arena, Cluster *cluster, const char *name, const char *query);
