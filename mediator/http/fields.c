#include "http/fields.h"

#include <stdlib.h>

static _Noreturn void fail_field(Arena *arena, const char *name, const char *expected)
{
    fail(arena, ERROR_USAGE, "the request's \"%s\" must be %s", name, expected);
}

static void check_known(Arena *arena, const char *key, const char *const *fields)
{
    Nearest nearest = {.word = text_of(key)};
    for (; *fields; fields++) {
        if (strcmp(*fields, key) == 0)
            return;
        nearest_offer(&nearest, text_of(*fields));
    }
    Error error;
    error_set(&error, ERROR_USAGE, "the request has an unknown field \"%.*s\"", TEXT_ARG(nearest.word));
    if (nearest.best.at)
        error_hint(&error, "did you mean \"%s\"?", nearest.best.at);
    fail_with(arena, &error);
}

void fields_parse(Arena *arena, Exchange *exchange)
{
    struct evbuffer *input = evhttp_request_get_input_buffer(exchange->request);
    size_t size = evbuffer_get_length(input);
    const char *bytes = (const char *)evbuffer_pullup(input, -1);
    json_error_t cause;
    exchange->body =
        json_loadb(bytes ? bytes : "", bytes ? size : 0, JSON_REJECT_DUPLICATES | JSON_ALLOW_NUL, &cause);
    evbuffer_drain(input, size);
    if (!exchange->body) {
        Error error;
        error_set(&error, ERROR_USAGE, "the request's body cannot be read as JSON: %s, at byte %d",
                  cause.text, cause.position);
        if (json_error_code(&cause) == json_error_numeric_overflow)
            error_hint(&error, "pass such a number as text, in \"args_json\"");
        fail_with(arena, &error);
    }
    if (!json_is_object(exchange->body))
        fail(arena, ERROR_USAGE, "the request's body must be a JSON object");
    for (void *at = json_object_iter(exchange->body); at; at = json_object_iter_next(exchange->body, at))
        check_known(arena, json_object_iter_key(at), exchange->route->fields);
}

static json_t *find(const Exchange *exchange, const char *name)
{
    json_t *value = json_object_get(exchange->body, name);
    return json_is_null(value) ? NULL : value;
}

bool field_given(const Exchange *exchange, const char *name)
{
    return find(exchange, name) != NULL;
}

Text field_text(Arena *arena, const Exchange *exchange, const char *name)
{
    const json_t *value = find(exchange, name);
    if (!value)
        fail(arena, ERROR_USAGE, "the request has no \"%s\"", name);
    if (!json_is_string(value))
        fail_field(arena, name, "a string");
    return (Text){json_string_value(value), json_string_length(value)};
}

const char *field_string(Arena *arena, const Exchange *exchange, const char *name)
{
    Text text = field_text(arena, exchange, name);
    if (strlen(text.at) != text.size)
        fail_field(arena, name, "a string without \\u0000");
    return text.at;
}

const char *field_name(Arena *arena, const Exchange *exchange, const char *name)
{
    const char *value = field_string(arena, exchange, name);
    size_t size = strspn(value, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_.-");
    if (size == 0 || size >= NAME_SIZE || value[size] || value[0] == '.' || value[0] == '-')
        fail_field(arena, name, "1 to 63 letters, digits, _, . and -, and not start with . or -");
    return value;
}

uint32_t field_choice(Arena *arena, const Exchange *exchange, const char *name, const char *const *choices)
{
    Text value = field_text(arena, exchange, name);
    Buffer expected = {.arena = arena};
    for (uint32_t i = 0; choices[i]; i++) {
        if (text_is(value, choices[i]))
            return i;
        buffer_format(&expected, "%s\"%s\"", i == 0 ? "" : choices[i + 1] ? ", " : " or ", choices[i]);
    }
    fail_field(arena, name, buffer_text(&expected).at);
}

bool field_switch(Arena *arena, const Exchange *exchange, const char *name)
{
    const json_t *value = find(exchange, name);
    if (value && !json_is_boolean(value))
        fail_field(arena, name, "true or false");
    return json_is_true(value);
}

uint64_t field_count(Arena *arena, const Exchange *exchange, const char *name)
{
    const json_t *value = find(exchange, name);
    if (value && (!json_is_integer(value) || json_integer_value(value) < 0))
        fail_field(arena, name, "a whole number, 0 or more");
    return (uint64_t)json_integer_value(value);
}

double field_seconds(Arena *arena, const Exchange *exchange, const char *name)
{
    const json_t *value = find(exchange, name);
    if (value && json_number_value(value) <= 0)
        fail_field(arena, name, "a number of seconds above 0");
    return json_number_value(value);
}

json_t *field_object(Arena *arena, const Exchange *exchange, const char *name)
{
    json_t *value = find(exchange, name);
    if (value && !json_is_object(value))
        fail_field(arena, name, "an object");
    return value;
}

uint32_t parameter_count(Arena *arena, const Exchange *exchange, const char *name, uint32_t preset,
                         uint32_t most)
{
    const char *text = evhttp_find_header(&exchange->parameters, name);
    if (!text)
        return preset;
    unsigned long long count = strtoull(text, NULL, 10);
    if (!*text || text[strspn(text, "0123456789")] || count > most)
        fail(arena, ERROR_USAGE, "the parameter \"%s\" must be a whole number from 0 to %u", name, most);
    return (uint32_t)count;
}
