/* Fails each allocation of a query in turn. The sanitizers find any leak or misuse on the way out. */
#include "tests/support/unit.h"

#include "tests/support/queries.h"

static const char DATA[] =
    "{n: [3, 1, 2.5, 1, 5, 6, 7, 8, 9, 10], p: &a} &a := {id: \"a\", to: &b} &b := {id: \"b\", to: &a}";

static const char *const QUERIES[][2] = {
    {"select $x where $x in db.n[], $y in db.n[], $x = $y + 8 order by $x desc limit 1", "9"},
    {"let sfun f({id: $t}) = upper($t) | f({_: $t}) = f($t) in count(f(db) except $arg)", "1"},
    {"select $i where {p.to*: {id: $i, to+.id: \"b\"}} in db, match($i, \"^a\")", "\"a\""},
    {"count(route(&a, to, {id: \"b\"}, id)) + count(db.p.(to|to.to)?) + count(sublists([$x for $x in db.n "
     "order by $x], 1+))",
     "8"},
};

typedef struct {
    size_t allocations;
    const char *const *job;
} Trial;

static void run_trial(Arena *arena, void *context)
{
    const Trial *trial = context;
    Database *database = database_of_text(arena, DATA);
    arena_fail_after(arena, trial->allocations);
    const Query *query =
        query_parse(arena, text_of(trial->job[0]), &(Argument){text_of("arg"), text_of("\"A\"")}, 1);
    assert_string_equal(answer_spelt(database, query, OUTPUT_JSONL), trial->job[1]);
}

static void each_failed_allocation_is_a_clean_error(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(QUERIES); i++) {
        Trial trial = {0, QUERIES[i]};
        for (bool answered = false; !answered; trial.allocations++) {
            Arena *arena = arena_new(0);
            Error error;
            answered = arena_try(arena, run_trial, &trial, &error);
            arena_free(arena);
            if (!answered)
                assert_string_equal(error.message, "out of memory");
        }
        assert_true(trial.allocations > 100);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(each_failed_allocation_is_a_clean_error)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
