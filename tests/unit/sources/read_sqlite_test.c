#include <sqlite3.h>

#include "tests/support/source_files.h"

static Files *files_with_database(Arena *arena, const char *script)
{
    Files *files = files_new(arena);
    sqlite3 *database;
    assert_int_equal(sqlite3_open(files_put(files, "a.db", ""), &database), SQLITE_OK);
    assert_int_equal(sqlite3_exec(database, script, NULL, NULL, NULL), SQLITE_OK);
    sqlite3_close(database);
    return files;
}

static void columns_have_their_documented_forms(Arena *arena)
{
    Files *files = files_with_database(
        arena, "CREATE TABLE \"odd \"\"t\" (n, r, z TEXT, b BLOB, j JSON, k JSON, ok BOOLEAN, d DATE);"
               "INSERT INTO \"odd \"\"t\" VALUES (NULL, 1.5, '007', x'00ff', '{\"a\": [1]}', '{no', 1, "
               "'2024-01-02')");
    expect_data(files_load(files, "a.db"), "{\"odd \\\"t\": [{n: null, r: 1.5, z: \"007\", b: \"\\\\x00ff\", "
                                           "j: {a: [1]}, k: \"{no\", ok: true, d: \"2024-01-02\"}]}");
}

static void keys_become_links(Arena *arena)
{
    Files *files = files_with_database(
        arena, "CREATE TABLE p (id INTEGER PRIMARY KEY, code UNIQUE);"
               "CREATE TABLE pair (a, b, PRIMARY KEY (b, a));"
               "CREATE TABLE c (p REFERENCES P, code REFERENCES p (CODE), x, y, FOREIGN KEY (x, y) "
               "REFERENCES pair (a, b));"
               "INSERT INTO p VALUES (1, 'k'); INSERT INTO pair VALUES ('2/3', '1'), ('3', '1/2');"
               "INSERT INTO c VALUES (1, 'k', '3', '1/2'), (NULL, NULL, '3', NULL)");
    Database *database = files_load(files, "a.db");
    expect_data(database,
                "{p: [&p], pair: [{a: \"2/3\", b: \"1\"}, &pair], c: [{p: {1, &p}, code: {\"k\", &p},"
                " x: {\"3\", &pair}, y: {\"1/2\", &pair}}, {p: null, code: null, x: \"3\", y: null}]}"
                " &p := {id: 1, code: \"k\"} &pair := {a: \"3\", b: \"1/2\"}");
    assert_int_not_equal(database_find(database, text_of("p/1")), EMPTY_NODE);
    assert_int_not_equal(database_find(database, text_of("pair/1%2F2/3")), EMPTY_NODE);
}

static void a_foreign_key_may_name_a_table_on_another_site(Arena *arena)
{
    Files *files =
        files_with_database(arena, "CREATE TABLE c (p REFERENCES person (id)); INSERT INTO c VALUES (1)");
    files_put(files, "b.json", "{\"id\": 1}");
    expect_data(files_load(files, "a.db b.json --id=id=person/{}"), "{c: [{p: {1, id: 1}}], b: {id: 1}}");
}

static void tables_are_chosen_by_name(Arena *arena)
{
    Files *files = files_with_database(arena, "CREATE TABLE people (k); CREATE VIEW v AS SELECT 1 AS one");
    expect_data(files_load(files, "a.db"), "{people: []}");
    expect_data(files_load(files, "a.db --tables=v --as=x"), "{x: [{one: 1}]}");
    expect_data(files_load(files, "a.db --tables=v,people --as=x"), "{x: {v: [{one: 1}], people: []}}");
    expect_refusal(files, "a.db --tables=peple", ERROR_DATA, 0, "did you mean \"people\"?");
    files_put(files, "b.sqlite", "this is not a database at all");
    expect_refusal(files, "b.sqlite", ERROR_DATA, 0, "not a database");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        arena_test(columns_have_their_documented_forms),
        arena_test(keys_become_links),
        arena_test(a_foreign_key_may_name_a_table_on_another_site),
        arena_test(tables_are_chosen_by_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
