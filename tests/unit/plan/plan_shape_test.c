/* Which form a query gets, how small its program is, and what `explain` says of it. */
#include "tests/support/one_process.h"
#include "tests/support/plain_program.h"

#define RENAMED                                                                                              \
    "let sfun f({name: $t}) = {title: f($t)} | f({depends: $t}) = {needs: f($t)} | f({$l: $t}) = {$l: "      \
    "f($t)} in "

static Text view_named(void *context, Text name)
{
    (void)context;
    if (text_is(name, "renamed"))
        return text_of(RENAMED "f(db)");
    if (text_is(name, "pairs"))
        return text_of("select {pair: {n: $n, s: $s}} where {node: {name: $n, section: $s}} in db");
    return (Text){0};
}

static Plan *plan_of(Arena *arena, const char *query)
{
    return plan_query(arena, query_parse(arena, text_of(query), NULL, 0),
                      &(PlanOptions){.virtual_view = view_named});
}

static void expect_explained(Arena *arena, const Plan *plan, const char *phrase)
{
    Buffer out = {.arena = arena};
    plan_explain(&out, plan);
    if (!text_contains(buffer_text(&out), text_of(phrase)))
        fail_test("`%s` is missing from:\n%s", phrase, out.at);
}

static void positive_queries_are_direct_with_few_states(Arena *arena)
{
    static const struct {
        const char *query;
        uint32_t states;
    } CASES[] = {
        {"&x.depends*.name", 3},
        {"&x.(depends|recommends)*.name", 3},
        {"(&x union &y).depends*.name union &z.depends*.name", 3},
        {"select $n where {node: {name: $n, depends+.name: \"libssl3\"}} in db", 7},
        {"select $n where {node: {section: \"games\", depends+.name: $n}} in db", 7},
        {"select {$l: $t.name} where {$l: $t} in db, isstring($l) or $l = 3", 3},
        {"[&x.depends*.name]", 2},
        {"traverse db giving $x case {a: _} then $x := {b: $x} case {$l: _} then $x := {$l: $x}", 2},
        {RENAMED "f(db)._*.name", 0},
        {"{a: 1, b: [2, 3]}", 0},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        const Plan *plan = plan_of(arena, CASES[i].query);
        if (plan->program.form != FORM_DIRECT || plan->program.states.count != CASES[i].states)
            fail_test("%s: %s, with %u states", CASES[i].query, plan->reason, plan->program.states.count);
    }
}

static void other_queries_say_why_they_are_projected(Arena *arena)
{
    static const char *const CASES[][2] = {
        {"select $n where {a: {k: $k}} in db, {b: {k: $k, n: $n}} in db", "joins on a variable"},
        {"select $x where {a: $x} in db, not {b: _} in $x", "data being absent"},
        {"select {x: $x, y: $y} where {a: $x, b: $y} in db", "template combines"},
        {"select $x where {a: $x} in db order by $x", "orders or limits"},
        {"count(db.a)", "told apart by count(db.a)"},
        {"db.a except db.b", "compares whole trees"},
        {"route(&x, a, {b: 1}, b)", "shortest route"},
        {"view(stored).a", "View stored: materialised"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        const Plan *plan = plan_of(arena, CASES[i][0]);
        assert_int_equal(plan->program.form, FORM_PROJECTION);
        expect_explained(arena, plan, CASES[i][1]);
    }
}

static void views_are_fused_or_said_not_to_be(Arena *arena)
{
    expect_explained(arena, plan_of(arena, "view(renamed).node.title"), "View renamed: fused");
    expect_explained(arena, plan_of(arena, "count(view(renamed).node)"), "View renamed: fused");
    expect_explained(arena, plan_of(arena, RENAMED "f(db).node.title"), "Function f: fused");
    expect_explained(arena, plan_of(arena, "view(pairs).pair.n"), "View pairs: evaluated as a let");
}

static void only_what_matches_is_shipped(Arena *arena)
{
    static const struct {
        const char *query;
        uint32_t edges;
    } CASES[] = {
        {"select $n where {node: {name: $n, depends+.name: \"c\"}} in db", 2},
        {"select $n where {node: {title: $n, needs+.title: \"c\"}} in view(renamed)", 2},
        {"select $n where {node: {section: \"x\", name: $n}} in db order by $n", 5},
        {"select $n where {node: {section: \"x\", title: $n}} in view(renamed) order by $n", 5},
        {"select $n where {pair: {s: \"x\", n: $n}} in view(pairs)", 5},
        {"select $p.name where $p in db.node, $p.section = \"x\" limit 1", 5},
        {"route(&a, depends, {name: \"c\"}, name)", 8},
        {"[$x.n for $x in db.list if $x.n > 1]", 4},
        {"max(db.node.name)", 12},
    };
    Text file = text_of("{node: &a, node: &b, node: &c, node: &d, list: [{n: 1}, {n: 2}, {n: 0}]}"
                        "&a := {name: \"a\", section: \"x\", depends: &b, depends: &d, text: {long: 1}}"
                        "&b := {name: \"b\", section: \"y\", depends: &c, text: {long: 2}}"
                        "&c := {name: \"c\", section: \"y\"} &d := {name: \"d\", section: \"y\"}");
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        PlainRun run =
            plain_run(plan_of(arena, CASES[i].query), database_of_files(arena, &file, 1), OUTPUT_UNQL, NULL);
        if (run.edges_shipped != CASES[i].edges)
            fail_test("%s ships %u edges", CASES[i].query, run.edges_shipped);
    }
}

