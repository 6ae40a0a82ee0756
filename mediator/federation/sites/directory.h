/* Every name in the federation, by hash, with the sites that define and mention it.
 *
 * The *boundary* is the names that one site defines and another mentions or also defines. They get small
 * numbers, which are never reused while this process lives. Sites are known by their slots.
 */
#pragma once

#include "mediator/federation/federation.h"
#include "split/crossing.h"

enum {
    USE_DEFINES = 1,
    USE_INPUT = 2,   /* the site defines it for others */
    USE_OUTPUT = 4,  /* another site defines it */
    USE_PENDING = 8, /* the site has yet to be told */
    USE_LISTED = 16  /* met in the whole listing that is being applied */
};

enum { NO_HOME = UINT8_MAX };
_Static_assert((int)MAX_SITES < (int)NO_HOME, "a slot fits a byte");

/* One site's use of one name. */
typedef struct {
    ArrivalMask arrival;
    uint32_t name; /* NO_ID for a free record */
    uint32_t next; /* the name's next use, or NO_ID */
    uint16_t slot;
    uint8_t flags;
} Use;

typedef struct {
    NameHash hash;
    uint32_t first_use;
    uint32_t number;     /* or NO_ID */
    ArrivalMask arrival; /* the labels that arrive at it from beyond the site that defines it */
} DirectoryName;

typedef struct {
    Ids pending; /* uses; a record may since have been freed or given to another site */
    uint64_t inputs, outputs;
} DirectorySite;

typedef struct {
    Arena *arena;
    VEC(DirectoryName) names;
    HashIndex index;
    VEC(Use) uses;
    Ids free_uses;
    VEC(uint8_t) homes; /* by boundary number: the slot of the one site that defines it, or NO_HOME */
    Ids numbered;       /* by boundary number: the name, or NO_ID once that has gone */
    DirectorySite sites[MAX_SITES];

    KnownLabels labels;
    IdMap crossings; /* by arrival mask: how many boundary names have it */

    /* Queries and views under way can ignore what is added, but start again once something has been removed.
     */
    uint64_t changes, removals;
    Ids newly_defined; /* the numbers of boundary names, each time that one gains a definition */
} Directory;

void directory_init(Directory *directory, Arena *arena);

/* Returns whether any name changed. */
bool directory_apply(Directory *directory, uint32_t slot, const Listing *listing);

/* The first use of the name, or NO_ID. */
uint32_t directory_first_use(const Directory *directory, NameHash hash);

static inline uint32_t directory_first_use_of_number(const Directory *directory, uint32_t number)
{
    uint32_t name = number < directory->numbered.count ? directory->numbered.at[number] : NO_ID;
    return name == NO_ID ? NO_ID : directory->names.at[name].first_use;
}

/* What the site has yet to be told, or all of its links, in order of number. */
LinkEntries directory_links(Arena *arena, const Directory *directory, uint32_t slot, bool whole);

/* The site has taken what was pending. */
void directory_acknowledge(Directory *directory, uint32_t slot);
