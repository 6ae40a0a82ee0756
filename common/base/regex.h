/* PCRE2 regular expressions over UTF-8, with a bound on the work of one match. */
#pragma once

#include "base/text.h"

enum { MAX_REGEX_STEPS = 10000000, MAX_REGEX_KIB = 64 * 1024 };

/* It lives as long as its arena, and serves one thread at a time. */
typedef struct Regex Regex;

/* NULL if the pattern is wrong, and then `problem`, unless NULL, is an ERROR_QUERY that says why. */
Regex *regex_compile(Arena *arena, Text pattern, Error *problem);

/* Whether it matches anywhere in the text. Fails with ERROR_LIMIT past the bounds above. */
bool regex_matches(Regex *regex, Text text);
