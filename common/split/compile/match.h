/* The clauses of a `select` as terms.
 *
 * Each clause is tested at the place where the first of the select's variables that it mentions is bound. The
 * template is built at the place that binds all that it mentions. The patterns that lead there are the walk,
 * and all that branches off becomes guards. A join mentions a variable that is bound at another place, and so
 * comes out unknown.
 */
#pragma once

#include "split/compile/term.h"

/* The union of the template over the matches of a COND_AND or COND_MATCH. With no template, the guard that
 * there is a match. */
Term *match_select(Compiler *compiler, const Syntax *conditions, const Syntax *template, Subject subject);

typedef struct Match Match;

/* For asking what each place of some patterns must satisfy. `conditions` is NULL for a pattern on its own.
 * Unless `wanted` is NULL, only matches count for which that guard may hold of the template. */
Match *match_new(Compiler *compiler, const Syntax *conditions, const Syntax *template, Term *wanted);

/* The guard of a pattern. `label` is the variable bound to the edge that leads to it, or NO_ID. */
Term *match_pattern_guard(Match *match, const Syntax *pattern, uint32_t label);

/* The guard `rest`, with what must hold of a label that is bound in the middle of a path. */
Term *match_label_guard(Match *match, uint32_t label, Term *rest);

/* The clauses of a COND_AND, or any other condition as the only one. */
uint32_t clause_count(const Syntax *conditions);
const Syntax *clause_at(const Syntax *conditions, uint32_t index);

/* Likewise the pieces of a path, and the variable that its last piece binds, or NO_ID. */
uint32_t piece_count(const Syntax *path);
const Syntax *piece_at(const Syntax *path, uint32_t index);
uint32_t final_label(const Syntax *path);
