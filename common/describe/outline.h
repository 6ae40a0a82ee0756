/* A tree of label paths. The describer sends one to each site as a guide, and gets one back. */
#pragma once

#include "graph/label.h"

enum {
    MAX_OUTLINE_PATHS = 2000,
    MAX_OUTLINE_DEPTH = 32,
    MAX_OUTLINE_KEYS = 500, /* under one path; more are shown together, as `_` */
    MAX_OUTLINE_KEY_BYTES = 1024,
    ROOT_PATH = 0,
};

/* The numbers travel on the wire. */
enum {
    HOLDS_NULL = 1,
    HOLDS_BOOLEAN = 2,
    HOLDS_NUMBER = 4,
    HOLDS_STRING = 8,
    HOLDS_ARRAY = 16,
    HOLDS_RECORD = 32,
    HOLDS_LINK = 64,
};

typedef struct {
    uint32_t parent, depth;
    Label step; /* index 0 stands for any index, and LABEL_EPSILON for any key */

    bool open; /* the named nodes that it reaches are looked into */
    bool wide; /* its keys are taken together */
    Ids names; /* by boundary number, that it reaches: in a guide to start from, in a reply to go on from */

    uint64_t count;
    uint32_t kinds;
    Label sample; /* LABEL_EPSILON for none */
} OutlinePath;

typedef struct {
    Arena *arena;
    VEC(OutlinePath) paths; /* parents first */
    HashIndex index;
    bool truncated;
} Outline;

/* It has the root, which is open. */
Outline *outline_new(Arena *arena);

/* The path one step longer, or NO_ID. */
uint32_t outline_find(const Outline *outline, uint32_t parent, Label step);

/* The same, added if need be. The step's text is copied. */
uint32_t outline_extend(Outline *outline, uint32_t parent, Label step);

/* For each path of `other`, the same path in `outline`, added if need be. */
uint32_t *outline_include(Outline *outline, const Outline *other);

/* The least value makes a sample, whatever the order they come in; but null and "" are a last resort. */
bool outline_prefers_sample(Label value, Label sample);

/* Keeps the value if it is the better sample. Its text is copied. */
void outline_offer_sample(Outline *outline, uint32_t path, Label value);
