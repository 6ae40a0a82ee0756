/* Rewrites a query as rest(shipped(db)). */
#pragma once

#include "eval/eval.h"
#include "split/program.h"

typedef struct {
    AnswerShape shape;

    /* For a materialised view: the projection form with no guards, whose result only grows under insertion.
     */
    bool for_view;

    bool projection_only; /* even where the direct form applies, to compare the two */

    /* The text of a virtual view; `at` is NULL for a materialised one. Fails if there is no such view. */
    Text (*virtual_view)(void *context, Text name);
    void *context;
} PlanOptions;

typedef struct Rest Rest;

typedef struct {
    Program program;
    Starts starts;
    const char *reason; /* why it has this form, as a phrase */
    const Rest *rest;
} Plan;

Plan *plan_query(Arena *arena, const Query *query, const PlanOptions *options);

/* Runs the rest. For the projection form, input->database holds the glued edges under the root and the
 * starts' names. For the direct form, results[i] is the tree of start i, in that database's graph.
 * input->view is asked only for materialised views. */
Answer plan_finish(const Plan *plan, const EvalInput *input, const NodeId *results);

/* Adds the form and why, the shipped states, what is read whole, what was fused, and the rest, for people. */
void plan_explain(Buffer *out, const Plan *plan);
