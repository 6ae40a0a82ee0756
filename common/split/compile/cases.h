/* Sites test a label once, to choose a rule. This pass moves every later test of it into that one. */
#pragma once

#include "split/compile/term.h"

/* Splits, in place, each step that the term leads to, until no TERM_WHEN follows any. */
void split_cases(Compiler *compiler, Term *term);
