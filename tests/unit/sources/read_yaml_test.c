#include "tests/support/source_files.h"

static void scalars_follow_the_core_schema(Arena *arena)
{
    expect_file(
        arena, "a.yaml",
        "[1, +2, 0x1F, 0o17, .5, 1e3, 08123, no, True, ~, \"1\", !!str 2, !!int \"3\", 2024-01-02, .inf]",
        "[1, 2, 31, 15, 0.5, 1000, \"08123\", \"no\", true, null, \"1\", \"2\", 3, \"2024-01-02\", "
        "\".inf\"]");
    expect_file(arena, "a.yml", "200: ok\rempty:\rtext: |\r  a\r  b\r",
                "{\"200\": \"ok\", empty: null, text: \"a\\nb\\n\"}");
}

static void several_documents_are_an_array(Arena *arena)
{
    expect_file(arena, "a.yaml", "---\na: 1\n---\na: 1\n---\n", "[{a: 1}, {a: 1}]");
    expect_file(arena, "a.yaml", "# note\n---\na: 1\n", "{a: 1}");
    expect_file(arena, "a.yaml", "# note\n", "[]");
}

static void own_keys_win_over_merged_ones(Arena *arena)
{
    expect_file(arena, "a.yaml",
                "a: &a {x: 1, y: 1}\nb: &b {y: 2, z: 2}\nc: {x: 3, <<: [*a, *b]}\nd: {\"<<\": *a}\n",
                "{a: {x: 1, y: 1}, b: {y: 2, z: 2}, c: {x: 3, y: 1, z: 2}, d: {\"<<\": {x: 1, y: 1}}}");
}

static void aliases_share_and_do_not_expand(Arena *arena)
{
    Buffer text = {.arena = arena};
    buffer_add_string(&text, "n0: &n0 [x]\n");
    for (int i = 1; i < 60; i++)
        buffer_format(&text, "n%d: &n%d [*n%d, *n%d]\n", i, i, i - 1, i - 1);
    Files *files = files_new(arena);
    files_put_bytes(files, "a.yaml", buffer_text(&text));
    assert_in_range(files_load(files, "a.yaml --follow-refs")->graph->nodes.count, 60, 400);
}

static void what_is_left_out_or_repeated_is_reported(Arena *arena)
{
    Files *files = files_new(arena);
    files_put(files, "a.yaml", "k: 1\nk: !Ref two\n");
    expect_data(files_load(files, "a.yaml"), "{a: {k: 1, k: \"two\"}}");
    expect_warning(files, "2: the key \"k\" is repeated");
    expect_warning(files, "2: tags such as !Ref");
}

static void bad_yaml_has_its_line(Arena *arena)
{
    expect_bad_file(arena, "a.yaml", "a: 1\nb: c: d\n", 2, "bad YAML");
    expect_bad_file(arena, "a.yaml", "a: 1\nb: [1, 2", 2, "bad YAML");
    expect_bad_file(arena, "a.yaml", "a: 1\nb: \"open", 2, "bad YAML");
    expect_bad_file(arena, "a.yaml", "a: 1\nb: *c\n", 2, "no anchor");
    expect_bad_file(arena, "a.yaml", "a: &a\n  b: *a\n", 2, "its own anchor");
    expect_bad_file(arena, "a.yaml", "a:\n  <<: 1\n", 2, "mapping");
    expect_bad_file(arena, "a.yaml", "a: {{ b }}\n", 1, "needs quotes");
    expect_bad_file(arena, "a.yaml", repeated(arena, "[", 100000), 1, "limit");
    expect_bad_file(arena, "a.yaml", repeated(arena, "- ", 100000), 1, "limit");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        arena_test(scalars_follow_the_core_schema),
        arena_test(several_documents_are_an_array),
        arena_test(own_keys_win_over_merged_ones),
        arena_test(aliases_share_and_do_not_expand),
        arena_test(what_is_left_out_or_repeated_is_reported),
        arena_test(bad_yaml_has_its_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
