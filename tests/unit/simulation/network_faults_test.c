/* Under faults a query gives the right answer, says which sites it lacks, or fails and names one. */
#include "tests/support/simulation.h"

typedef struct {
    uint32_t complete, partial, failed;
} Tally;

/* The files of the sites that are not listed. */
static Texts files_without(Arena *arena, const Texts *files, NameList missing)
{
    Texts present = {0};
    for (uint32_t i = 0; i < files->count; i++) {
        bool is_missing = false;
        for (uint32_t k = 0; k < missing.count; k++)
            is_missing |= missing.at[k][1] == (char)('0' + i);
        if (!is_missing)
            vec_push(arena, &present, files->at[i]);
    }
    return present;
}

static Outcome check_query(Trial *trial, Cluster *cluster, const Texts *files, QueryRequest request)
{
    Tally *tally = trial->context;
    Outcome outcome = simulate_query(trial, cluster, request);
    NameList missing = outcome.result.stats.missing_sites;
    if (outcome.error.code != ERROR_NONE) {
        tally->failed++;
        expect_named_outage(trial, &outcome.error);
    } else if (missing.count && request.allow_partial && outcome.result.warnings.count) {
        tally->partial++;
        Texts present = files_without(trial->arena, files, missing);
        trial_expect_same(trial, "the partial answer", outcome.result.body,
                          expected_answer(trial, &present, NULL, request));
    } else {
        tally->complete++;
        expect_answer(trial, &outcome, expected_answer(trial, files, NULL, request));
    }
    return outcome;
}

/* The same requests, so that anything wrongly cached shows. */
static void check_healed(Trial *trial, Cluster *cluster, const Texts *files, const QueryRequest *requests,
                         uint32_t count)
{
    buffer_add_string(&trial->story, "the faults stop\n");
    cluster_heal(cluster);
    for (uint32_t i = 0; i < count; i++) {
        Outcome outcome = simulate_query(trial, cluster, requests[i]);
        expect_answer(trial, &outcome, expected_answer(trial, files, NULL, requests[i]));
    }
}

static QueryRequest any_request(Trial *trial)
{
    QueryRequest request = random_request(&trial->random, random_query(trial->arena, &trial->random, 0));
    request.allow_partial = random_chance(&trial->random, 50);
    return request;
}

static void check_lossy_network(Trial *trial)
{
    Random *random = &trial->random;
    Texts files = random_sites(trial->arena, random, 2 + random_below(random, MAX_RANDOM_SITES - 1));
    Cluster *cluster = simulate_cluster(trial, &files, random_chance(random, 20));
    cluster->faults = random_faults(random);
    QueryRequest requests[5];
    for (size_t i = 0; i < COUNT_OF(requests); i++) {
        requests[i] = any_request(trial);
        check_query(trial, cluster, &files, requests[i]);
        if (random_chance(random, 60)) {
            buffer_add_string(&trial->story, "heartbeat\n");
            cluster_tick(cluster);
        }
    }
    check_healed(trial, cluster, &files, requests, COUNT_OF(requests));
}

static bool is_running(const Cluster *cluster, const char *site)
{
    return cluster->sites.at[site[1] - '0']->site != NULL;
}

static void check_outages(Trial *trial)
{
    Random *random = &trial->random;
    Texts files = random_sites(trial->arena, random, 2 + random_below(random, MAX_RANDOM_SITES - 1));
    bool durable = random_chance(random, 20);
    Cluster *cluster = simulate_cluster(trial, &files, durable);
    QueryRequest requests[4];
    for (size_t i = 0; i < COUNT_OF(requests); i++) {
        requests[i] = any_request(trial);
        if (random_chance(random, 30))
            check_query(trial, cluster, &files, requests[i]);
    }
    for (uint32_t count = 1 + random_chance(random, 30); count--;) {
        ClusterSite *site = cluster->sites.at[random_below(random, files.count)];
        buffer_format(&trial->story, "%s stops\n", site->name);
        cluster_stop_site(site);
    }
    if (durable)
        cluster_restart_mediator(cluster);
    if (random_chance(random, 50))
        cluster_tick(cluster);
    for (size_t i = 0; i < COUNT_OF(requests); i++) {
        Outcome outcome = check_query(trial, cluster, &files, requests[i]);
        bool blames_running =
            outcome.error.code && (requests[i].allow_partial || is_running(cluster, outcome.error.site));
        for (uint32_t k = 0; k < outcome.result.stats.missing_sites.count; k++)
            blames_running |= is_running(cluster, outcome.result.stats.missing_sites.at[k]);
        if (blames_running)
            fail(trial->arena, ERROR_INTERNAL, "the sites that run were not all used");
    }
    check_healed(trial, cluster, &files, requests, COUNT_OF(requests));
}

static void expect_all_outcomes(uint32_t seeds, void (*property)(Trial *trial))
{
    Tally tally = {0};
    if (!try_seeds(seeds, property, &tally))
        return;
    print_message("%u complete, %u partial, %u failed\n", tally.complete, tally.partial, tally.failed);
    assert_true(tally.complete > 50 && tally.partial > 50 && tally.failed > 50);
}

static void lost_late_and_repeated_messages(void **state)
{
    (void)state;
    expect_all_outcomes(150, check_lossy_network);
}

static void sites_that_are_down(void **state)
{
    (void)state;
    expect_all_outcomes(100, check_outages);
}

static void exchange_and_stop_first_site(Transport *transport, Arena *arena, Wave *wave)
{
    cluster_exchange(transport, arena, wave);
    cluster_stop_site(((Cluster *)transport)->sites.at[0]);
}

/* The frontier is wide after one round, so `auto` goes on with summaries. */
static void a_site_that_stops_between_rounds_leaves_nothing_in_the_answer(Arena *arena)
{
    Cluster *cluster = cluster_new(arena, false);
    cluster->options.large_summary = 1;
    cluster_restart_mediator(cluster);
    cluster_add(cluster, "&x := {name: \"gone\", next: &a, next: &b, next: &c, next: &d}");
    cluster_add(cluster,
                "&x := {name: \"here\"} &a := {name: 1} &b := {name: 2} &c := {name: 3} &d := {name: 4}");
    cluster->transport.exchange = exchange_and_stop_first_site;
    QueryResult result =
        cluster_query(arena, cluster, (QueryRequest){text_of("&x.next*.name"), .allow_partial = true});
    assert_int_equal(result.stats.missing_sites.count, 1);
    assert_string_equal(result.body.at, "\"here\"\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lost_late_and_repeated_messages), cmocka_unit_test(sites_that_are_down),
        arena_test(a_site_that_stops_between_rounds_leaves_nothing_in_the_answer)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
