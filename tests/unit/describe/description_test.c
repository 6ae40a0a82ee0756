#include "tests/support/unit.h"

#include "describe/description.h"
#include "describe/outline.h"
#include "tests/support/printing.h"

static Description describe(Arena *arena, const char *source)
{
    return describe_database(arena, database_of(arena, source));
}

static void assert_paths(Arena *arena, const char *source, const char *expected, bool truncated)
{
    Description description = describe(arena, source);
    Buffer paths = {.arena = arena};
    for (uint32_t i = 0; i < description.paths.count; i++)
        buffer_format(&paths, "%s%s", i ? " " : "", description.paths.at[i].path);
    assert_string_equal(buffer_text(&paths).at, expected);
    assert_int_equal(description.truncated, truncated);
}

static void paths_have_counts_kinds_and_a_sample(Arena *arena)
{
    Description description =
        describe(arena, "{users: [{\"full name\": \"Bo\", age: null}, {\"full name\": \"Al\", age: 7}, {}]}");
    Buffer out = {.arena = arena};
    description_draw(&description, &out);
    assert_string_equal(buffer_text(&out).at, "path                        count  kinds         sample\n"
                                              "--------------------------  -----  ------------  ------\n"
                                              "db.users                        1  array\n"
                                              "  db.users[]                    3  record\n"
                                              "    db.users[].age              2  null, number  7\n"
                                              "    db.users[].\"full name\"      2  string        \"Al\"\n");
    assert_false(description.truncated);
}

static void links_are_followed_until_the_records_are_familiar(Arena *arena)
{
    assert_paths(arena, "{a: &x} &x := {b: &y} &y := {c: &z} &z := {d: 1}", "db.a db.a.b db.a.b.c db.a.b.c.d",
                 false);
    assert_paths(arena, "{p: &x} &x := {n: 1, to: &y} &y := {n: 2, to: &x}",
                 "db.p db.p.n db.p.to db.p.to.n db.p.to.to", true);
    assert_paths(arena, "{p: &_x} &_x := {l: &_x, r: &_x}", "db.p db.p.l db.p.r", true);
}

static void many_keys_are_shown_together(Arena *arena)
{
    Buffer source = {.arena = arena};
    for (int key = 0; key <= MAX_OUTLINE_KEYS; key++)
        buffer_format(&source, "{k%d: {size: %d}}\n", key, key);
    assert_paths(arena, buffer_text(&source).at, "db._ db._.size", true);
}

static void depth_and_paths_are_bounded(Arena *arena)
{
    Buffer chain = {.arena = arena}, doubling = {.arena = arena};
    for (int level = 0; level < 100; level++) {
        buffer_format(&chain, "&_%d := {a: &_%d}\n", level, level + 1);
        buffer_format(&doubling, "&_%d := {a: &_%d, b: &_%d}\n", level, level + 1, level + 1);
    }
    Description deep = describe(arena, text_format(arena, "&_0 %s", buffer_text(&chain).at));
    Description many = describe(arena, text_format(arena, "&_0 %s", buffer_text(&doubling).at));
    assert_int_equal(deep.paths.count, MAX_OUTLINE_DEPTH);
    assert_int_equal(many.paths.count, MAX_OUTLINE_PATHS - 1);
    assert_true(deep.truncated && many.truncated);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        arena_test(paths_have_counts_kinds_and_a_sample),
        arena_test(links_are_followed_until_the_records_are_familiar),
        arena_test(many_keys_are_shown_together),
        arena_test(depth_and_paths_are_bounded),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
