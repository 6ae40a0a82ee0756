/* However the data is cut, every form and strategy prints what one process does. */
#include "tests/support/simulation.h"

#include "mediator/federation/query/gather.h"

typedef struct {
    uint32_t queries, direct, projected, guarded, fused, crossing, long_frontiers;
} Tally;

static void expect_few_round_trips(Trial *trial, const Cluster *cluster, QueryRequest request,
                                   const Stats *stats)
{
    uint32_t limit = request.strategy == STRATEGY_DECOMPOSE ? 2
                     : request.strategy == STRATEGY_AUTO    ? MAX_AUTO_ROUND_TRIPS
                                                            : UINT32_MAX;
    uint32_t most = stats->round_trips;
    for (uint32_t i = 0; i < cluster->sites.count; i++) {
        most = cluster->sites.at[i]->requests > most ? cluster->sites.at[i]->requests : most;
    }
    if (most > limit)
        fail(trial->arena, ERROR_INTERNAL, "it took %u round trips", most);
}

static void check_request(Trial *trial, Cluster *cluster, QueryRequest request, Text expected)
{
    Tally *tally = trial->context;
    for (uint32_t i = 0; i < cluster->sites.count; i++)
        cluster->sites.at[i]->requests = 0;
    Outcome outcome = simulate_query(trial, cluster, request);
    expect_answer(trial, &outcome, expected);
    expect_few_round_trips(trial, cluster, request, &outcome.result.stats);
    tally->queries++;
    tally->crossing += outcome.result.stats.sites.count > 1;
    tally->long_frontiers += request.strategy == STRATEGY_AUTO && outcome.result.stats.round_trips > 2;
}

static void check_every_way(Trial *trial, Cluster *cluster, const Texts *files, const Texts *views,
                            Text query)
{
    Tally *tally = trial->context;
    QueryRequest request = random_request(&trial->random, query);
    Text expected = expected_answer(trial, files, views, request);
    for (uint32_t form = 0; form < 2; form++) {
        request.projection_only = form;
        Explanation explanation = federation_explain(trial->arena, cluster->federation, &request);
        bool direct = strcmp(explanation.form, "direct") == 0;
        tally->direct += direct;
        tally->projected += !direct;
        tally->guarded += text_contains(explanation.plan, text_of("if guard"));
        tally->fused += text_contains(explanation.plan, text_of(": fused"));
        for (request.strategy = STRATEGY_AUTO; request.strategy <= STRATEGY_FRONTIER; request.strategy++) {
            request.no_cache = random_chance(&trial->random, 30);
            check_request(trial, cluster, request, expected);
        }
        request.strategy = STRATEGY_DECOMPOSE;
        request.no_cache = !request.no_cache;
        check_request(trial, cluster, request, expected);
        if (!direct)
            break;
    }
}

static void check_written_case(Trial *trial)
{
    Case given = trial_written_case(trial);
    Texts files = {given.files.at, given.files.count, 0};
    Cluster *cluster = simulate_cluster(trial, &files, false);
    if (given.answer.at)
        check_every_way(trial, cluster, &files, NULL, given.query);
    else if (simulate_query(trial, cluster, (QueryRequest){.text = given.query}).error.code != ERROR_QUERY)
        fail(trial->arena, ERROR_INTERNAL, "a bad query was not refused");
}

static void written_cases_with_each_file_as_a_site(void **state)
{
    (void)state;
    Tally tally = {0};
    if (try_seeds(2 * written_case_count(), check_written_case, &tally))
        assert_true(tally.direct > 20 && tally.projected > 100);
}

/* Several queries share a cluster, so that they meet each other's cached summaries. */
static void check_random_queries(Trial *trial)
{
    Random *random = &trial->random;
    Texts files = random_sites(trial->arena, random, 1 + random_below(random, MAX_RANDOM_SITES)), views = {0};
    Cluster *cluster = simulate_cluster(trial, &files, false);
    while (views.count < 2 && random_chance(random, 40)) {
        const char *name = text_format(trial->arena, "v%u", views.count);
        vec_push(trial->arena, &views, random_query(trial->arena, random, views.count));
        buffer_format(&trial->story, "virtual view %s = %s\n", name, vec_last(&views).at);
        federation_create_view(arena_child(trial->arena), cluster->federation, name, vec_last(&views), true,
                               NULL);
    }
    for (uint32_t i = 0; i < 4; i++)
        check_every_way(trial, cluster, &files, &views, random_query(trial->arena, random, views.count));
}

static void random_queries_over_one_to_eight_sites(void **state)
{
    (void)state;
    Tally tally = {0};
    if (!try_seeds(150, check_random_queries, &tally))
        return;
    print_message("%u queries, %u of them across sites and %u along a frontier; of the plans, %u direct, "
                  "%u projected, %u with guards and %u fused\n",
                  tally.queries, tally.crossing, tally.long_frontiers, tally.direct, tally.projected,
                  tally.guarded, tally.fused);
    assert_true(tally.queries > 3000 && tally.crossing > 1500 && tally.long_frontiers > 10);
    assert_true(tally.direct > 200 && tally.projected > 200 && tally.guarded > 200 && tally.fused > 30);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(written_cases_with_each_file_as_a_site),
                                       cmocka_unit_test(random_queries_over_one_to_eight_sites)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
