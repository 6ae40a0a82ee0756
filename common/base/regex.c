#include "base/regex.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

struct Regex {
    Arena *arena;
    pcre2_code *code;
    pcre2_match_data *match;
    pcre2_match_context *limits;
    uint32_t uses;
};

/* Machine code pays for itself only on a pattern that is used often. */
enum { USES_BEFORE_JIT = 64 };

static void release_regex(void *resource)
{
    Regex *regex = resource;
    pcre2_match_context_free(regex->limits);
    pcre2_match_data_free(regex->match);
    pcre2_code_free(regex->code);
}

Regex *regex_compile(Arena *arena, Text pattern, Error *problem)
{
    Regex *regex = arena_struct(arena, Regex);
    regex->arena = arena;
    arena_defer(arena, release_regex, regex);
    int code;
    size_t offset;
    regex->code = pcre2_compile((PCRE2_SPTR)(pattern.size ? pattern.at : ""), pattern.size,
                                PCRE2_UTF | PCRE2_UCP | PCRE2_NEVER_BACKSLASH_C, &code, &offset, NULL);
    if (!regex->code && code != PCRE2_ERROR_HEAP_FAILED) {
        PCRE2_UCHAR cause[200];
        pcre2_get_error_message(code, cause, sizeof cause);
        if (problem)
            error_set(problem, ERROR_QUERY, "the regular expression is wrong at its byte %zu: %s", offset,
                      (const char *)cause);
        return NULL;
    }
    regex->match = pcre2_match_data_create(1, NULL);
    regex->limits = pcre2_match_context_create(NULL);
    if (!regex->code || !regex->match || !regex->limits)
        fail(arena, ERROR_LIMIT, "out of memory");
    pcre2_set_match_limit(regex->limits, MAX_REGEX_STEPS);
    pcre2_set_heap_limit(regex->limits, MAX_REGEX_KIB);
    return regex;
}

static int run(Regex *regex, Text text, uint32_t options)
{
    return pcre2_match(regex->code, (PCRE2_SPTR)(text.size ? text.at : ""), text.size, 0, options,
                       regex->match, regex->limits);
}

bool regex_matches(Regex *regex, Text text)
{
    /* One match can be long, so every one counts for many turns of a loop. */
    if (++regex->uses % 16 == 0)
        arena_check(regex->arena);
    if (regex->uses == USES_BEFORE_JIT)
        pcre2_jit_compile(regex->code, PCRE2_JIT_COMPLETE);
    int result = run(regex, text, 0);
    if (result == PCRE2_ERROR_JIT_STACKLIMIT)
        result = run(regex, text, PCRE2_NO_JIT);
    if (result == PCRE2_ERROR_NOMEMORY)
        fail(regex->arena, ERROR_LIMIT, "out of memory");
    if (result == PCRE2_ERROR_MATCHLIMIT || result == PCRE2_ERROR_DEPTHLIMIT ||
        result == PCRE2_ERROR_HEAPLIMIT)
        fail(regex->arena, ERROR_LIMIT,
             "a regular expression passed the limit of %d steps or %d MiB on one string", MAX_REGEX_STEPS,
             MAX_REGEX_KIB / 1024);
    return result >= 0;
}
