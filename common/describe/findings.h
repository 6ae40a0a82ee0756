/* The sites' replies to one round, added up. */
#pragma once

#include "describe/description.h"
#include "describe/outline.h"

typedef struct {
    StringList sites;
    Ids children; /* those that occur, in order; set by findings_close() */
} Finding;

typedef struct {
    Outline *outline;
    VEC(Finding) by_path;
} Findings;

void findings_add(Findings *findings, const char *site, const Outline *reply);
void findings_close(Findings *findings);

/* The paths that occur, shortest first, up to the limit. */
Ids findings_paths(const Findings *findings);

Description findings_describe(Arena *arena, const Findings *findings);
