/* Turns syntax trees back into query text, on one line, for people to read. */
#pragma once

#include "lang/ast.h"

/* Adds any expression, condition, pattern or path of the query. */
void syntax_print(Buffer *out, const Query *query, const Syntax *node);
