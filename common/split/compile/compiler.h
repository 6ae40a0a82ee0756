/* The query compiler: what its passes share.
 *
 *     query --translate--> term --+-- cases -- traits -- lower -- emit --> Program
 *       `----demand------> term --'
 *
 * A *term* (term.h) is a function of one node. `translate` gives the term that builds an expression's value.
 * If nothing in it is unknown, it is the direct form. Otherwise `demand` gives the term that finds the edges
 * which the query reads, which is the projection form; it takes its guards from `translate`. Both use `fuse`,
 * the law that rec after rec is one rec.
 *
 * For `&app.needs*.name` the term is
 *
 *     walk = union(step(needs, walk), step(name, copy))        copy = step(_, edge(same label, copy))
 *
 * and each set of steps that can be at one node becomes a state.
 */
#pragma once

#include "lang/ast.h"
#include "split/compile/filter.h"

typedef struct Term Term;
typedef VEC(Term *) Terms;

/* The root, or a named node. */
typedef struct {
    bool at_root;
    Text name;
} Origin;

/* What a term is a function of: the variables, each maybe NO_ID, that hold a node and the label of the edge
 * that led to it. The `top` of a query has neither, and it alone may read origins. */
typedef struct {
    uint32_t tree, label;
    bool top;
} Subject;

#define TOP_SUBJECT ((Subject){NO_ID, NO_ID, true})

typedef struct {
    const Syntax *scope; /* the conditions that bind it in a pattern, if any do */
    const Syntax *value; /* of a `let` */
    Term *term;          /* the value's latest translation, as a function of `subject` */
    Subject subject;
} Binding;

typedef struct {
    const Filter *filter; /* the labels that can reach the rule */
    Term *body;
    bool by_label; /* the label alone decides whether the rule applies */
} RuleTerm;

typedef struct {
    const Syntax *definition;
    Term *term; /* NULL until it is translated */
    RuleTerm *rules;
} FunctionTerm;

typedef struct {
    Arena *arena;
    const Query *query;
    bool fuses; /* else every composition is unknown, and the work stays in proportion to the query */

    Filters filters;
    Terms terms; /* by id */
    Term *nothing, *found, *copy;
    Term *whole, *whole_step; /* the demand for all that lies below a node, and its one step */
    uint32_t visit;

    Labels origin_names;
    Binding *bindings;       /* by variable */
    FunctionTerm *functions; /* by function */

    uint64_t work_left;
    uint32_t depth;
    bool gave_up;
} Compiler;

Compiler *compiler_new(Arena *arena, const Query *query, bool fuses);

/* Fails with ERROR_LIMIT and sets `gave_up`: a coarser plan may still fit. */
_Noreturn void compiler_give_up(Compiler *compiler, const char *what, uint64_t limit);

/* These give up when the query takes too much work, or too much stack. */
void compiler_spend(Compiler *compiler, size_t work);
void compiler_descend(Compiler *compiler);
void compiler_ascend(Compiler *compiler);

/* A small number for EXPR_DB or an EXPR_MARKER, and its inverse. */
uint32_t compiler_origin_id(Compiler *compiler, const Syntax *source);
Origin compiler_origin(const Compiler *compiler, uint32_t id);

static inline const Syntax *part(const Syntax *node, uint32_t index)
{
    return node->parts.at[index];
}

static inline bool compiler_is_label_variable(const Compiler *compiler, const Syntax *expr)
{
    return expr->kind == EXPR_VARIABLE && compiler->query->variables.at[expr->slot].is_label;
}
