/* Colour for a terminal, unless NO_COLOR is set or TERM is dumb. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

typedef enum { COLOUR_RESET, COLOUR_RED, COLOUR_GREEN, COLOUR_YELLOW, COLOUR_BLUE, COLOUR_CYAN } Colour;

bool colour_wanted(FILE *stream);

/* The sequence that starts the colour, or "" if it is not `wanted`. */
const char *colour_code(bool wanted, Colour colour);
