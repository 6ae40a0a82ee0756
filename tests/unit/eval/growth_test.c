/* Queries on data large enough for tables, indexes and memos. Each must give the right number, and its count
 * of steps, which no clock affects, must follow the size of the data. */
#include "tests/support/unit.h"

#include "tests/support/queries.h"

enum { SMALL = 200, LARGE = 4 * SMALL };

/* User i is in team i mod 4. Orders name the even users, as text. The packages are a chain into a loop. */
static Database *sample(Arena *arena, int size)
{
    Buffer text = {.arena = arena};
    for (int i = 0; i < size; i++) {
        buffer_format(&text, "{user: {id: %d, team: %d, pair: %d, org: &org}, by_id: {\"%d\": true}}", i,
                      i % 4, i / 2, i);
        buffer_format(&text, "{order: {n: %d, user: \"%d.0\"}} &org := {member: {id: %d}}", i, i / 2 * 2,
                      2 * i);
        buffer_format(&text, "{package: &p%d} &p%d := {id: %d, needs: &p%d}", i, i, i,
                      i + 1 < size ? i + 1 : size / 2);
        buffer_format(&text, "{list: {[%d]: %d}}", i, size - i);
    }
    return database_of_text(arena, buffer_text(&text).at);
}

/* The answer is `halves` times half of the size, plus `extra`. */
static const struct {
    const char *query;
    int halves, extra;
} JOBS[] = {
    {"count(select $n where {user: {id: $i}, order: {user: $i, n: $n}} in db)", 2, 0},
    {"count(select 1 where $u in db.user, $o in db.order, $u.id = $o.user)", 2, 0},
    {"count(select 1 where $a in db.user, $b in db.user, $a.team = $b.team, $a.pair = $b.pair)", 2, 0},
    {"count(select 1 where $a in db.user, $b in db.user, $a.id = $b.id or $b.pair = $a.pair)", 4, 0},
    {"count(select 1 where $a in db.user, $b in db.user, equal($a.pair, $b.pair))", 4, 0},
    {"count(select 1 where $a in db.user, $b in db.package, $o in db.order, $o.user = $a.id, $o.n = $b.id)",
     2, 0},
    {"count((select $b.id where $a in db.user, $b in db.user, $a.team = $b.team))", 2, 0},
    {"count(select 1 where $u in db.user, not ($o in db.order and $o.user = $u.id))", 1, 0},
    {"count(select 1 where {user.id: $i} in db, not {order.user: $i} in db)", 1, 0},
    {"count(select 1 where {user.id: $i} in db, not {order: {user: $i, n: _}} in db)", 1, 0},
    {"sum(select count(select 1 where {user: {pair: $p}} in db) where {user.pair: $p} in db)", 2, 0},
    {"max(select count(select $v where $v in db.user, $v.team = $u.team) * 2 where $u in db.user)", 1, 0},
    {"count(select 1 where $u in db.user, $u.org.member.id = $u.id)", 1, 0},
    {"count(select 1 where $u in db.user, $u.org._.id = $u.id)", 1, 0},
    {"count(select 1 where $u in db.user, $u.id < db.order.user)", 2, -2},
    {"count(select 1 where $u in db.user, $u.id > avg(db.user.id))", 1, 0},
    {"count(select 1 where {user.id: $i} in db, $all in (db.by_id), {$i: true} in $all)", 2, 0},
    {"let $all = db.by_id in count(select 1 where {user.id: $i} in db, $all.$i = true)", 2, 0},
    {"count(select $i where {package: {id: $i, needs+.id: 50}} in db)", 0, 50},
    {"count(select 1 where $p in db.package, not $p.needs*.id = -1)", 2, 0},
    {"count((select $p.id where $p in db.package, $q in $p.needs+, $q.id = 50))", 0, 50},
    {"count((select $i where {package: {id: _, needs+.id: $i}} in db))", 2, -1},
    {"count(select 1 where $all in (db._), {user.id: $i} in db, {_*.n: $i} in $all)", 2, 0},
    {"count((db._*.id))", 3, 0},
    {"let sfun copy({$l: $t}) = {$l: copy($t)} in count(copy(db).package)", 2, 0},
    {"count(route(&p0, needs, {needs.needs.id: 50}, id))", 0, 49},
    {"[$x for $x in db.list order by $x][0]", 0, 1},
    {"count(sublists(db.list, _* -1 | _* 7 6 start | _ 5))", 0, 1},
};

static uint64_t steps_for(Arena *arena, Database *database, size_t job, int size)
{
    uint64_t steps;
    const Query *query = query_parse(arena, text_of(JOBS[job].query), NULL, 0);
    eval_query_counted(query, &(EvalInput){.database = database}, SHAPE_TREE, &steps);
    assert_gives(database, JOBS[job].query,
                 text_format(arena, "%d", JOBS[job].halves * size / 2 + JOBS[job].extra));
    return steps;
}

static void work_follows_the_size_of_the_data(Arena *arena)
{
    Database *small = sample(arena, SMALL), *large = sample(arena, LARGE);
    for (size_t job = 0; job < COUNT_OF(JOBS); job++) {
        uint64_t few = steps_for(arena, small, job, SMALL), many = steps_for(arena, large, job, LARGE);
        if (many > 5 * few)
            fail_test("%s takes %lu steps, and %lu on four times the data", JOBS[job].query, few, many);
    }
}

static void repeated_matches_take_no_more_memory(Arena *arena)
{
    Database *database = sample(arena, SMALL);
    uint32_t nodes = database->graph->nodes.count;
    assert_gives(database, "count((select {p: {a: $a.team, b: $b.team}} where $a in db.user, $b in db.user))",
                 "16");
    assert_true(database->graph->nodes.count - nodes < 100);
}

static void a_long_query_can_be_cancelled(Arena *arena)
{
    Database *database = sample(arena, LARGE);
    atomic_bool cancelled = true;
    arena_watch(arena, &cancelled, 0);
    query_error(database, "count(select 1 where {user: $a, user: $b, user: $c, user: $d} in db)",
                ERROR_CANCELLED);
    arena_watch(arena, NULL, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {arena_test(work_follows_the_size_of_the_data),
                                       arena_test(repeated_matches_take_no_more_memory),
                                       arena_test(a_long_query_can_be_cancelled)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
