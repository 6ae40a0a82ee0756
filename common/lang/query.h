/* A parsed and checked query. */
#pragma once

#include "base/text.h"

typedef struct Query Query;

typedef struct {
    Text name; /* without the $ */
    Text json; /* a text argument is a JSON string */
} Argument;

/* Finds every error in the query, and fails with ERROR_QUERY, its place and a hint. */
Query *query_parse(Arena *arena, Text source, const Argument *arguments, size_t argument_count);