static void a_view_has_no_guards(Arena *arena)
{
    const Query *query = query_parse(arena, text_of("select $n where {a: {b: 1, c: $n}} in db"), NULL, 0);
    const Program *program = &plan_query(arena, query, &(PlanOptions){.for_view = true})->program;
    assert_int_equal(program->form, FORM_PROJECTION);
    assert_int_equal(program->states.count, 4);
    for (uint32_t i = 0; i < program->states.count; i++)
        assert_int_equal(program->states.at[i].kind, STATE_WALK);
}

static void expect_same_answer(Arena *arena, const Plan *plan, Text query)
{
    Text file = text_of("{k0: {a: &x}, k5: {a: {b: 1}}, a: &x} &x := {a: &x, b: 2}");
    Text expected = one_process_answer(database_of_files(arena, &file, 1), query, NULL, OUTPUT_UNQL);
    assert_string_equal(plain_run(plan, database_of_files(arena, &file, 1), OUTPUT_UNQL, NULL).answer.at,
                        expected.at);
}

static void too_many_states_fall_back_to_reading_whole(Arena *arena)
{
    Buffer query = {.arena = arena};
    for (uint32_t path = 0; path < 6; path++) {
        buffer_format(&query, "%sdb.k%u", path ? " union " : "", path);
        for (uint32_t step = 0; step < 900; step++)
            buffer_add_string(&query, ".a");
        buffer_format(&query, ".(b|end%u)", path);
    }
    const Plan *plan = plan_of(arena, buffer_text(&query).at);
    expect_explained(arena, plan, "past the limit of 4096 automaton states");
    expect_same_answer(arena, plan, buffer_text(&query));
}

static void fusion_that_would_explode_is_left_out(Arena *arena)
{
    Buffer query = {.arena = arena};
    buffer_add_string(&query, "let $v0 = db.k5 in ");
    for (uint32_t i = 0; i < 40; i++)
        buffer_format(&query, "let $v%u = {a: $v%u, b: $v%u} in ", i + 1, i, i);
    buffer_add_string(&query, "$v40");
    const Plan *plan = plan_of(arena, buffer_text(&query).at);
    expect_explained(arena, plan, "its direct form would be too large");
    expect_same_answer(arena, plan, buffer_text(&query));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        arena_test(positive_queries_are_direct_with_few_states),
        arena_test(other_queries_say_why_they_are_projected),
        arena_test(views_are_fused_or_said_not_to_be),
        arena_test(only_what_matches_is_shipped),
        arena_test(a_view_has_no_guards),
        arena_test(too_many_states_fall_back_to_reading_whole),
        arena_test(fusion_that_would_explode_is_left_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
