/* Regular paths as terms. */
#pragma once

#include "split/compile/term.h"

/* The labels that one step may take. `exact` is false when that depends on a variable. */
typedef struct {
    const Filter *filter;
    bool exact;
} StepFilter;

StepFilter path_step_filter(Compiler *compiler, const Syntax *step);

/* `next` at each tree that the path reaches. */
Term *path_term(Compiler *compiler, const Syntax *path, Term *next);

/* A demand on a node, and a guard without which that node is of no use. */
typedef struct {
    Term *demand, *guard;
} Need;

/* The need for `next` at each tree that the path reaches. Each edge on the way is guarded by what must follow
 * it. With `tells_ways_apart`, the trees that make one way differ from another are read whole. */
Need path_need(Compiler *compiler, const Syntax *path, Need next, bool tells_ways_apart);
