/* The built-in functions' names and arities. */
#pragma once

#include "lang/ast.h"

typedef struct {
    const char *name;
    SyntaxKind kind; /* EXPR_BUILTIN, EXPR_AGGREGATE or COND_PREDICATE */
    uint32_t arity;  /* 0 for one or more */
    const char *usage;
} Signature;

const Signature *builtin_signature(Builtin builtin);

/* Whether a built-in has the name. */
bool builtin_named(Text name, Builtin *builtin);

/* Offers each name that can be called. */
void builtin_offer_all(Nearest *nearest);
