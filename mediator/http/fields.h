/* Reading a request's JSON body and its URL's parameters. A missing or wrong one fails with ERROR_USAGE. An
 * optional field that is null counts as absent. */
#pragma once

#include "http/exchange.h"

/* Parses the body, which may have only the route's fields. For the loop's thread only. */
void fields_parse(Arena *arena, Exchange *exchange);

bool field_given(const Exchange *exchange, const char *name);

/* Required. The text may hold NUL; the string may not. */
Text field_text(Arena *arena, const Exchange *exchange, const char *name);
const char *field_string(Arena *arena, const Exchange *exchange, const char *name);

/* Required: letters, digits and _, and after the first also . and -. */
const char *field_name(Arena *arena, const Exchange *exchange, const char *name);

/* Required. The position of its value among `choices`, which ends in NULL. */
uint32_t field_choice(Arena *arena, const Exchange *exchange, const char *name, const char *const *choices);

/* Optional: false, 0 or NULL when absent. */
bool field_switch(Arena *arena, const Exchange *exchange, const char *name);
uint64_t field_count(Arena *arena, const Exchange *exchange, const char *name);
double field_seconds(Arena *arena, const Exchange *exchange, const char *name);
json_t *field_object(Arena *arena, const Exchange *exchange, const char *name);

/* A whole number in the URL, or `preset` when absent. */
uint32_t parameter_count(Arena *arena, const Exchange *exchange, const char *name, uint32_t preset,
                         uint32_t most);
