#include "tests/support/source_files.h"

static void a_document_is_its_tree(Arena *arena)
{
    expect_file(
        arena, "a.json",
        "{\"a\": [1, 1, 2.50, null, true, [], {}], \"\": \"x\\u0000\\ud83d\\ude00\", \"k\": 1, \"k\": 2}",
        "{a: [1, 1, 2.5, null, true, [], {}], \"\": \"x\\u0000😀\", k: 1, k: 2}");
    expect_file(arena, "a.json", "9223372036854775807", "9223372036854775807");
    expect_file(arena, "a.json", "\"\\\\ud800\"", "\"\\\\ud800\"");
}

static void bad_json_has_its_line(Arena *arena)
{
    expect_bad_file(arena, "a.json", "{\"a\": 1,\n \"b\" 2}", 2, "colon");
    expect_bad_file(arena, "a.json", "[1,\r2,\rx]", 3, "bad JSON");
    expect_bad_file(arena, "a.json", "[1,\n 2,\n", 2, "ends too soon");
    expect_bad_file(arena, "a.json", "", 1, "ends too soon");
    expect_bad_file(arena, "a.json", "{}\n{}", 2, "--input-format jsonl");
    expect_bad_file(arena, "a.json", "[\n\"\\ud800x\"]", 2, "surrogate");
    expect_bad_file(arena, "a.json", "[\"\\udc00\"]", 1, "surrogate");
    expect_bad_file(arena, "a.json", "[\n\"\xC0\x80\"]", 2, "UTF-8");
    expect_bad_file(arena, "a.json", "[1e999]", 1, "too large");
    expect_bad_file(arena, "a.json", repeated(arena, "[", 100000), 1, "limit of 10000");
}

static void json_lines_keep_order_and_duplicates(Arena *arena)
{
    expect_file(arena, "a.jsonl", "{\"a\": 2}\r\n\n{\"a\": 2}\n1", "[{a: 2}, {a: 2}, 1]");
    expect_file(arena, "a.ndjson", "{\"a\": 1}\n", "[{a: 1}]");
    expect_file(arena, "a.jsonl", "{\n  \"a\": 1\n}\n{\n  \"a\": 2\n}\n", "[{a: 1}, {a: 2}]");
    expect_file(arena, "a.jsonl", "\n", "[]");
}

static void a_cut_line_is_never_dropped(Arena *arena)
{
    expect_bad_file(arena, "a.jsonl", "{\"a\": 1}\n{\"a\":\n{\"a\": 3}\n", 2, "ends too soon");
    expect_bad_file(arena, "a.jsonl", "{\"a\": 1}\n{\"a\": 2", 2, "ends too soon");
    expect_bad_file(arena, "a.jsonl", "1\n\"ab", 2, "ends too soon");
    expect_bad_file(arena, "a.jsonl", "1\ntru", 2, "ends too soon");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        arena_test(a_document_is_its_tree),
        arena_test(bad_json_has_its_line),
        arena_test(json_lines_keep_order_and_duplicates),
        arena_test(a_cut_line_is_never_dropped),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
