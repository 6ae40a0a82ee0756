/* The one evaluator: `unql eval` runs it on whole sources, and the mediator on what the sites sent. */
#pragma once

#include "base/text.h"
#include "graph/answer.h"
#include "graph/database.h"
#include "lang/query.h"

enum {
    MAX_BUILT_EDGES = 1 << 27,      /* in all the trees that one query builds */
    MAX_BUILT_TEXT_BYTES = 1 << 30, /* in all the strings that it builds */
    MAX_SUBLIST_ELEMENTS = 1 << 25, /* in one result of `sublists`, or one array of `flatten` */
    MAX_PRUNINGS = 1 << 16,
    MAX_EVAL_STACK_BYTES = 2 << 20 /* of the calling thread's stack */
};

typedef struct {
    Database *database; /* finished; the answer is built in its graph */

    /* The tree of a stored view, in the same graph. NULL where there are no views. */
    NodeId (*view)(void *context, Text name);
    void *context;
} EvalInput;

Answer eval_query(const Query *query, const EvalInput *input, AnswerShape shape);

/* The last step of SHAPE_ROWS: fills in the rows and columns from the answer's tree. That is the query's
 * value, or for a path or a plain select the sorted array of the distinct trees that it gives. */
void eval_list_rows(const Query *query, Answer *answer);

/* Also notes how many edges, rows and items it looked at: a measure of work that no clock affects. */
Answer eval_query_counted(const Query *query, const EvalInput *input, AnswerShape shape, uint64_t *steps);

/* The symbols that the sources hold, for hints. */
typedef struct {
    bool (*has)(void *context, Text symbol);
    void (*offer_all)(void *context, Nearest *nearest);
    void *context;
} Vocabulary;

typedef VEC(const char *) Hints;

/* Adds advice on an answer that is probably not what was meant. `vocabulary` is NULL when it is unknown. */
void eval_hints(Arena *arena, const Query *query, const Answer *answer, AnswerShape shape,
                const Vocabulary *vocabulary, Hints *hints);
