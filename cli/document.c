#include "cli/document.h"

static void release_document(void *document)
{
    json_decref(document);
}

static _Noreturn void fail_out_of_memory(Arena *arena)
{
    fail(arena, ERROR_LIMIT, "out of memory");
}

json_t *document_new(Arena *arena)
{
    json_t *object = json_object();
    if (!object)
        fail_out_of_memory(arena);
    arena_defer(arena, release_document, object);
    return object;
}

json_t *document_parse(Arena *arena, Text text)
{
    json_t *document = json_loadb(text.at ? text.at : "", text.size, JSON_ALLOW_NUL, NULL);
    arena_defer(arena, release_document, document);
    return document;
}

Text document_text(Arena *arena, const json_t *document, bool indented)
{
    size_t flags = (indented ? JSON_INDENT(2) : JSON_COMPACT) | JSON_REAL_PRECISION(15);
    Buffer out = {.arena = arena};
    size_t size = json_dumpb(document, NULL, 0, flags);
    out.size = json_dumpb(document, buffer_reserve(&out, size), size, flags);
    buffer_add_char(&out, '\n');
    return buffer_text(&out);
}

void document_set(Arena *arena, json_t *object, const char *key, json_t *value)
{
    if (json_object_set_new(object, key, value) != 0)
        fail_out_of_memory(arena);
}

void document_set_text(Arena *arena, json_t *object, const char *key, Text text)
{
    size_t valid = text_valid_utf8(text);
    if (valid < text.size)
        fail(arena, ERROR_USAGE, "the %s is not UTF-8 at byte %zu", key, valid + 1);
    document_set(arena, object, key, json_stringn_nocheck(text.at, text.size));
}

const char *field_text(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

double field_number(const json_t *object, const char *key)
{
    return json_number_value(json_object_get(object, key));
}

bool field_flag(const json_t *object, const char *key)
{
    return json_is_true(json_object_get(object, key));
}

const char *field_list(Arena *arena, const json_t *object, const char *key)
{
    const json_t *array = json_object_get(object, key);
    Buffer out = {.arena = arena};
    for (size_t i = 0; i < json_array_size(array); i++) {
        const char *text = json_string_value(json_array_get(array, i));
        buffer_format(&out, "%s%s", i ? ", " : "", text ? text : "");
    }
    return buffer_text(&out).at;
}
