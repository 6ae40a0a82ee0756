/* Spells labels and names so that a query or a .unql file reads them back, quoting only where it must. */
#pragma once

#include "graph/label.h"

/* As a step of a path: name, "first name", <http://x/y>, [2], ="text", =7. */
void spell_step(Buffer *out, Label label);

/* As a key, without the colon: like a step, but a number needs no `=`. */
void spell_key(Buffer *out, Label label);

/* A value as a constant: "text", 7, true, []. */
void spell_constant(Buffer *out, Label value);

/* &name, &"any text" or &<http://x/y>. */
void spell_marker(Buffer *out, Text name);

/* Whether the text is one NAME. */
bool spell_is_name(Text text);
