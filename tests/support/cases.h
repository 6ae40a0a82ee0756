/* Reads the files in tests/cases: queries with their data and answers. cases.txt describes the form. */
#pragma once

#include "base/text.h"
#include "base/vec.h"

typedef struct {
    VEC(Text) files; /* .unql text, one for each site */
    Text query;
    Text answer; /* .unql text; `at` is NULL when the query is an error */
    uint32_t line;
} Case;

typedef VEC(Case) Cases;

/* `name` is a file in tests/cases. */
Cases cases_read(Arena *arena, const char *name);

/* The whole file, followed by a NUL. */
Text cases_read_file(Arena *arena, const char *path);
