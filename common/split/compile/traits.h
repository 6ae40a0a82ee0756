/* What each term can do, found as least fixed points over the graph of terms. */
#pragma once

#include "split/compile/term.h"

typedef struct {
    Compiler *compiler;

    /* By the id of a term. */
    bool *live;      /* it gives something on some data */
    bool *finite;    /* it looks only a bounded number of edges deep */
    bool *selective; /* it tests for particular values */
} Traits;

/* The traits of the term and of all that it leads to, once its cases are split. */
Traits traits_of(Compiler *compiler, Term *term);

/* The live ones of term_branches(). */
Terms traits_live_branches(const Traits *traits, Term *term);

/* Why the term is not exact: the reason of the first unknown part that matters. NULL if there is none. */
const char *traits_first_unknown(const Traits *traits, Term *term);
