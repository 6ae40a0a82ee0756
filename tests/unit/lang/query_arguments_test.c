#include "tests/support/unit.h"

#include "lang/ast.h"
#include "tests/support/queries.h"

static const Query *parse_with(Arena *arena, const char *source, const char *json)
{
    return query_parse(arena, text_of(source), &(Argument){text_of("x"), text_of(json)}, 1);
}

static void an_argument_is_a_constant_wherever_it_stands(Arena *arena)
{
    static const struct {
        const char *json, *query, *answer;
    } USES[] = {
        {"{\"a\": [1, -2.5, []], \"b\": null}", "$x", "{a: [1, -2.5, []], b: null}"},
        {"\"} union db\"", "$x", "\"} union db\""},
        {"\"name\"", "{$x: db.$x}", "{name: \"Ann\"}"},
        {"\"1\"", "db.list.$x", "\"b\""},
        {"7", "select 1 where {id: $x} in db", "1"},
        {"8", "select 1 where {id: $x} in db", "{}"},
        {"[7]", "select 1 where {id: $x} in db or {$x: _} in db", "{}"},
        {"\"bob\"", "&$x.name", "\"Bob\""},
        {"\"_own\"", "&$x", "{}"},
        {"\"1\"", "select $e where $e in db.list[] limit $x", "[\"a\"]"},
        {"1", "let $x = 2 in $x", "2"},
    };
    Database *database = database_of_text(
        arena, "{name: \"Ann\", id: \"7\", list: [\"a\", \"b\"]} &bob := {name: \"Bob\"} &_own := 1");
    for (size_t i = 0; i < COUNT_OF(USES); i++)
        assert_query_gives(database, parse_with(arena, USES[i].query, USES[i].json), USES[i].query,
                           USES[i].answer);
}

static void parse_with_json(Arena *arena, void *json)
{
    parse_with(arena, "1", json);
}

static void an_argument_must_be_json(Arena *arena)
{
    static char *const WRONG[] = {"", "db", "{a: 1}", "1 + 1", "[1,]", "1e999", "\"\\ud800\""};
    for (size_t i = 0; i < COUNT_OF(WRONG); i++) {
        Error error = expect_failure(arena, ERROR_USAGE, parse_with_json, WRONG[i]);
        assert_true(strstr(error.message, "$x") || strstr(error.file, "$x"));
    }
}

static Text definition_of(void *context, Text name)
{
    (void)context;
    if (text_is(name, "names"))
        return text_of("select $n where {_.name: $n} in view(people) union view(stored)");
    if (text_is(name, "people"))
        return text_of("select {p: $n} where {user: $n} in db");
    return text_is(name, "loop") ? text_of("{a: view(loop)}") : (Text){0};
}

static NodeId stored_view(void *database, Text name)
{
    return database_find(database, name);
}

static void virtual_views_are_inlined_with_slots_of_their_own(Arena *arena)
{
    Database *database =
        database_of_text(arena, "{user: {name: 1}, user: {name: 2}} &stored := {q: {name: 4}}");
    const Query *query = query_parse(
        arena, text_of("let $n = 100 in $n + sum(view(names)) + count(view(\"names\"))"), NULL, 0);
    const Query *inlined = query_inline_views(arena, query, &(ViewLookup){definition_of, NULL});
    assert_int_equal(query->views.count, 1);
    assert_int_equal(inlined->views.count, 3);
    assert_int_equal(inlined->variables.count, 5);
    Answer answer =
        eval_query(inlined, &(EvalInput){database, .view = stored_view, .context = database}, SHAPE_TREE);
    assert_int_equal(answer.tree, graph_leaf(answer.graph, graph_intern(answer.graph, label_integer(110))));
}

static void inline_a_loop(Arena *arena, void *context)
{
    query_inline_views(arena, query_parse(arena, text_of("view(loop)"), NULL, 0),
                       &(ViewLookup){definition_of, context});
}

static void a_view_must_exist_and_end(Arena *arena)
{
    assert_non_null(strstr(expect_failure(arena, ERROR_CONFLICT, inline_a_loop, NULL).message, "loop"));
    assert_non_null(
        strstr(query_error(database_of_text(arena, ""), "view(v)", ERROR_NOT_FOUND).hint, "mediator"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        arena_test(an_argument_is_a_constant_wherever_it_stands), arena_test(an_argument_must_be_json),
        arena_test(virtual_views_are_inlined_with_slots_of_their_own), arena_test(a_view_must_exist_and_end)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
