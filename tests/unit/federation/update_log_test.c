#include "tests/support/unit.h"

#include "tests/support/asking.h"

static uint32_t logged(Arena *arena, const ClusterSite *site)
{
    return store_scan(arena, site->store, text_of("update/")).count;
}

static void restart(Cluster *cluster, ClusterSite *site)
{
    cluster_stop_site(site);
    cluster_start_site(cluster, site);
}

static void a_replacement_leaves_other_sites_edges(Arena *arena)
{
    Cluster *cluster = cluster_new(arena, true);
    cluster_add(cluster, "&x := {a: 1}");
    cluster_add(cluster, "&x := {b: 2}");
    replace_at(arena, cluster, "s0", "&x", "{c: &y} &y := {d: 3}");
    assert_string_equal(answer_of(arena, cluster, "&x"), "{\"b\":2,\"c\":{\"d\":3}}");
}

static void the_log_is_replayed_over_reloaded_sources(Arena *arena)
{
    Cluster *cluster = cluster_new(arena, true);
    ClusterSite *site = cluster_add(cluster, "&x := {a: 1} &y := {a: 1}");
    insert_at(arena, cluster, "s0", "&x", "{b: 2}");
    replace_at(arena, cluster, "s0", "&y", "{b: 2}");
    cluster_reload(cluster, site, "&x := {a: 5} &y := {a: 5}");
    assert_string_equal(answer_of(arena, cluster, "[&x, &y]"), "[{\"a\":5,\"b\":2},{\"b\":2}]");
}

static void a_repeated_id_applies_once_across_a_restart(Arena *arena)
{
    Cluster *cluster = cluster_new(arena, true);
    ClusterSite *site = cluster_add(cluster, "");
    UpdateRequest first = {"s0", true, text_of("&x"), text_of("1"), text_of("retried")};
    federation_update(arena, cluster->federation, &first, NULL);
    replace_at(arena, cluster, "s0", "&x", "2");
    restart(cluster, site);
    federation_update(arena, cluster->federation, &first, NULL);
    assert_string_equal(answer_of(arena, cluster, "&x"), "2");
}

static void replaced_updates_leave_the_log(Arena *arena)
{
    Cluster *cluster = cluster_new(arena, true);
    ClusterSite *site = cluster_add(cluster, "&x := 0");
    insert_at(arena, cluster, "s0", "&x", "1 &kept := 7");
    for (int i = 0; i < 50; i++)
        (i % 5 == 4 ? replace_at : insert_at)(arena, cluster, "s0", "&x", text_format(arena, "%d", i));
    assert_int_equal(logged(arena, site), 2);
    restart(cluster, site);
    assert_string_equal(answer_of(arena, cluster, "[&x, &kept]"), "[49,7]");
}

static void replaced_data_leaves_memory(Arena *arena)
{
    Cluster *cluster = cluster_new(arena, true);
    cluster_add(cluster, "");
    create_view(arena, cluster, "n", "&x.n");
    for (int i = 0; i < 30; i++)
        replace_at(arena, cluster, "s0", "&x", text_format(arena, "{n: %d, padding: \"%200000d\"}", i, i));
    assert_in_range(federation_sites(arena, cluster->federation).at[0].edges, 2, 30);
    assert_string_equal(answer_of(arena, cluster, "[&x.n, view(n)]"), "[29,29]");
}

static void insert_half_a_tree(Arena *arena, void *cluster)
{
    insert_at(arena, cluster, "s0", "db", "{a: 1}\n{b: ");
}

static void a_bad_tree_changes_nothing(Arena *arena)
{
    Cluster *cluster = cluster_new(arena, true);
    ClusterSite *site = cluster_add(cluster, "{z: 1}");
    assert_int_equal(expect_failure(arena, ERROR_DATA, insert_half_a_tree, cluster).line, 2);
    assert_int_equal(logged(arena, site), 0);
    assert_string_equal(answer_of(arena, cluster, "db"), "{\"z\":1}");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        arena_test(a_replacement_leaves_other_sites_edges),
        arena_test(the_log_is_replayed_over_reloaded_sources),
        arena_test(a_repeated_id_applies_once_across_a_restart),
        arena_test(replaced_updates_leave_the_log),
        arena_test(replaced_data_leaves_memory),
        arena_test(a_bad_tree_changes_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
