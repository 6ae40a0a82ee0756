#include "tests/support/unit.h"

#include "tests/support/asking.h"

/* A chain of `length` nodes that alternates between two sites. */
static Cluster *chain_of(Arena *arena, int length)
{
    Cluster *cluster = cluster_new(arena, true);
    for (int site = 0; site < 2; site++) {
        Buffer source = {.arena = arena};
        for (int i = site; i < length; i += 2)
            buffer_format(&source, "&n%d := {id: %d, next: &n%d}\n", i, i, i + 1);
        cluster_add(cluster, buffer_text(&source).at);
    }
    create_view(arena, cluster, "ids", "&n0.next*.id");
    return cluster;
}

static ViewStatus status_of(Arena *arena, Cluster *cluster)
{
    return federation_views(arena, cluster->federation).at[0];
}

static void upkeep_moves_the_change_and_a_read_asks_no_site(Arena *arena)
{
    Cluster *cluster = chain_of(arena, 4000);
    Stats stats = insert_at(arena, cluster, "s0", "&n2000", "{next: &new} &new := {id: 9999}");
    assert_in_range(stats.bytes_sent + stats.bytes_received, 1, 1000);
    QueryResult read = cluster_query(arena, cluster, (QueryRequest){.text = text_of("max(view(ids))")});
    assert_string_equal(squeezed(arena, read.body), "9999");
    assert_int_equal(read.stats.round_trips, 0);
}

static void a_dangling_name_joins_the_view_once_it_is_defined(Arena *arena)
{
    Cluster *cluster = chain_of(arena, 2);
    insert_at(arena, cluster, "s0", "&n2", "{id: 2, next: &far}");
    cluster_add(cluster, "&far := {id: 3}");
    assert_string_equal(answer_of(arena, cluster, "view(ids)"), "[0,1,2,3]");
    federation_remove_site(arena, cluster->federation, "s2");
    assert_string_equal(answer_of(arena, cluster, "view(ids)"), "[0,1,2]");
}

static void a_view_outlives_the_mediator_and_says_that_it_is_stale(Arena *arena)
{
    Cluster *cluster = chain_of(arena, 3);
    replace_at(arena, cluster, "s0", "&n2", "{id: 7}");
    cluster_stop_site(cluster->sites.at[1]);
    cluster_restart_mediator(cluster);
    cluster_tick(cluster);
    QueryResult read = cluster_query(arena, cluster, (QueryRequest){.text = text_of("view(ids)")});
    assert_string_equal(squeezed(arena, read.body), "[0,1,7]");
    assert_true(read.stale_views.count > 0);
    ViewStatus status = status_of(arena, cluster);
    assert_int_equal(status.stale_sites.count, 1);
    assert_string_equal(status.stale_sites.at[0], "s1");

    cluster_reload(cluster, cluster->sites.at[1], "&n1 := {id: 5}");
    cluster_start_site(cluster, cluster->sites.at[1]);
    cluster_tick(cluster);
    assert_false(status_of(arena, cluster).stale);
    assert_string_equal(answer_of(arena, cluster, "view(ids)"), "[0,5]");
}

static void garbage_from_replacements_is_collected(Arena *arena)
{
    Cluster *cluster = chain_of(arena, 2);
    for (int i = 0; i < 100; i++)
        replace_at(arena, cluster, "s1", "&n1", text_format(arena, "{id: \"%05000d\"}", i));
    assert_in_range(status_of(arena, cluster).bytes, 5000, 100000);
}

static void drop_ids(Arena *arena, void *cluster)
{
    federation_drop_view(arena, ((Cluster *)cluster)->federation, "ids");
}

static void close_a_cycle(Arena *arena, void *cluster)
{
    create_view(arena, cluster, "ids", "view(total)");
}

static void a_view_that_another_uses_stays(Arena *arena)
{
    Cluster *cluster = chain_of(arena, 3);
    create_view(arena, cluster, "total", "sum(view(ids))");
    expect_failure(arena, ERROR_CONFLICT, drop_ids, cluster);
    expect_failure(arena, ERROR_CONFLICT, close_a_cycle, cluster);
    insert_at(arena, cluster, "s1", "&n3", "{id: 10}");
    assert_string_equal(answer_of(arena, cluster, "view(total)"), "13");
}

static void note_change(void *log, const ViewChange *change)
{
    buffer_format(log, "+%.*s-%.*s", TEXT_ARG(change->added), TEXT_ARG(change->removed));
}

static void a_watcher_hears_what_came_and_went(Arena *arena)
{
    Cluster *cluster = chain_of(arena, 3);
    Buffer log = {.arena = arena};
    cluster->options.view_changed = note_change;
    cluster->options.context = &log;
    cluster_restart_mediator(cluster);
    cluster_tick(cluster);
    create_view(arena, cluster, "rows", "select {a: $i, b: $i} where {next*.id: $i} in &n0");
    federation_watch_view(arena, cluster->federation, "rows");
    replace_at(arena, cluster, "s1", "&n1", "{id: 8, next: &n2}");
    insert_at(arena, cluster, "s1", "&n1", "{unread: 1}");
    assert_string_equal(buffer_text(&log).at, "+{\"a\":8,\"b\":8}\n-{\"a\":1,\"b\":1}\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        arena_test(upkeep_moves_the_change_and_a_read_asks_no_site),
        arena_test(a_dangling_name_joins_the_view_once_it_is_defined),
        arena_test(a_view_outlives_the_mediator_and_says_that_it_is_stale),
        arena_test(garbage_from_replacements_is_collected),
        arena_test(a_view_that_another_uses_stays),
        arena_test(a_watcher_hears_what_came_and_went),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
