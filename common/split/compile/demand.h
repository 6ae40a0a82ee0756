/* The projection form: which edges a query could read.
 *
 * A demand passes down the syntax tree, from the answer to the origins. The invariant is that on any graph
 * between the demanded edges and the whole database, an expression has a value that its demand cannot tell
 * from the true one. So demanding too much is always safe.
 *
 * A guard may drop an edge only if nothing could come of that edge in any such graph, which is what the
 * guards of translate.h promise.
 */
#pragma once

#include "split/compile/match.h"
#include "split/compile/path.h"

typedef VEC(const Syntax *) SyntaxList;

/* The union of steps from origins that find what the query reads. Adds to `whole_readers` the constructs that
 * read trees whole without printing them. */
Term *demand_of_query(Compiler *compiler, SyntaxList *whole_readers);

/* ---- Between the files of this pass */

typedef struct CallDemands CallDemands;

typedef struct {
    Compiler *compiler;
    Term *origins;
    Term **uses;         /* by variable: the union of the demands on it, until its binder takes them */
    CallDemands **calls; /* by function: shared by the functions of one `let` */
    Term *values;        /* the demand for a tree's values */
    SyntaxList *whole_readers;
} Demands;

void demand_expr(Demands *demands, const Syntax *expr, Term *demand);
void demand_variable(Demands *demands, uint32_t slot, Term *demand);
Term *demands_take(Demands *demands, uint32_t slot);
void demands_note_whole(Demands *demands, const Syntax *reader);

/* A guard that holds of every tree in which the demand finds anything. */
Term *demand_as_guard(Compiler *compiler, Term *demand);

/* What decides a condition whose bindings stay inside it. */
void demand_condition(Demands *demands, const Syntax *condition);

/* What gives the matches of a COND_AND or COND_MATCH, once the uses of its variables are demanded. */
void demand_matches(Demands *demands, const Syntax *conditions, Match *match, bool tells_ways_apart);

/* The demand on a tree that a pattern on its own is tried on. */
Need demand_pattern(Demands *demands, const Syntax *pattern);

Need demand_path(Demands *demands, const Syntax *path, Need next, bool tells_ways_apart);

/* For EXPR_SFUN and EXPR_CALL. `steps` are the demand's. */
void demand_sfun(Demands *demands, const Syntax *expr, Term *demand);
void demand_call(Demands *demands, const Syntax *call, Terms steps);
