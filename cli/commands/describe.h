/* Shows a description, for `unql describe` and the shell. */
#pragma once

#include "describe/description.h"

void description_show(Arena *arena, const Description *description, bool as_json);
