/* What the mediator runs once the sites have answered. */
#pragma once

#include "split/compile/demand.h"
#include "split/compile/draft.h"
#include "split/plan.h"

struct Rest {
    const Query *query; /* as it was asked, with its virtual views inlined */
    const Query *left;  /* to evaluate: the same, or for the direct form a query over result_name()s */
    AnswerShape shape;

    /* For plan_explain(). */
    SyntaxList whole_readers;
    bool fused, capped;
};

/* The marker that stands for the tree of a start. */
Text result_name(Arena *arena, uint32_t start);

/* The value of the query, or for rows what eval_list_rows() takes, as one term. */
Term *direct_term(Compiler *compiler, AnswerShape shape);

/* Adds a start for each origin that the exact direct_term() reads, and returns the query, in `arena`, that
 * puts their results together. */
const Query *direct_rest(Arena *arena, Draft *draft, Term *term);
