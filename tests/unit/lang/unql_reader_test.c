#include "tests/support/unit.h"

#include "lang/unql_reader.h"
#include "tests/support/queries.h"

static const char *as_json(Database *database)
{
    const char *json =
        answer_spelt(database, query_parse(database->graph->arena, text_of("db"), NULL, 0), OUTPUT_JSON);
    Buffer packed = {.arena = database->graph->arena};
    for (; *json; json++)
        if (*json != ' ' && *json != '\n')
            buffer_add_char(&packed, *json);
    return buffer_text(&packed).at;
}

static void every_form_is_read(Arena *arena)
{
    static const char *const FORMS[][2] = {
        {"", "{}"},
        {"\xEF\xBB\xBF{a: 1} # one\r{b: -2.50}\r\n", "{\"a\":1,\"b\":-2.5}"},
        {"[1, [], [[0]], {}]", "[1,[],[[0]],{}]"},
        {"{[1]: null, [0]: true}", "[true,null]"},
        {"{a: 1 union 2, {b}, union}", "{\"a\":[1,2],\"b\":{},\"union\":{}}"},
        {"{<urn:a>: <urn:b>, \"\\u00e9\": \"\\ud83d\\ude00\"}", "{\"urn:a\":\"urn:b\",\"é\":\"😀\"}"},
        {"{-9223372036854775808}", "-9223372036854775808"},
        {"&x &x := {a: &\"y\"} &y := 1 &<u:z> := 3 &y := 2", "{\"a\":[1,2]}"},
    };
    for (size_t i = 0; i < COUNT_OF(FORMS); i++)
        assert_string_equal(as_json(database_of_text(arena, FORMS[i][0])), FORMS[i][1]);
    assert_gives(database_of_text(arena, "{=\"v\": 1, v: 2, -1: 3, =[]: 4}"),
                 "[db.=\"v\", db.v, db.=-1, db.=[]]", "[1, 2, 3, 4]");
}

static void private_names_stay_in_their_file(Arena *arena)
{
    Text files[] = {text_of("{a: &_1, c: &n} &_1 := 1"), text_of("{b: &_1} &_1 := 2 &n := &_1")};
    Database *database = database_of_files(arena, files, COUNT_OF(files));
    assert_string_equal(as_json(database), "{\"a\":1,\"b\":2,\"c\":2}");
    assert_int_equal(database->names.count, 1);
}

static void a_deep_answer_reads_back(Arena *arena)
{
    enum { DEPTH = 20000 };
    Buffer text = {.arena = arena};
    for (int i = 0; i < DEPTH; i++)
        buffer_add_string(&text, "{a: [");
    buffer_add_char(&text, '1');
    for (int i = 0; i < DEPTH; i++)
        buffer_add_string(&text, "]}");
    Database *database = database_of_text(arena, buffer_text(&text).at);
    assert_gives(database, "count(db.(a[0])*.a)", "20000");
    assert_gives(database, "db",
                 answer_spelt(database, query_parse(arena, text_of("db"), NULL, 0), OUTPUT_UNQL));
}

static void read_text(Arena *arena, void *text)
{
    database_of_text(arena, text);
}

static void an_error_names_file_place_and_cause(Arena *arena)
{
    static const struct {
        char *text;
        uint32_t line, column;
        const char *cause;
    } WRONG[] = {
        {"{a: 1,\n b: 2 c: 3}", 2, 7, "expected `,` or `}`"},
        {"{a: [1, 2", 1, 10, "ends here"},
        {"{a: 1,}", 1, 7, "expected a tree"},
        {"{a: text}", 1, 5, "found `text`"},
        {"{a: $x}", 1, 5, "found `$x`"},
        {"{db}", 1, 2, "no meaning in data"},
        {"&x := ", 1, 6, "expected a tree"},
        {"& := 1", 1, 3, "a name"},
        {"{[1.5]: 1}", 1, 3, "whole number"},
        {"\"a\tb\"", 1, 3, "control character"},
        {"\n\"\xC3\"", 2, 2, "UTF-8"},
    };
    for (size_t i = 0; i < COUNT_OF(WRONG); i++) {
        Error error = expect_failure(arena, ERROR_DATA, read_text, WRONG[i].text);
        assert_string_equal(error.file, "test.unql");
        if (error.line != WRONG[i].line || error.column != WRONG[i].column ||
            !strstr(error.message, WRONG[i].cause))
            fail_test("%s: %u:%u: %s", WRONG[i].text, error.line, error.column, error.message);
    }
}

static void read_marker(Arena *arena, void *text)
{
    unql_read_marker(arena, text_of(text), &(Text){0});
}

static void a_marker_is_db_or_one_public_name(Arena *arena)
{
    Text name;
    assert_false(unql_read_marker(arena, text_of(" db "), &name));
    assert_true(unql_read_marker(arena, text_of("&\"a\\nb\""), &name) && text_is(name, "a\nb"));
    assert_true(unql_read_marker(arena, text_of("&<urn:x>"), &name) && text_is(name, "urn:x"));
    static char *const WRONG[] = {"", "ann", "&", "&a.b", "db db", "&_1"};
    for (size_t i = 0; i < COUNT_OF(WRONG); i++)
        expect_failure(arena, ERROR_USAGE, read_marker, WRONG[i]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        arena_test(every_form_is_read), arena_test(private_names_stay_in_their_file),
        arena_test(a_deep_answer_reads_back), arena_test(an_error_names_file_place_and_cause),
        arena_test(a_marker_is_db_or_one_public_name)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
