#include "tests/support/unit.h"

#include "mediator/federation/query/gather.h"
#include "tests/support/asking.h"

/* A long chain that changes site at each hop, with bulk beside it that no query here reads. */
static Cluster *zigzag_of(Arena *arena, int length)
{
    Cluster *cluster = cluster_new(arena, false);
    for (int site = 0; site < 2; site++) {
        Buffer source = {.arena = arena};
        for (int i = site; i < length; i += 2)
            buffer_format(&source, "&n%d := {id: %d, next: &n%d, bulk: \"%0200d\"}\n", i, i, i + 1, i);
        cluster_add(cluster, buffer_text(&source).at);
    }
    return cluster;
}

static Stats cost_of(Arena *arena, Cluster *cluster, const char *query, Strategy strategy, bool no_cache)
{
    return cluster_query(arena, cluster,
                         (QueryRequest){text_of(query), .strategy = strategy, .no_cache = no_cache})
        .stats;
}

static void round_trips_follow_the_strategy(Arena *arena)
{
    Cluster *cluster = zigzag_of(arena, 600);
    assert_int_equal(cost_of(arena, cluster, "&n0.next*.id", STRATEGY_DECOMPOSE, true).round_trips, 2);
    assert_int_equal(cost_of(arena, cluster, "&n0.next*.id", STRATEGY_FRONTIER, true).round_trips, 600);
    assert_in_range(cost_of(arena, cluster, "&n0.next*.id", STRATEGY_AUTO, true).round_trips, 2,
                    MAX_AUTO_ROUND_TRIPS);
    assert_int_equal(cost_of(arena, cluster, "&n0.id", STRATEGY_AUTO, true).round_trips, 1);
}

static void a_cached_summary_serves_another_start(Arena *arena)
{
    Cluster *cluster = zigzag_of(arena, 600);
    uint64_t cold = cost_of(arena, cluster, "&n598.next*.id", STRATEGY_DECOMPOSE, false).bytes_received;
    assert_in_range(cost_of(arena, cluster, "&n597.next*.id", STRATEGY_DECOMPOSE, false).bytes_received, 1,
                    cold / 10);
    assert_true(cost_of(arena, cluster, "&n597.next*.id", STRATEGY_DECOMPOSE, true).bytes_received >
                cold / 2);
}

static void a_cached_summary_does_not_outlive_its_version(Arena *arena)
{
    Cluster *cluster = zigzag_of(arena, 4);
    QueryRequest request = {.text = text_of("&n0.next*.id"), .strategy = STRATEGY_DECOMPOSE};
    assert_string_equal(squeezed(arena, cluster_query(arena, cluster, request).body), "[0,1,2,3]");
    cluster_reload(cluster, cluster->sites.at[1], "&n1 := {id: 1} &n3 := {id: 3, next: &n2}");
    assert_string_equal(squeezed(arena, cluster_query(arena, cluster, request).body), "[0,1]");
}

static void data_that_is_not_read_stays_home(Arena *arena)
{
    Cluster *cluster = zigzag_of(arena, 600);
    const char *join = "select $a where {next*: {id: $a, bulk: _}} in &n0, {next*.id: $a} in &n1";
    assert_in_range(cost_of(arena, cluster, join, STRATEGY_DECOMPOSE, true).bytes_received, 1, 600 * 60);
    Error error = refusal_of(arena, cluster, ERROR_LIMIT, (QueryRequest){text_of("&n0"), .max_bytes = 10000});
    assert_non_null(strstr(error.message, "10000 bytes"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        arena_test(round_trips_follow_the_strategy),
        arena_test(a_cached_summary_serves_another_start),
        arena_test(a_cached_summary_does_not_outlive_its_version),
        arena_test(data_that_is_not_read_stays_home),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
