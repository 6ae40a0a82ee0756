/* A parsed and checked query. lang/ast.h shows its inside. */
#pragma once

#include "base/text.h"

enum {
    MAX_QUERY_BYTES = 1 << 20, /* of the text, and of each argument */
    MAX_QUERY_DEPTH = 256,     /* constructs inside one another */
    MAX_QUERY_PARTS = 1 << 20, /* of the syntax tree, with arguments and views filled in */
    MAX_QUERY_CLAUSES = 1024,  /* conditions and steps in one `where`; names in scope; prefixes */
    MAX_PREFIX_BYTES = 2048,
    MAX_PATH_STEPS = 1024 /* in one path or run */
};

/* Ends with NULL. */
extern const char *const QUERY_KEYWORDS[];

typedef struct Query Query;

typedef struct {
    Text name; /* without the $ */
    Text json; /* a text argument is a JSON string */
} Argument;

/* Finds every error in the query, and fails with ERROR_QUERY, its place and a hint. Past one of the limits
 * above it fails with ERROR_LIMIT. The query does not point into `source` or the arguments. */
Query *query_parse(Arena *arena, Text source, const Argument *arguments, size_t argument_count);

typedef struct {
    /* The text of a virtual view; `at` is NULL for a view that stays as it is. It may fail(). */
    Text (*definition)(void *context, Text name);
    void *context;
} ViewLookup;

/* A copy of the query in which each virtual view holds its parsed definition, at any depth and with slots of
 * its own. The caller may rewrite the copy. Views that use each other in a cycle are an ERROR_CONFLICT. */
Query *query_inline_views(Arena *arena, const Query *query, const ViewLookup *lookup);
