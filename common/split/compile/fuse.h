/* Rec after rec is one rec: running one term on the tree that another builds, without building it. */
#pragma once

#include "split/compile/term.h"

/* The term that gives what `reader` gives on the tree of `builder`. The reader is a value, a guard or a
 * demand, and has no origins. */
Term *fuse(Compiler *compiler, Term *reader, Term *builder);

/* What the term does at a node that an edge with `key` leads to. */
Term *fuse_key(Compiler *compiler, Term *term, Key key);
