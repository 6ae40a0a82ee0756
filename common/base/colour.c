#include "base/colour.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

bool colour_wanted(FILE *stream)
{
    const char *refusal = getenv("NO_COLOR"), *terminal = getenv("TERM");
    return !(refusal && *refusal) && terminal && strcmp(terminal, "dumb") != 0 && isatty(fileno(stream));
}

const char *colour_code(bool wanted, Colour colour)
{
    static const char *const CODES[] = {"\033[0m",  "\033[1;31m", "\033[32m",
                                        "\033[33m", "\033[1;34m", "\033[36m"};
    return wanted ? CODES[colour] : "";
}
