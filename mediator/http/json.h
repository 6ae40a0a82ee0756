/* Building replies with jansson. Nothing here calls fail(), so a tree that is half built is never leaked. */
#pragma once

#include <event2/buffer.h>
#include <jansson.h>

#include "base/text.h"

typedef struct {
    const char *key;
    json_t *value; /* taken over; NULL leaves the member out */
} JsonMember;

/* As in JSON_OBJECT({"name", json_string(name)}, {"stale", json_false()}). */
#define JSON_OBJECT(...) json_of_members((const JsonMember[]){__VA_ARGS__, {NULL, NULL}})

json_t *json_of_members(const JsonMember *members);

/* Each stops before the first byte that is not UTF-8, such as a character that was cut in two. */
json_t *json_of_text(Text text);
json_t *json_of_string(const char *string);

json_t *json_of_strings(const char *const *strings, size_t count);
json_t *json_of_count(uint64_t count);

/* Rounded to the microsecond. */
json_t *json_of_milliseconds(double milliseconds);

/* RFC 3339 for a clock_wall() time, and NULL for 0. */
json_t *json_of_time(double wall);

/* The value on one line of ASCII, to be given to free(), or NULL when memory is out. Takes the value over. */
char *json_line(json_t *value);

/* Appends json_line() and a line feed. Returns false when memory is out. */
bool json_append_line(struct evbuffer *out, json_t *value);
