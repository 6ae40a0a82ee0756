#include "http/json.h"

#include <math.h>
#include <stdlib.h>

#include "base/clock.h"

json_t *json_of_members(const JsonMember *members)
{
    json_t *object = json_object();
    for (; members->key; members++)
        if (members->value)
            json_object_set_new_nocheck(object, members->key, members->value);
    return object;
}

json_t *json_of_text(Text text)
{
    return json_stringn_nocheck(text.at ? text.at : "", text_valid_utf8(text));
}

json_t *json_of_string(const char *string)
{
    return json_of_text(text_of(string ? string : ""));
}

json_t *json_of_strings(const char *const *strings, size_t count)
{
    json_t *array = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append_new(array, json_of_string(strings[i]));
    return array;
}

json_t *json_of_count(uint64_t count)
{
    return json_integer((json_int_t)count);
}

json_t *json_of_milliseconds(double milliseconds)
{
    return json_real(round(milliseconds * 1000) / 1000);
}

json_t *json_of_time(double wall)
{
    char text[CLOCK_TEXT_SIZE];
    return wall > 0 ? json_string(clock_spell(wall, text)) : NULL;
}

char *json_line(json_t *value)
{
    char *line =
        json_dumps(value, JSON_COMPACT | JSON_ENSURE_ASCII | JSON_ENCODE_ANY | JSON_REAL_PRECISION(15));
    json_decref(value);
    return line;
}

bool json_append_line(struct evbuffer *out, json_t *value)
{
    char *line = json_line(value);
    bool added = line && evbuffer_add(out, line, strlen(line)) == 0 && evbuffer_add(out, "\n", 1) == 0;
    free(line);
    return added;
}
