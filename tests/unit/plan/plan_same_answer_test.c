/* rest(shipped(db)) prints what the query does, in every form. */
#include "tests/support/one_process.h"
#include "tests/support/plain_program.h"
#include "tests/support/random_query.h"
#include "tests/support/seeds.h"

typedef struct {
    uint32_t direct, projected, guarded, not_empty;
} Tally;

static void check_plans(Trial *trial, const Texts *files, Text query, Texts *views, OutputFormat format)
{
    Arena *arena = trial->arena;
    Tally *tally = trial->context;
    Text expected =
        one_process_answer(database_of_files(arena, files->at, files->count), query, views, format);
    Database *database = database_of_files(arena, files->at, files->count);
    tally->not_empty += expected.size > 4;
    for (uint32_t variant = 0; variant < 3; variant++) {
        PlanOptions options = {output_shape(format), .projection_only = variant == 1,
                               .for_view = variant == 2, .virtual_view = numbered_view, .context = views};
        Plan *plan = plan_query(arena, query_parse(arena, query, NULL, 0), &options);
        plan_explain(&trial->story, plan);
        PlainRun run = plain_run(plan, database, format, NULL);
        trial_expect_same(trial, "the answer", run.answer, expected);
        tally->direct += plan->program.form == FORM_DIRECT;
        tally->projected += plan->program.form == FORM_PROJECTION && variant == 0;
        tally->guarded += run.guards_failed > 0;
        if (variant == 1)
            trial_expect_same(trial, "the answer with more edges",
                              plain_run(plan, database, format, &trial->random).answer, expected);
    }
}

static void check_written_case(Trial *trial)
{
    Case given = trial_written_case(trial);
    Texts files = {given.files.at, given.files.count, 0};
    buffer_format(&trial->story, "query %s\n", given.query.at);
    for (OutputFormat format = OUTPUT_JSON; format <= OUTPUT_CSV && given.answer.at; format++)
        check_plans(trial, &files, given.query, NULL, format);
}

static void written_cases(void **state)
{
    (void)state;
    Tally tally = {0};
    if (try_seeds(written_case_count(), check_written_case, &tally))
        assert_true(tally.direct > 30 && tally.projected > 30);
}

static void check_random_queries(Trial *trial)
{
    static const OutputFormat FORMATS[] = {OUTPUT_UNQL, OUTPUT_UNQL, OUTPUT_JSONL, OUTPUT_CSV};
    Texts files = random_sites(trial->arena, &trial->random, 1), views = {0};
    buffer_format(&trial->story, "data %s", files.at[0].at);
    while (views.count < 2 && random_chance(&trial->random, 30)) {
        vec_push(trial->arena, &views, random_query(trial->arena, &trial->random, views.count));
        buffer_format(&trial->story, "view v%u = %s\n", views.count - 1, vec_last(&views).at);
    }
    Text query = random_query(trial->arena, &trial->random, views.count);
    buffer_format(&trial->story, "query %s\n", query.at);
    check_plans(trial, &files, query, &views, random_choice(&trial->random, FORMATS));
}

static void random_queries(void **state)
{
    (void)state;
    Tally tally = {0};
    bool usual = try_seeds(1000, check_random_queries, &tally);
    print_message("%u direct, %u projected, %u pruned by guards, %u not empty\n", tally.direct,
                  tally.projected, tally.guarded, tally.not_empty);
    assert_true(!usual || (tally.direct > 300 && tally.projected > 300 && tally.guarded > 300 &&
                           tally.not_empty > 300));
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(written_cases), cmocka_unit_test(random_queries)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
