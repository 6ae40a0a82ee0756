/* Files in a temporary folder, loaded as a command line would load them. */
#pragma once

#include "format/source.h"
#include "tests/support/unit.h"

typedef struct {
    Arena *arena;
    const char *folder; /* removed when the arena is freed */
    Buffer warnings;    /* of the last load, one on each line as "line: message: hint" */
} Files;

Files *files_new(Arena *arena);

/* Makes the folders in `name` too, and returns the whole path. */
const char *files_put_bytes(Files *files, const char *name, Text bytes);
const char *files_put(Files *files, const char *name, const char *text);

/* `words` is operands, which are names in the folder, and flags as `--name=value`, with spaces between. */
Sources files_sources(Files *files, const char *words, SourceScope scope);
Database *files_load_sources(Files *files, Sources sources);
Database *files_load(Files *files, const char *words);

/* Fails the test unless the database is bisimilar to the .unql text. */
void expect_data(Database *database, const char *expected);

/* Writes one file, and expects its contents, loaded at the root, to be `expected`. */
void expect_file(Arena *arena, const char *name, const char *text, const char *expected);

/* Expects loading to fail at that line with `part` in its message or hint. */
Error expect_refusal(Files *files, const char *words, ErrorCode code, uint32_t line, const char *part);
void expect_bad_file(Arena *arena, const char *name, const char *text, uint32_t line, const char *part);

void expect_warning(Files *files, const char *part);

/* `part`, that many times over. */
const char *repeated(Arena *arena, const char *part, size_t count);
