#include "tests/support/random_data.h"

const char *random_symbol(Random *random)
{
    static const char *const SYMBOLS[] = {"a", "a", "a", "b", "b", "b", "c", "c", "x"};
    return random_choice(random, SYMBOLS);
}

const char *random_constant(Random *random)
{
    static const char *const CONSTANTS[] = {"1",     "1",     "1",      "2",     "2",   "\"x\"",
                                            "\"x\"", "\"a\"", "\"ab\"", "\"1\"", "1.5", "\"2.0\"",
                                            "true",  "null",  "[]",     "-1"};
    return random_choice(random, CONSTANTS);
}

void random_marker(Buffer *out, Random *random)
{
    buffer_format(out, "&n%u", random_below(random, RANDOM_NAMES));
}

static void random_item(Buffer *out, Random *random, uint32_t depth)
{
    uint32_t kind = random_below(random, 20);
    if (kind == 0) {
        random_marker(out, random);
    } else if (kind == 1) {
        buffer_add_string(out, random_symbol(random));
    } else if (kind <= 4) {
        buffer_add_string(out, random_constant(random));
    } else {
        if (kind == 5)
            buffer_format(out, "=%s: ", random_constant(random));
        else if (kind == 6)
            buffer_format(out, "[%u]: ", random_below(random, 3));
        else
            buffer_format(out, "%s: ", random_symbol(random));
        random_tree(out, random, depth - 1);
    }
}

static void random_collection(Buffer *out, Random *random, uint32_t depth, bool is_array)
{
    buffer_add_char(out, is_array ? '[' : '{');
    uint32_t count = random_chance(random, 5) ? 0 : 1 + random_below(random, 4);
    for (uint32_t i = 0; i < count; i++) {
        buffer_add_string(out, i ? ", " : "");
        if (is_array)
            random_tree(out, random, depth - 1);
        else
            random_item(out, random, depth);
    }
    buffer_add_char(out, is_array ? ']' : '}');
}

void random_tree(Buffer *out, Random *random, uint32_t depth)
{
    uint32_t kind = random_below(random, depth ? 12 : 6);
    if (kind < 3)
        buffer_add_string(out, random_constant(random));
    else if (kind < 6)
        random_marker(out, random);
    else
        random_collection(out, random, depth, kind < 8);
}

static void random_definition(Buffer *out, Random *random)
{
    if (random_chance(random, 8))
        random_marker(out, random);
    else
        random_collection(out, random, 1 + random_below(random, 2), random_chance(random, 15));
    buffer_add_char(out, '\n');
}

Texts random_sites(Arena *arena, Random *random, uint32_t site_count)
{
    static const uint32_t DEFINITIONS[] = {0, 1, 1, 1, 1, 1, 1, 2, 2, 3};
    Buffer files[MAX_RANDOM_SITES];
    for (uint32_t i = 0; i < MAX_RANDOM_SITES; i++)
        files[i] = (Buffer){.arena = arena};
    for (uint32_t roots = 1 + random_below(random, 3); roots--;) {
        Buffer *file = &files[random_below(random, site_count)];
        random_collection(file, random, 3, false);
        buffer_add_char(file, '\n');
    }
    for (uint32_t name = 0; name < RANDOM_NAMES; name++) {
        for (uint32_t count = random_choice(random, DEFINITIONS); count--;) {
            Buffer *file = &files[random_below(random, site_count)];
            buffer_format(file, "&n%u := ", name);
            random_definition(file, random);
        }
    }
    Texts texts = {0};
    for (uint32_t i = 0; i < site_count; i++) {
        if (random_chance(random, 20))
            buffer_format(&files[i], "&n%u := {a: &_own}\n&_own := {b: &_own, 1}\n",
                          random_below(random, RANDOM_NAMES));
        vec_push(arena, &texts, buffer_text(&files[i]));
    }
    return texts;
}
