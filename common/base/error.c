#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/colour.h"
#include "base/text.h"

enum { EXCERPT_BEFORE = 100 };

static const struct {
    const char *name;
    int exit_status;
} CODES[ERROR_CODE_COUNT] = {
    [ERROR_NONE] = {"none", 0},         [ERROR_QUERY] = {"query", 2},
    [ERROR_USAGE] = {"usage", 2},       [ERROR_NOT_FOUND] = {"not-found", 2},
    [ERROR_DATA] = {"data", 3},         [ERROR_UNREACHABLE] = {"unreachable", 4},
    [ERROR_TIMEOUT] = {"timeout", 4},   [ERROR_CANCELLED] = {"cancelled", 4},
    [ERROR_DENIED] = {"denied", 5},     [ERROR_CONFLICT] = {"conflict", 5},
    [ERROR_LIMIT] = {"limit", 5},       [ERROR_BUSY] = {"busy", 5},
    [ERROR_STORAGE] = {"storage", 5},   [ERROR_STALE] = {"stale", 4},
    [ERROR_INTERNAL] = {"internal", 1},
};

void error_set(Error *error, ErrorCode code, const char *format, ...)
{
    /* Built aside, so that the arguments may point into `error`. */
    Error fresh = {.code = code};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fresh.message, sizeof fresh.message, format, arguments);
    va_end(arguments);
    text_mend_utf8(fresh.message);
    *error = fresh;
}

void error_hint(Error *error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->hint, sizeof error->hint, format, arguments);
    va_end(arguments);
    text_mend_utf8(error->hint);
}

static bool continues_character(char byte)
{
    return ((unsigned char)byte & 0xC0) == 0x80;
}

static uint32_t count_characters(const char *from, const char *to)
{
    uint32_t count = 0;
    for (; from < to; from++)
        count += !continues_character(*from);
    return count;
}

void error_locate(Error *error, const char *source, uint64_t size, uint64_t offset)
{
    const char *place = source + (offset < size ? offset : size);
    const char *start = source;
    error->line = 1;
    for (const char *at = source; at < place; at++) {
        if (*at == '\n') {
            error->line++;
            start = at + 1;
        }
    }
    error->column = count_characters(start, place) + 1;
    if (place - start > EXCERPT_BEFORE)
        start = place - EXCERPT_BEFORE;
    while (start < place && continues_character(*start))
        start++;
    error->caret = count_characters(start, place);

    size_t length = 0;
    for (const char *at = start; at < source + size && *at != '\n' && length + 1 < sizeof error->excerpt;
         at++)
        error->excerpt[length++] = (unsigned char)*at < ' ' ? ' ' : *at;
    error->excerpt[length] = '\0';
    text_mend_utf8(error->excerpt);
}

void error_print(const Error *error, const char *program)
{
    bool coloured = colour_wanted(stderr);
    const char *red = colour_code(coloured, COLOUR_RED), *reset = colour_code(coloured, COLOUR_RESET);
    fprintf(stderr, "%s%s:%s ", red, program, reset);
    if (error->file[0]) {
        text_print_harmless(stderr, text_of(error->file));
        if (error->line)
            fprintf(stderr, ":%u", error->line);
        if (error->line && error->column)
            fprintf(stderr, ":%u", error->column);
        fputs(": ", stderr);
    } else if (error->line) {
        fprintf(stderr, "line %u, column %u: ", error->line, error->column);
    }
    text_print_harmless(stderr, text_of(error->message));
    if (error->excerpt[0]) {
        fputs("\n  ", stderr);
        text_print_harmless(stderr, text_of(error->excerpt));
        fprintf(stderr, "\n  %*s%s^%s", (int)(error->caret % sizeof error->excerpt), "", red, reset);
    }
    if (error->hint[0]) {
        fprintf(stderr, "\n%shint:%s ", colour_code(coloured, COLOUR_CYAN), reset);
        text_print_harmless(stderr, text_of(error->hint));
    }
    fputc('\n', stderr);
}

int error_exit_status(ErrorCode code)
{
    return CODES[code].exit_status;
}

const char *error_code_name(ErrorCode code)
{
    return CODES[code].name;
}

ErrorCode error_code_named(const char *name)
{
    for (ErrorCode code = 0; code < ERROR_CODE_COUNT; code++)
        if (strcmp(CODES[code].name, name) == 0)
            return code;
    return ERROR_INTERNAL;
}
