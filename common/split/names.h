/* What sites tell the mediator about their names and labels, so that it can link them. */
#pragma once

#include "graph/label.h"

/* 96 bits stand for a name everywhere but at the sites. The root's are all zero. */
typedef struct {
    uint32_t words[3];
} NameHash;

NameHash name_hash(Text name);

/* Hashes travel and are stored end to end, as little-endian words. */
enum { NAME_HASH_BYTES = 12 };

void name_hash_write(Buffer *out, NameHash hash);
NameHash name_hash_read(Text hashes, size_t index);

static inline bool name_hash_equal(NameHash a, NameHash b)
{
    return memcmp(&a, &b, sizeof a) == 0;
}

static inline NameHash root_hash(void)
{
    return (NameHash){{0}};
}

/* A Bloom filter of the labels on the edges that arrive at a name; 0 when nothing mentions it. */
typedef uint64_t ArrivalMask;

/* For a name that a named node reaches by EPSILON alone: any state can arrive. */
#define ANY_ARRIVAL UINT64_MAX

/* All indexes share their bits, and so do all values. */
ArrivalMask label_arrival(Label label);

/* A name that is neither defined nor mentioned has gone. Nothing arrives at the root, so its mask holds the
 * labels that leave it, which tells whether a query on `db` needs the site. */
typedef struct {
    NameHash hash;
    bool defined;
    ArrivalMask arrival;
} NameEntry;

typedef VEC(NameEntry) NameEntries;

/* A label *links* when some edge with it leads, sooner or later, to a named node. */
typedef struct {
    Text text;
    bool links;
} SymbolEntry;

enum { MAX_LISTED_SYMBOLS = 4096 };

/* The numbers travel on the wire. */
enum { INDEXES_LINK = 1, VALUES_LINK = 2, UNLISTED_SYMBOLS = 4, UNLISTED_SYMBOLS_LINK = 8 };

typedef struct {
    bool whole; /* else only what changed */
    NameEntries names;
    VEC(SymbolEntry) symbols;
    uint32_t label_flags;
} Listing;

/* What the mediator tells a site about one of its boundary names. */
typedef struct {
    NameHash hash;
    uint32_t number;
    bool elsewhere;      /* another site defines it, which makes it an output */
    ArrivalMask arrival; /* not 0 for an input */
} LinkEntry;

typedef VEC(LinkEntry) LinkEntries;
