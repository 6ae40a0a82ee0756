/* Terms: functions of one node, and of the label of the edge that led to it.
 *
 * The same terms serve three ways. A *value* builds a tree. A *guard* holds where it gives anything at all. A
 * *demand* asks for the edges along which it reaches TERM_FOUND. Terms form a graph, in which every cycle
 * passes a TERM_STEP or is made of unions alone.
 */
#pragma once

#include "split/compile/compiler.h"

typedef enum {
    TERM_UNION,   /* of its parts */
    TERM_STEP,    /* [next] at the target of each edge that passes `filter` */
    TERM_IF,      /* [next, guard]: next, if the guard holds at this node */
    TERM_WHEN,    /* [next], if the label that led here passes `filter` */
    TERM_EDGE,    /* [next] under a new edge with `key` */
    TERM_SORTED,  /* [next], whose edges' targets become a sorted array. Only outside every step */
    TERM_FOUND,   /* the end of a guard or a demand */
    TERM_UNKNOWN, /* what no term can say, for `reason`. It may be any tree, and as a guard it may hold */
} TermKind;

typedef enum { KEY_LABEL, KEY_SAME, KEY_SCALAR, KEY_UNKNOWN } KeyKind;

/* A label: a constant, the one that led here, its label_scalar(), or any. */
typedef struct {
    KeyKind kind;
    LabelId label; /* in the filters' table */
} Key;

struct Term {
    TermKind kind;
    uint32_t id;
    Terms parts;
    const Filter *filter;
    Key key;
    uint32_t origin; /* a step at the top of a query leaves this origin; any other has NO_ID */
    uint32_t visit;
    const char *reason;
};

static inline Term *term_next(const Term *term)
{
    return term->parts.at[0];
}

static inline Term *term_guard(const Term *term)
{
    return term->parts.at[1];
}

/* A term with no parts yet, which is how cycles are tied. */
Term *term_new(Compiler *compiler, TermKind kind);
void term_add(Compiler *compiler, Term *term, Term *added);

/* A new term like `model`, with no parts yet. */
Term *term_like(Compiler *compiler, const Term *model);

/* These simplify, and never change their operands. */
Term *term_union(Compiler *compiler, Term *a, Term *b);
Term *term_step(Compiler *compiler, const Filter *filter, Term *next);
Term *term_if(Compiler *compiler, Term *guard, Term *next);
Term *term_when(Compiler *compiler, const Filter *filter, Term *next);
Term *term_edge(Compiler *compiler, Key key, Term *next);
Term *term_unknown(Compiler *compiler, const char *reason);

/* `next`, or perhaps nothing. */
Term *term_perhaps(Compiler *compiler, const char *reason, Term *next);

/* The step, taken from an origin. */
Term *term_from(Compiler *compiler, uint32_t origin, const Term *step);

Key key_of_label(Compiler *compiler, Label label);
Label key_label(const Compiler *compiler, Key key);

/* What the term is the union of, with no union among them. */
Terms term_branches(Compiler *compiler, Term *term);

/* The steps that the term may take from this node, whatever its conditions say. */
Terms term_steps(Compiler *compiler, Term *term);

/* The term and all that it leads to: with `past_steps`, at any node, or else at this one. */
Terms term_reach(Compiler *compiler, Term *term, bool past_steps);

/* The labels for which a guard holds, or NULL if the label alone does not decide. */
const Filter *term_as_filter(Compiler *compiler, Term *guard);
