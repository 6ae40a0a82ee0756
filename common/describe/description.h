/* The label paths that occur in some data, for people who do not know it yet. */
#pragma once

#include "graph/database.h"

typedef VEC(const char *) StringList;

typedef struct {
    const char *path;   /* as a query spells it, such as db.users[].name */
    uint32_t depth;     /* its steps after `db` */
    uint64_t count;     /* of the edges that its last step takes */
    StringList kinds;   /* of what it leads to: null, boolean, number, string, array, record, link */
    const char *sample; /* one of its values as a query spells it, or "" */
    StringList sites;   /* that hold those edges; none for files */
} DescribedPath;

typedef struct {
    VEC(DescribedPath) paths; /* each followed by those that extend it */
    bool truncated;           /* there are more */
    StringList missing_sites; /* that did not answer */
} Description;

/* Of a finished database. */
Description describe_database(Arena *arena, Database *database);

/* An indented table. */
void description_draw(const Description *description, Buffer *out);

/* {"paths": [{"path", "depth", "count", "kinds", "sample", "sites"}], "truncated", "missing_sites"} */
void description_write_json(const Description *description, Buffer *out);
