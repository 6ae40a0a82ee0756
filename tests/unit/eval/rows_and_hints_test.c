#include "tests/support/unit.h"

#include "tests/support/queries.h"

static const char USERS[] =
    "{users: [{name: \"Bo\", age: 3}, {name: \"Al\", age: 4}, {name: \"Bo\", age: 3}]}";

static const char *csv_on_one_line(Arena *arena, Database *database, const char *query)
{
    Buffer line = {.arena = arena};
    for (const char *at = answer_spelt(database, query_parse(arena, text_of(query), NULL, 0), OUTPUT_CSV);
         *at; at++)
        if (*at != '\r')
            buffer_add_char(&line, *at == '\n' ? ' ' : *at);
    return buffer_text(&line).at;
}

static void rows_are_items_and_columns_follow_the_template(Arena *arena)
{
    static const char *const TABLES[][2] = {
        {"db.users", "age,name 3,Bo 4,Al 3,Bo"},
        {"db.users[].name", "value Al Bo"},
        {"select {n: $u.name, a: $u.age} where $u in db.users[]", "n,a Bo,3 Al,4"},
        {"let $a = 4 in select {n: $u.name, a: $a} where $u in db.users[], $u.age = $a", "n,a Al,4"},
        {"[{z: $u.age, a: 0} for $u in slice(db.users, 0, 2)]", "z,a 3,0 4,0"},
        {"[{z: 1, a: 2}, {b: 3}]", "z,a,b 1,2, ,,3"},
        {"{z: 1, a: 2}", "z,a 1,2"},
        {"{n: count(db.users)}", "n 3"},
        {"{row: 2, row: 1, 3}", "value 1 2 3"},
        {"select {z: 1, a: 2} where {nothing} in db", "z,a"},
    };
    Database *database = database_of_text(arena, USERS);
    for (size_t i = 0; i < COUNT_OF(TABLES); i++)
        assert_string_equal(csv_on_one_line(arena, database, TABLES[i][0]), TABLES[i][1]);
}

static const char *const SYMBOLS[] = {"users", "name", "age"};

static bool has_symbol(void *context, Text symbol)
{
    (void)context;
    for (size_t i = 0; i < COUNT_OF(SYMBOLS); i++)
        if (text_is(symbol, SYMBOLS[i]))
            return true;
    return false;
}

static void offer_symbols(void *context, Nearest *nearest)
{
    (void)context;
    for (size_t i = 0; i < COUNT_OF(SYMBOLS); i++)
        nearest_offer(nearest, text_of(SYMBOLS[i]));
}

static void hints_come_only_when_they_fit(Arena *arena)
{
    static const char *const ADVICE[][2] = {
        {"db.users[].nmae", "nmae occurs in no source; did you mean name?"},
        {"[select {nmae: $n} where {users[].nmae: $n} in db]", "did you mean name?"},
        {"db.\"first name\".\"first name\"", "\"first name\" occurs in no source"},
        {"db.users.name", NULL},
        {"db.users[].(name|nick)", NULL},
        {"{own: {}}.own", NULL},
        {"db.users[]", "brackets"},
        {"select {n: $u.name, a: $u.age} where $u in db.users[]", "[select ...]"},
        {"select {n: $u.name, a: $u.age} where $u in db.users[], $u.age = 3", NULL},
        {"select {user: $u} where $u in db.users[]", NULL},
        {"[db.users[]]", NULL},
    };
    Database *database = database_of_text(arena, USERS);
    for (size_t i = 0; i < COUNT_OF(ADVICE); i++) {
        const Query *query = query_parse(arena, text_of(ADVICE[i][0]), NULL, 0);
        Answer answer = eval_query(query, &(EvalInput){.database = database}, SHAPE_TREE);
        Hints hints = {0};
        eval_hints(arena, query, &answer, SHAPE_TREE, &(Vocabulary){has_symbol, offer_symbols, NULL}, &hints);
        if (ADVICE[i][1] ? hints.count != 1 || !strstr(hints.at[0], ADVICE[i][1]) : hints.count > 0)
            fail_test("%s gets %u hints: %s", ADVICE[i][0], hints.count, hints.count ? hints.at[0] : "");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {arena_test(rows_are_items_and_columns_follow_the_template),
                                       arena_test(hints_come_only_when_they_fit)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
