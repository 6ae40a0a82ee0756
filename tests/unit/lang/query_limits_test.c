#include "tests/support/unit.h"

#include "tests/support/queries.h"

/* The query `head`, `before` so many times, `middle`, and `after` as often. A %u is the repeat's number. */
typedef struct {
    const char *head, *before, *middle, *after;
} Shape;

static const char *spell_shape(Arena *arena, Shape shape, uint32_t times)
{
    Buffer query = {.arena = arena};
    buffer_add_string(&query, shape.head);
    const char *number = strstr(shape.before, "%u");
    for (uint32_t i = 0; i < times; i++) {
        if (number)
            buffer_format(&query, "%.*s%u%s", (int)(number - shape.before), shape.before, i, number + 2);
        else
            buffer_add_string(&query, shape.before);
    }
    buffer_add_string(&query, shape.middle);
    for (uint32_t i = 0; i < times; i++)
        buffer_add_string(&query, shape.after);
    return buffer_text(&query).at;
}

static const struct {
    Shape shape;
    uint32_t allowed, refused;
    const char *answer, *limit;
} SHAPES[] = {
    {{"", "(", "1", ")"}, 250, 5000, "1", "256 levels"},
    {{"", "{", "1", "}"}, 250, 5000, "1", "256 levels"},
    {{"", "- ", "1", ""}, 250, 5000, "1", "256 levels"},
    {{"", "0 + ", "1", ""}, 700, 5000, "1", "256 levels"},
    {{"", "let $x = 1 in ", "$x", ""}, 250, 5000, "1", "256 levels"},
    {{"db.b", "?", ".b", ""}, 700, 5000, "1", "256 levels"},
    {{"db.", "!", "b", ""}, 250, 5000, "1", "256 levels"},
    {{"select 1 where ", "not ", "1 = 1", ""}, 250, 5000, "1", "256 levels"},
    {{"select 1 where ", "(", "(1) = 1", ")"}, 240, 5000, "1", "256 levels"},
    {{"", "{(", "1", "): {}}"}, 120, 5000, "1", "256 levels"},
    {{"", "select 1 where _ in (", "1", ")"}, 120, 5000, "1", "256 levels"},
    {{"db", ".a", ".b", ""}, 1000, 1024, "1", "1024 steps"},
    {{"select $x where {", "a.", "b: $x} in db", ""}, 300, 1023, "1", "1024 conditions"},
    {{"select 1 where ", "$x%u in db._, ", "_ in db", ""}, 200, 600, "1", "1024 conditions"},
    {{"select 1 where ", "1 = 2 or ", "1 = 1", ""}, 3000, 200000, "1", "1048576 bytes"},
    {{"", "prefix p%u = \"x\" ", "1", ""}, 1000, 1025, "1", "1024 prefixes"},
    {{"let ", "sfun f%u({b: $t}) = $t ", "in f0(db)", ""}, 1000, 1025, "1", "1024 names"},
};

static void large_queries_run_and_larger_ones_name_their_limit(Arena *arena)
{
    Database *database = database_of_text(arena, "&x &x := {a: &x, b: 1}");
    for (size_t i = 0; i < COUNT_OF(SHAPES); i++) {
        assert_gives(database, spell_shape(arena, SHAPES[i].shape, SHAPES[i].allowed), SHAPES[i].answer);
        Error error =
            query_error(database, spell_shape(arena, SHAPES[i].shape, SHAPES[i].refused), ERROR_LIMIT);
        if (!strstr(error.message, SHAPES[i].limit))
            fail_test("%s: %s", SHAPES[i].shape.before, error.message);
    }
}

static void a_costly_regular_expression_is_stopped(Arena *arena)
{
    const char *query =
        spell_shape(arena, (Shape){"select 1 where match(\"", "a", "!\", \"^(a+)+$\")", ""}, 50);
    assert_non_null(
        strstr(query_error(database_of_text(arena, ""), query, ERROR_LIMIT).message, "10000000 steps"));
}

static void too_many_sublists_are_refused_before_they_are_built(Arena *arena)
{
    Database *database = database_of_text(arena, spell_shape(arena, (Shape){"[", "1, ", "1]", ""}, 20000));
    assert_non_null(
        strstr(query_error(database, "sublists(db, _+)", ERROR_LIMIT).message, "33554432 elements"));
    assert_true(arena_used(arena) < 16 << 20);
}

static void endless_results_are_refused(Arena *arena)
{
    Database *database = database_of_text(arena, "{nested: &a} &a := [1, &a]");
    assert_non_null(strstr(query_error(database, "flatten(db)", ERROR_LIMIT).message, "33554432 elements"));
    assert_non_null(strstr(query_error(database, "prunings(db)", ERROR_LIMIT).message, "no cycle"));
    const char *wide = spell_shape(arena, (Shape){"prunings([", "%u, ", "0])", ""}, 16);
    assert_non_null(strstr(query_error(database, wide, ERROR_LIMIT).message, "65536 choices"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {arena_test(large_queries_run_and_larger_ones_name_their_limit),
                                       arena_test(endless_results_are_refused),
                                       arena_test(a_costly_regular_expression_is_stopped),
                                       arena_test(too_many_sublists_are_refused_before_they_are_built)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
