/* Expressions and conditions as terms. Every one has a term: what terms cannot say becomes TERM_UNKNOWN, and
 * then the term stands for all that the expression could give, on the database or on any part of it. */
#pragma once

#include "split/compile/term.h"

/* The value of the expression. */
Term *translate(Compiler *compiler, const Syntax *expr, Subject subject);

/* The sorted array of the items of an EXPR_PROJECT, EXPR_SELECT or EXPR_ROWS at the top of a query. The sites
 * keep the items apart by putting each under an edge with item_label(). */
Term *translate_sorted(Compiler *compiler, const Syntax *expr);

static inline Label item_label(void)
{
    return label_symbol(text_of("item"));
}

/* A guard that holds where the condition does. */
Term *translate_condition(Compiler *compiler, const Syntax *condition, Subject subject);

const FunctionTerm *translate_function(Compiler *compiler, uint32_t slot);

/* Lists the labels of a tree's values, and returns false if they depend on the data. */
typedef VEC(Label) LabelList;
bool translate_constant_values(Compiler *compiler, const Syntax *expr, LabelList *values);

/* A condition which only asks whether some edge of `operand` passes `filter`. */
typedef struct {
    const Syntax *operand;
    const Filter *filter; /* NULL for any other condition */
} EdgeTest;

/* For a COND_COMPARE or COND_PREDICATE. */
EdgeTest translate_edge_test(Compiler *compiler, const Syntax *condition);
