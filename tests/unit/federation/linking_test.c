#include "tests/support/unit.h"

#include "tests/support/asking.h"

static const char *many_links(Arena *arena, const char *from, const char *to, const char *extra)
{
    Buffer source = {.arena = arena};
    for (int i = 0; i < 2000; i++)
        buffer_format(&source, "&%s%d := {to: &%s%d}\n", from, i, to, i);
    buffer_add_string(&source, extra);
    return buffer_text(&source).at;
}

static void linking_a_reload_costs_what_changed(Arena *arena)
{
    Cluster *cluster = cluster_new(arena, false);
    ClusterSite *a = cluster_add(cluster, many_links(arena, "a", "b", ""));
    cluster_add(cluster, many_links(arena, "b", "a", "&extra := 5"));
    cluster_reload(cluster, a, many_links(arena, "a", "b", "&a0 := {more: &extra}"));
    QueryResult result = cluster_query(
        arena, cluster, (QueryRequest){.text = text_of("&a0.more"), .strategy = STRATEGY_FRONTIER});
    assert_string_equal(squeezed(arena, result.body), "5");
    assert_in_range(result.stats.bytes_sent + result.stats.bytes_received, 1, 2000);
}

static void a_site_comes_back_after_its_names_were_forgotten(Arena *arena)
{
    Cluster *cluster = cluster_new(arena, false);
    cluster_add(cluster, many_links(arena, "a", "b", ""));
    cluster_add(cluster, many_links(arena, "b", "c", "&c7 := 5"));
    for (uint32_t i = 0; i < 2; i++)
        federation_remove_site(arena, cluster->federation, cluster->sites.at[i]->name);
    for (uint32_t i = 2; i--;)
        federation_add_site(arena, cluster->federation, cluster->sites.at[i]->name,
                            &cluster->sites.at[i]->endpoint, false, NULL);
    assert_string_equal(answer_of(arena, cluster, "&a7.to.to"), "5");
}

static void links_show_what_dangles_and_what_is_shared(Arena *arena)
{
    Cluster *cluster = cluster_new(arena, false);
    cluster_add(cluster, "{a: &there, b: &nowhere} &both := 1");
    cluster_add(cluster, "{c: 1} &there := 1 &both := 2");
    Links links = federation_links(arena, cluster->federation, 10);
    assert_int_equal(links.links.count, 1);
    assert_string_equal(links.links.at[0].from, "s0");
    assert_int_equal(links.links.at[0].names, 1);
    assert_int_equal(links.dangling_count, 1);
    assert_true(text_is(links.dangling.at[0].name, "nowhere"));
    assert_int_equal(links.shared_count, 1);
    assert_true(text_is(links.shared.at[0].name, "both"));
}

static void a_restarted_mediator_knows_whose_data_is_needed(Arena *arena)
{
    Cluster *cluster = cluster_new(arena, true);
    cluster_add(cluster, "&near := {v: 1, far: &far}");
    cluster_stop_site(cluster_add(cluster, "&far := {v: 2}"));
    cluster_restart_mediator(cluster);
    assert_string_equal(answer_of(arena, cluster, "&near.v"), "1");
    Error error =
        refusal_of(arena, cluster, ERROR_UNREACHABLE, (QueryRequest){.text = text_of("&near.far.v")});
    assert_string_equal(error.site, "s1");
}

static void a_query_on_the_root_needs_only_sites_with_its_labels(Arena *arena)
{
    Cluster *cluster = cluster_new(arena, true);
    cluster_add(cluster, "{users: 1}");
    ClusterSite *other = cluster_add(cluster, "{orders: 2}");
    insert_at(arena, cluster, "s1", "db", "{refunds: 3}");
    cluster_stop_site(other);
    assert_string_equal(answer_of(arena, cluster, "db.users"), "1");
    cluster_tick(cluster);
    assert_string_equal(answer_of(arena, cluster, "db.users"), "1");
    const char *const NEEDING[] = {"db.orders", "db.refunds", "db._", "db"};
    for (size_t i = 0; i < COUNT_OF(NEEDING); i++)
        refusal_of(arena, cluster, ERROR_UNREACHABLE, (QueryRequest){.text = text_of(NEEDING[i])});
}

static void a_guard_does_not_hide_a_missing_site(Arena *arena)
{
    Cluster *cluster = cluster_new(arena, false);
    cluster_add(cluster, "&list := {item: {name: \"a\", uses: &middle}}");
    cluster_add(cluster, "&middle := {uses: &end}");
    cluster_stop_site(cluster_add(cluster, "&end := {bad: true}"));
    QueryRequest request = {.text = text_of("select $n where {item: {name: $n, uses+.bad: true}} in &list")};
    assert_string_equal(refusal_of(arena, cluster, ERROR_UNREACHABLE, request).site, "s2");
    request.allow_partial = true;
    assert_int_equal(cluster_query(arena, cluster, request).stats.missing_sites.count, 1);
}

static void add_under_another_name(Arena *arena, void *context)
{
    const Cluster *cluster = context;
    Endpoint alias = cluster->sites.at[0]->endpoint;
    snprintf(alias.address, sizeof alias.address, "s0:2");
    federation_add_site(arena, cluster->federation, "twin", &alias, false, NULL);
}

static void one_agent_is_one_site(Arena *arena)
{
    Cluster *cluster = cluster_new(arena, false);
    cluster_add(cluster, "{a: 1}");
    expect_failure(arena, ERROR_CONFLICT, add_under_another_name, cluster);
    assert_int_equal(federation_sites(arena, cluster->federation).count, 1);
    assert_string_equal(answer_of(arena, cluster, "db.a"), "1");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        arena_test(linking_a_reload_costs_what_changed),
        arena_test(a_site_comes_back_after_its_names_were_forgotten),
        arena_test(links_show_what_dangles_and_what_is_shared),
        arena_test(a_restarted_mediator_knows_whose_data_is_needed),
        arena_test(a_query_on_the_root_needs_only_sites_with_its_labels),
        arena_test(a_guard_does_not_hide_a_missing_site),
        arena_test(one_agent_is_one_site),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
