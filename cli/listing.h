/* Prints what the API lists: as a table for people, or as it came. */
#pragma once

#include "base/options.h"
#include "cli/document.h"
#include "format/table.h"

extern const OptionGroup LISTING_OPTIONS;

/* With `--format json`, prints the reply and returns true. */
bool listing_print_json(const CommandLine *line, const json_t *reply);

typedef struct {
    Arena *arena;
    Table *table;
} Listing;

/* `headings` has a | between each two. */
Listing listing_start(Arena *arena, const char *headings);

/* Adds the next cell. */
void listing_add(Listing *listing, const char *format, ...) __attribute__((format(printf, 2, 3)));
void listing_add_count(Listing *listing, double count);

void listing_print(const Listing *listing);

/* How long ago an RFC 3339 time was, such as "5 s ago"; "never" for "". */
const char *spell_age(Arena *arena, const char *time);
