/* Through updates, reloads, crashes and lost messages, a view is right or says that it is stale. */
#include "tests/support/simulation.h"

typedef struct {
    uint32_t fresh, stale, changed, retried;
} Tally;

typedef struct {
    Text marker, tree, id;
    bool replace;
} Update;

/* What a site should hold: its sources, and then its updates in order. */
typedef struct {
    VEC(Update) updates;
    bool removed;
} SiteModel;

typedef struct {
    Trial *trial;
    Cluster *cluster;
    SiteModel sites[MAX_RANDOM_SITES];
    Texts views;
    Faults faults;
    uint32_t update_count;
    Text last_answer;
} World;

static Text without_edges_of(Arena *arena, Text file, Text marker)
{
    Buffer kept = {.arena = arena};
    for (const char *line = file.at, *end; (end = strchr(line, '\n')); line = end + 1)
        if (text_is(marker, "db") ? line[0] == '&' : strncmp(line, marker.at, marker.size) != 0)
            buffer_add(&kept, line, end + 1 - line);
    return buffer_text(&kept);
}

static Texts current_files(const World *world)
{
    Arena *arena = world->trial->arena;
    Texts files = {0};
    for (uint32_t i = 0; i < world->cluster->sites.count; i++) {
        Text file = world->cluster->sites.at[i]->source;
        for (uint32_t k = 0; k < world->sites[i].updates.count; k++) {
            Update update = world->sites[i].updates.at[k];
            file = update.replace ? without_edges_of(arena, file, update.marker) : file;
            file =
                text_of(text_is(update.marker, "db")
                            ? text_format(arena, "%s%s\n", file.at, update.tree.at)
                            : text_format(arena, "%s%s := %s\n", file.at, update.marker.at, update.tree.at));
        }
        if (!world->sites[i].removed)
            vec_push(arena, &files, file);
    }
    return files;
}

static bool is_listed_stale(const World *world, uint32_t view)
{
    return federation_views(world->trial->arena, world->cluster->federation).at[view].stale;
}

/* `earlier`, unless NULL, is the data before a change that the mediator may not have heard of. */
static void check_view(World *world, uint32_t view, const Texts *earlier, bool must_be_fresh)
{
    Trial *trial = world->trial;
    Tally *tally = trial->context;
    QueryRequest request = {text_of(text_format(trial->arena, "view(v%u)", view)), .format = OUTPUT_UNQL};
    Outcome outcome = simulate_query(trial, world->cluster, request);
    bool stale = outcome.result.stale_views.count > 0;
    if (outcome.result.stats.round_trips || stale != is_listed_stale(world, view) || (stale && must_be_fresh))
        fail(trial->arena, ERROR_INTERNAL, "the read took %u round trips and was %s",
             outcome.result.stats.round_trips, stale ? outcome.result.warnings.at[0] : "fresh");
    tally->stale += stale;
    if (stale ||
        (earlier && text_equal(outcome.result.body, expected_answer(trial, earlier, &world->views, request))))
        return;
    Texts files = current_files(world);
    expect_answer(trial, &outcome, expected_answer(trial, &files, &world->views, request));
    tally->fresh++;
    if (view == 0) {
        tally->changed += world->last_answer.at && !text_equal(world->last_answer, outcome.result.body);
        world->last_answer = outcome.result.body;
    }
}

static void check_views(World *world, const Texts *earlier, bool must_be_fresh)
{
    for (uint32_t view = 0; view < world->views.count; view++)
        check_view(world, view, earlier, must_be_fresh);
}

static void check_query(World *world)
{
    Trial *trial = world->trial;
    Texts files = current_files(world);
    QueryRequest request =
        random_request(&trial->random, random_query(trial->arena, &trial->random, world->views.count));
    Outcome outcome = simulate_query(trial, world->cluster, request);
    if (outcome.error.code != ERROR_NONE)
        expect_named_outage(trial, &outcome.error);
    else if (!outcome.result.stale_views.count)
        expect_answer(trial, &outcome, expected_answer(trial, &files, &world->views, request));
}

static void tick(World *world)
{
    buffer_add_string(&world->trial->story, "heartbeat\n");
    cluster_tick(world->cluster);
}

static void heal(World *world)
{
    buffer_add_string(&world->trial->story, "the faults stop\n");
    cluster_heal(world->cluster);
    check_views(world, NULL, true);
    world->cluster->faults = world->faults;
}

static uint32_t any_site(World *world, const char *action)
{
    uint32_t site = random_below(&world->trial->random, world->cluster->sites.count);
    buffer_format(&world->trial->story, "s%u %s\n", site, action);
    return site;
}

typedef struct {
    Federation *federation;
    UpdateRequest request;
} Sending;

static void send_update(Arena *arena, void *context)
{
    const Sending *sending = context;
    federation_update(arena, sending->federation, &sending->request, NULL);
}

static Update random_update(World *world)
{
    Arena *arena = world->trial->arena;
    Random *random = &world->trial->random;
    Buffer marker = {.arena = arena}, tree = {.arena = arena};
    if (random_chance(random, 25))
        buffer_add_string(&marker, "db");
    else
        random_marker(&marker, random);
    buffer_format(&tree, "{%s: ", random_symbol(random));
    random_tree(&tree, random, 2);
    if (random_chance(random, 20)) {
        buffer_add_string(&tree, ", ");
        random_marker(&tree, random);
    }
    buffer_add_char(&tree, '}');
    uint32_t other = random_below(random, RANDOM_NAMES);
    if (random_chance(random, 25) && marker.at[marker.size - 1] != (char)('0' + other)) {
        buffer_format(&tree, "\n&n%u := ", other);
        random_tree(&tree, random, 1);
    }
    return (Update){buffer_text(&marker), buffer_text(&tree),
                    text_of(text_format(arena, "u%u", world->update_count++)), random_chance(random, 35)};
}

