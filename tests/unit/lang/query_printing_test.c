#include "tests/support/unit.h"

#include "lang/print.h"
#include "lang/spell.h"
#include "tests/support/queries.h"

static const char *reprinted(Arena *arena, const char *source)
{
    const Query *query = query_parse(arena, text_of(source), NULL, 0);
    Buffer out = {.arena = arena};
    syntax_print(&out, query, query->body);
    return buffer_text(&out).at;
}

static void a_printed_query_gives_the_same_answer(Arena *arena)
{
    static const char *const FILES[] = {"cases.txt", "cases-ordered.txt", "constructs.txt"};
    for (size_t file = 0; file < COUNT_OF(FILES); file++) {
        Cases cases = cases_read(arena, FILES[file]);
        for (uint32_t i = 0; i < cases.count; i++) {
            /* A case's condition is shown in a form that is only for reading. */
            if (!cases.at[i].answer.at || strstr(cases.at[i].query.at, "traverse"))
                continue;
            cases.at[i].query = text_of(reprinted(arena, cases.at[i].query.at));
            assert_case_holds(arena, &cases.at[i]);
        }
    }
}

static void printing_shows_what_the_checker_made(Arena *arena)
{
    assert_string_equal(reprinted(arena, "select $u where $u in db.users[]"),
                        "select $u where {users.[]: $u} in db");
    assert_string_equal(reprinted(arena, "traverse db giving $x case {$l: {a}} then $x := {$l: $x}"),
                        "let sfun x({$l: $_1}) where ({a: _} in $_1) = {$l: x($_1)} in x(db)");
}

static void a_symbol_is_quoted_only_where_it_must_be(Arena *arena)
{
    static const char *const SPELLINGS[][2] = {
        {"bom-ref", "bom-ref"},
        {"@é", "@é"},
        {"a-1", "\"a-1\""},
        {"200", "\"200\""},
        {"_", "\"_\""},
        {"", "\"\""},
        {"http://x/y", "<http://x/y>"},
        {"a: b", "\"a: b\""},
        {"a:\x1b", "\"a:\\u001b\""},
    };
    for (size_t i = 0; i < COUNT_OF(SPELLINGS); i++) {
        Buffer out = {.arena = arena};
        spell_step(&out, label_symbol(text_of(SPELLINGS[i][0])));
        const char *step = buffer_text(&out).at;
        assert_string_equal(step, SPELLINGS[i][1]);
        assert_gives(database_of_text(arena, text_format(arena, "{%s: 1, other: 2}", step)),
                     text_format(arena, "db.%s", step), "1");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {arena_test(a_printed_query_gives_the_same_answer),
                                       arena_test(printing_shows_what_the_checker_made),
                                       arena_test(a_symbol_is_quoted_only_where_it_must_be)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
