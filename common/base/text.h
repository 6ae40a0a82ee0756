/* Runs of bytes, which may hold NUL and need not end in one, and a buffer that builds them. */
#pragma once

#include <stdio.h>
#include <string.h>

#include "base/arena.h"

typedef struct {
    const char *at;
    size_t size;
} Text;

/* For "%.*s" in a message; long text is cut. */
#define TEXT_ARG(text) (int)((text).size > 200 ? 200 : (text).size), ((text).at ? (text).at : "")

static inline Text text_of(const char *string)
{
    return (Text){string, strlen(string)};
}

static inline bool text_equal(Text a, Text b)
{
    return a.size == b.size && (a.size == 0 || memcmp(a.at, b.at, a.size) == 0);
}

static inline bool text_is(Text text, const char *string)
{
    return text_equal(text, text_of(string));
}

/* By bytes, which for UTF-8 is by code point. */
int text_compare(Text a, Text b);
bool text_contains(Text text, Text part);
uint64_t text_hash(Text text);

/* The copy is followed by a NUL. */
Text text_copy(Arena *arena, Text text);
char *text_format(Arena *arena, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* How many leading bytes are well-formed UTF-8. */
size_t text_valid_utf8(Text text);

/* Turns each byte of `string` that is not part of well-formed UTF-8 into '?'. */
void text_mend_utf8(char *string);

/* Prints the text with each control character, line breaks too, spelt as an escape. */
void text_print_harmless(FILE *stream, Text text);

/* Finds the likeliest meaning of a misspelt word: set `word`, offer each candidate, then read `best`. */
typedef struct {
    Text word;
    Text best; /* `at` is NULL while nothing is near */
    size_t distance;
} Nearest;

void nearest_offer(Nearest *nearest, Text candidate);

typedef struct {
    Arena *arena;
    char *at;
    size_t size, capacity;
} Buffer;

/* Makes room for `more` bytes and a NUL, and returns where they go. The caller adds to `size`. */
char *buffer_reserve(Buffer *buffer, size_t more) __attribute__((returns_nonnull));
void buffer_add(Buffer *buffer, const void *bytes, size_t size);
void buffer_format(Buffer *buffer, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Adds the text as a JSON string, quotes included, with no control character left raw. */
void buffer_add_quoted(Buffer *buffer, Text text);

/* Adds the text as text_print_harmless() prints it. */
void buffer_add_harmless(Buffer *buffer, Text text);

static inline void buffer_add_char(Buffer *buffer, char byte)
{
    if (buffer->size + 1 >= buffer->capacity)
        buffer_reserve(buffer, 1);
    buffer->at[buffer->size++] = byte;
}

static inline void buffer_add_text(Buffer *buffer, Text text)
{
    buffer_add(buffer, text.at, text.size);
}

static inline void buffer_add_string(Buffer *buffer, const char *string)
{
    buffer_add(buffer, string, strlen(string));
}

/* The contents, followed by a NUL. Valid until the buffer changes. */
Text buffer_text(Buffer *buffer);