/* An update that fails may have been applied. It is sent again, with its id, once the faults stop. */
static void update_a_site(World *world)
{
    Trial *trial = world->trial;
    uint32_t site = any_site(world, "is updated");
    Update update = random_update(world);
    if (world->sites[site].removed)
        return;
    buffer_format(&trial->story, "%s %s %s\n", update.replace ? "replace" : "insert", update.marker.at,
                  update.tree.at);
    Texts earlier = current_files(world);
    vec_push(trial->arena, &world->sites[site].updates, update);
    Sending sending = {
        world->cluster->federation,
        {world->cluster->sites.at[site]->name, update.replace, update.marker, update.tree, update.id}};
    Error error;
    if (arena_try(arena_child(trial->arena), send_update, &sending, &error))
        return;
    buffer_format(&trial->story, "    fails: %s\n", error.message);
    expect_named_outage(trial, &error);
    check_views(world, &earlier, false);
    cluster_heal(world->cluster);
    send_update(arena_child(trial->arena), &sending);
    ((Tally *)trial->context)->retried++;
    heal(world);
}

static ClusterSite *reload_a_site(World *world)
{
    Trial *trial = world->trial;
    ClusterSite *site = world->cluster->sites.at[any_site(world, "loads other files")];
    Text source = random_sites(trial->arena, &trial->random, world->cluster->sites.count).at[0];
    buffer_add_text(&trial->story, source);
    cluster_reload(world->cluster, site, source.at);
    return site;
}

static void reload_and_notice(World *world)
{
    Texts earlier = current_files(world);
    const ClusterSite *site = reload_a_site(world);
    tick(world);
    SiteStatuses statuses = federation_sites(world->trial->arena, world->cluster->federation);
    bool heard = false;
    for (uint32_t i = 0; i < statuses.count; i++)
        heard |= strcmp(statuses.at[i].name, site->name) == 0 && statuses.at[i].state == SITE_UP;
    check_views(world, heard ? NULL : &earlier, false);
    if (!heard || random_chance(&world->trial->random, 50))
        heal(world);
}

static void restart_mediator(World *world)
{
    buffer_add_string(&world->trial->story, "the mediator restarts\n");
    cluster_restart_mediator(world->cluster);
    if (random_chance(&world->trial->random, 50))
        return;
    for (uint32_t count = 1 + random_below(&world->trial->random, 2); count--;)
        reload_a_site(world);
    check_views(world, NULL, false);
    heal(world);
}

static void join_or_leave(World *world)
{
    Cluster *cluster = world->cluster;
    uint32_t site = any_site(world, "joins or leaves");
    cluster_heal(cluster);
    Arena *scratch = arena_child(world->trial->arena);
    if (world->sites[site].removed)
        federation_add_site(scratch, cluster->federation, cluster->sites.at[site]->name,
                            &cluster->sites.at[site]->endpoint, false, NULL);
    else
        federation_remove_site(scratch, cluster->federation, cluster->sites.at[site]->name);
    world->sites[site].removed ^= true;
    check_views(world, NULL, false);
    heal(world);
}

static void crash_or_start_a_site(World *world)
{
    ClusterSite *site = world->cluster->sites.at[any_site(world, "stops or starts")];
    bool was_running = site->site != NULL;
    cluster_stop_site(site);
    if (!was_running || random_chance(&world->trial->random, 50))
        cluster_start_site(world->cluster, site);
}

/* The first view reads most of the data, so that most changes show. */
static void create_views(World *world)
{
    static const char *const BROAD[] = {"db", "&n0._*.a", "{&n1.(a|b)*, db.c}", "count(distinct db._*.b)"};
    Trial *trial = world->trial;
    for (uint32_t view = 0; view < 3; view++) {
        Text query = view ? random_query(trial->arena, &trial->random, view)
                          : text_of(random_choice(&trial->random, BROAD));
        vec_push(trial->arena, &world->views, query);
        buffer_format(&trial->story, "view v%u = %s\n", view, query.at);
        federation_create_view(arena_child(trial->arena), world->cluster->federation,
                               text_format(trial->arena, "v%u", view), query, false, NULL);
    }
}

static void check_random_history(Trial *trial)
{
    static void (*const EVENTS[])(World *) = {update_a_site,
                                              update_a_site,
                                              update_a_site,
                                              update_a_site,
                                              update_a_site,
                                              update_a_site,
                                              tick,
                                              tick,
                                              check_query,
                                              reload_and_notice,
                                              restart_mediator,
                                              crash_or_start_a_site,
                                              join_or_leave,
                                              check_query};
    Random *random = &trial->random;
    Texts files = random_sites(trial->arena, random, 1 + random_below(random, 5));
    World world = {trial, simulate_cluster(trial, &files, true), .faults = {.reorders = true}};
    create_views(&world);
    if (random_chance(random, 60))
        world.faults = random_faults(random);
    heal(&world);
    for (uint32_t i = 0; i < 12; i++) {
        random_choice(random, EVENTS)(&world);
        check_views(&world, NULL, false);
    }
    heal(&world);
}

static void views_are_right_or_stale_and_then_fresh(void **state)
{
    (void)state;
    Tally tally = {0};
    if (!try_seeds(80, check_random_history, &tally))
        return;
    print_message("%u fresh reads, %u after a change that showed; %u stale; %u updates sent again\n",
                  tally.fresh, tally.changed, tally.stale, tally.retried);
    assert_true(tally.fresh > 1000 && tally.changed > 100 && tally.stale > 100 && tally.retried > 10);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(views_are_right_or_stale_and_then_fresh)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
