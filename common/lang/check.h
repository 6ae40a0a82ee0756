/* Raw syntax to checked syntax: resolves names, finds the errors that the grammar cannot, and desugars.
 * It builds new nodes and leaves the raw ones alone, so that those may be shared. */
#pragma once

#include "lang/parser.h"

typedef enum {
    NAME_VARIABLE,
    NAME_ARGUMENT,
    NAME_RESULT, /* a variable of `traverse`, which stands for a call of function `slot` */
    NAME_FUNCTION
} NameKind;

typedef struct {
    NameKind kind;
    Text name;
    uint32_t slot;
    const Syntax *value; /* NAME_ARGUMENT: raw. NAME_RESULT and NAME_FUNCTION: the raw EXPR_SFUN */
} ScopedName;

/* A rule whose body is being checked. */
typedef struct OpenRule {
    const Syntax *group; /* raw */
    uint32_t tree;       /* the slot of its edge's target */
    const struct OpenRule *outer;
} OpenRule;

/* What becomes of an expression's value. Only a built one may hold a recursive call. */
typedef enum { USE_INSPECTED, USE_BUILT } Use;

typedef struct {
    Arena *arena, *scratch;
    Lexer *lexer;
    Query *query;
    VEC(ScopedName) scope;
    const OpenRule *rule;
    uint32_t depth, part_count, clause_count, step_count;
} Checker;

Syntax *check_expr(Checker *checker, const Syntax *raw, Use use);
Syntax *check_call(Checker *checker, const Syntax *raw, Use use);
Syntax *check_sfun(Checker *checker, const Syntax *raw, Use use);

/* A call, from a rule, of the function that `name` stands for. `argument` is NULL for a NAME_RESULT. */
Syntax *check_function_call(Checker *checker, const Syntax *raw, ScopedName name, Syntax *argument, Use use);

/* These leave their bindings in scope. */
Syntax *check_cond(Checker *checker, const Syntax *raw);
Syntax *check_pattern(Checker *checker, const Syntax *raw);
Syntax *check_path(Checker *checker, const Syntax *raw, bool may_bind);

/* The pattern `{path: pattern}` of checked parts. */
Syntax *checker_field(Checker *checker, Syntax *path, Syntax *pattern);

/* A new node like `raw` with no parts, one level down. checker_leave() comes back up and returns the node. */
Syntax *checker_enter(Checker *checker, const Syntax *raw);
Syntax *checker_leave(Checker *checker, Syntax *node);

void checker_declare(Checker *checker, const Syntax *raw, ScopedName name);

/* Declares the variable that `raw` names, and returns its slot. */
uint32_t checker_bind(Checker *checker, const Syntax *raw, bool is_label);

/* The innermost function, or other name, that `raw` names, or NULL. Valid until the scope changes. */
const ScopedName *checker_find(const Checker *checker, const Syntax *raw, bool function);

/* A node that reads the variable. */
Syntax *checker_variable(Checker *checker, uint32_t slot, uint32_t offset);

_Noreturn void checker_fail_unbound(const Checker *checker, const Syntax *raw, const char *hint);

static inline const char *checker_place(const Checker *checker, const Syntax *raw)
{
    return checker->lexer->source.at + raw->offset;
}
