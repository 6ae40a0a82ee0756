/* Link rules: which records are named nodes, and which values refer to them.
 *
 * A reader first builds plain trees. Rules are matched against those, and only then are the links made, so
 * that no rule sees what another has added and their order does not matter.
 */
#pragma once

#include "format/read/reader.h"

typedef enum {
    PART_TEXT,
    PART_VALUE, /* {} */
    PART_FIELD, /* {a.b} */
    PART_KEY    /* a column of a composite key, with its slashes escaped */
} PartKind;

typedef struct {
    PartKind kind;
    Text text;
    bool lowered; /* {a|lower} */
} TemplatePart;

typedef VEC(TemplatePart) Template;

/* False when it is empty or its braces do not pair. `{{` and `}}` are braces as text. */
bool template_parse(Arena *arena, const char *text, Template *template);

typedef enum {
    LINK_REF,   /* the target of one of the node's edges gains the named node's edges */
    LINK_UNITE, /* the node does */
    LINK_ID,    /* the node becomes the named node */
} LinkKind;

typedef struct {
    LinkKind kind;
    NodeId node, named;
    uint32_t edge;
} Link;

/* The links that one file asks for. Set `reader`, and zero the rest. */
typedef struct {
    Reader *reader;
    VEC(Link) all;
} Links;

/* Matches one rule against some records. */
void links_match(Links *links, bool is_ref, Text field, Template template, const NodeId *records,
                 size_t count);

/* Matches the source's rules against every node from `first` on. */
void links_match_rules(Links *links, NodeId first);

/* Names each part of the document by its JSON pointer, and matches each `$ref` in it. */
void links_match_pointers(Links *links, NodeId document, NodeId first);

void links_make(Links *links);

/* Warns of each rule of the sources that has matched nothing. */
void links_report_unmatched(Load *load, Sources sources);
