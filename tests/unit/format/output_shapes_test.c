#include "tests/support/unit.h"

#include "tests/support/printing.h"

static void assert_json(Arena *arena, const char *source, const char *expected)
{
    assert_string_equal(source_printed(arena, source, OUTPUT_JSONL), text_format(arena, "%s\n", expected));
}

static void trees_become_scalars_arrays_and_objects(Arena *arena)
{
    assert_json(arena, "[7, {}, [], {\"b\", 2, null}, [1, 1]]", "7\n{}\n[]\n[null,2,\"b\"]\n[1,1]");
    assert_json(arena, "[{b: 2, a: {x: 1}, b: 1, a: {x: 1}, c}]", "{\"a\":{\"x\":1},\"b\":[1,2],\"c\":{}}");
    assert_json(arena, "[{a: 1, 7}, {a: 1, 7, 8}]", "{\"#value\":7,\"a\":1}\n{\"#value\":[7,8],\"a\":1}");
    assert_json(arena, "[{[1]: 1}, {[0]: 1, [0]: 2}, {=true: 1}]", "{\"1\":1}\n{\"0\":[1,2]}\n{\"true\":1}");
}

static void labels_that_are_spelt_alike_share_a_key(Arena *arena)
{
    assert_json(arena, "[{1: 10, [1]: 20, \"1\": 30, a: 40}]", "{\"1\":[10,20,30],\"a\":40}");
    assert_json(arena, "[{7, \"#value\": 8}, {\"#value\": 8}]", "{\"#value\":[7,8]}\n{\"#value\":8}");
}

static void each_row_of_a_cycle_stands_alone(Arena *arena)
{
    assert_json(arena, "[&a, &b] &a := {n: 1, to: &b} &b := {n: 2, to: &a}",
                "{\"#id\":1,\"n\":1,\"to\":{\"n\":2,\"to\":{\"#ref\":1}}}\n"
                "{\"#id\":1,\"n\":2,\"to\":{\"n\":1,\"to\":{\"#ref\":1}}}");
    assert_json(arena, "{row: &a} &a := [1, &a]", "{\"#id\":1,\"#value\":[1,{\"#ref\":1}]}");
}

static void json_is_indented(Arena *arena)
{
    assert_string_equal(source_printed(arena, "{a: [1, {}], b: \"\\u001b\"}", OUTPUT_JSON),
                        "{\n  \"a\": [\n    1,\n    {}\n  ],\n  \"b\": \"\\u001b\"\n}\n");
}

static void unql_names_cycles(Arena *arena)
{
    assert_string_equal(source_printed(arena, "{p: &a, \"x y\": [1]} &a := {=\"k\": 2, to: &a}", OUTPUT_UNQL),
                        "{p: &_1, \"x y\": [1]}\n&_1 := {=\"k\": 2, to: &_1}\n");
}

static void csv_quotes_text_and_disarms_formulas(Arena *arena)
{
    assert_string_equal(source_printed(arena,
                                       "[{a: \"x,\\\"y\\\"\\nz\", \"=b\": -1}, {a: \" =1\", \"=b\": \"-2\"},"
                                       " {a: null, \"=b\": [1, 2]}, {a: \"@\\u001b\"}]",
                                       OUTPUT_CSV),
                        "'=b,a\n-1,\"x,\"\"y\"\"\nz\"\n-2,\"' =1\"\n\"[1,2]\",\n,'@\\u001b\n");
    assert_string_equal(source_printed(arena, "[\"\", 1]", OUTPUT_CSV), "value\n\"\"\n1\n");
}

static void columns_follow_the_template(Arena *arena)
{
    Database *database = database_of(arena, "{a: 1, z: 2, 3}");
    Answer answer = {.graph = database->graph};
    vec_push(arena, &answer.columns, graph_intern(answer.graph, label_symbol(text_of("z"))));
    vec_push(arena, &answer.columns, graph_intern(answer.graph, label_symbol(text_of("m"))));
    Buffer out = {.arena = arena};
    write_answer(&out, &answer, OUTPUT_CSV, 0);
    vec_push(arena, &answer.rows, database->root);
    write_answer(&out, &answer, OUTPUT_CSV, 0);
    assert_string_equal(buffer_text(&out).at, "z,m\nz,m,#value,a\n2,,3,1\n");
}

static void tables_align_by_display_width(Arena *arena)
{
    assert_string_equal(
        source_printed(arena, "[{k: \"\u65E5\u672C\", n: 5}, {k: \"\\u001b\\n\", n: 120}]", OUTPUT_TABLE),
        "k           n\n--------  ---\n\u65E5\u672C        5\n\\u001b\\n  120\n");
}

static void xml_mirrors_its_reader(Arena *arena)
{
    assert_string_equal(
        source_printed(arena, "{a: {@x: \"1\\\"\", \"<&\"}, \"b c\": [1], d: {1, 2}}", OUTPUT_XML),
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<answer>\n  <a x=\"1&quot;\">&lt;&amp;</a>\n"
        "  <entry _key=\"b c\">\n    <item>1</item>\n  </entry>\n"
        "  <d>\n    <value>1</value>\n    <value>2</value>\n  </d>\n</answer>\n");
}

static void dot_draws_a_cycle_once(Arena *arena)
{
    const char *text = source_printed(arena, "&a &a := {\"\\\\N&\": &a, v: \"x\"}", OUTPUT_DOT);
    assert_non_null(strstr(text, "  n0 -> n0 [label=\"\\\\N&amp;\"];\n"
                                 "  v0 [shape=box, label=\"\\\"x\\\"\"];\n  n0 -> v0 [label=\"v\"];\n}\n"));
}

static void name_a_format(Arena *arena, void *name)
{
    output_format_named(arena, text_of(name));
}

static void a_misspelt_format_gets_a_suggestion(Arena *arena)
{
    Error error = expect_failure(arena, ERROR_USAGE, name_a_format, "tabel");
    assert_string_equal(error.hint, "did you mean 'table'?");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        arena_test(trees_become_scalars_arrays_and_objects),
        arena_test(labels_that_are_spelt_alike_share_a_key),
        arena_test(each_row_of_a_cycle_stands_alone),
        arena_test(json_is_indented),
        arena_test(unql_names_cycles),
        arena_test(csv_quotes_text_and_disarms_formulas),
        arena_test(columns_follow_the_template),
        arena_test(tables_align_by_display_width),
        arena_test(xml_mirrors_its_reader),
        arena_test(dot_draws_a_cycle_once),
        arena_test(a_misspelt_format_gets_a_suggestion),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
