/* The JSON documents of the HTTP API. The arena owns those that are made here. */
#pragma once

#include <jansson.h>

#include "base/text.h"

json_t *document_new(Arena *arena);

/* NULL if the text is not JSON. */
json_t *document_parse(Arena *arena, Text text);

/* Compact, or indented for people. */
Text document_text(Arena *arena, const json_t *document, bool indented);

/* Takes over `value`, which is NULL if making it ran out of memory. */
void document_set(Arena *arena, json_t *object, const char *key, json_t *value);

/* Fails with ERROR_USAGE unless the text is UTF-8. */
void document_set_text(Arena *arena, json_t *object, const char *key, Text text);

/* A field that is absent or of another kind reads as "", 0 or false. */
const char *field_text(const json_t *object, const char *key);
double field_number(const json_t *object, const char *key);
bool field_flag(const json_t *object, const char *key);

/* An array of strings, with commas between. */
const char *field_list(Arena *arena, const json_t *object, const char *key);
