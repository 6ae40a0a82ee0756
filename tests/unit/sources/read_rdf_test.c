#include "tests/support/source_files.h"

static void subjects_are_named_nodes(Arena *arena)
{
    expect_file(
        arena, "a.nt", "<u:a> <u:p> <u:b> .\n<u:b> <u:p> <u:c> .\r\n# note\n<u:a> <u:q> \"x\" .",
        "{node: &a, node: &b} &a := {\"u:a\", <u:p>: &b, <u:q>: \"x\"} &b := {\"u:b\", <u:p>: \"u:c\"}");
    expect_file(arena, "a.nt", "", "{}");
    expect_file(arena, "a.ttl", "# nothing\n", "{}");
}

static void mentioning_an_iri_does_not_define_it(Arena *arena)
{
    Files *files = files_new(arena);
    files_put(files, "a.nt", "<u:a> <u:p> <u:b> .\n");
    Database *database = files_load(files, "a.nt");
    assert_int_equal(database->names.count, 2);
    assert_true(database->names.at[0].defined);
    assert_false(database->names.at[1].defined);
}

static void literals_are_typed(Arena *arena)
{
    expect_file(arena, "a.ttl",
                "@prefix x: <http://www.w3.org/2001/XMLSchema#> . @prefix : <u:> .\n"
                ":a :p +07, .5, 1.E2, true, \"0\"^^x:boolean, \"s\"^^x:string, \"hi\"@en, \"INF\"^^x:double, "
                "\"7\"^^:t .",
                "{node: {\"u:a\", <u:p>: 7, <u:p>: 0.5, <u:p>: 100, <u:p>: true, <u:p>: false, <u:p>: \"s\","
                " <u:p>: {\"hi\", @lang: \"en\"}, <u:p>: {\"7\", @type: \"u:t\"},"
                " <u:p>: {\"INF\", @type: \"http://www.w3.org/2001/XMLSchema#double\"}}}");
}

static void relative_iris_follow_the_base(Arena *arena)
{
    expect_file(arena, "a.ttl", "@base <http://h/a/b> . @prefix p: <../p#> . <#me> p:q <c/../d> .",
                "{node: {\"http://h/a/b#me\", <http://h/p#q>: \"http://h/a/d\"}}");
}

static Text blank_value(Database *database, uint32_t index)
{
    Edges edges = graph_edges(database->graph, graph_edges(database->graph, database->root).at[index].target);
    Label first = graph_label(database->graph, edges.at[0].label);
    return label_text(first.kind == LABEL_STRING ? first : graph_label(database->graph, edges.at[1].label));
}

static void a_blank_node_has_one_value_wherever_it_is_loaded(Arena *arena)
{
    Files *here = files_new(arena), *there = files_new(arena);
    files_put(here, "one/a.nt", "_:b <u:p> <u:o> .\n");
    files_put(here, "two/a.nt", "_:b <u:p> <u:o> .\n");
    files_put(there, "two/a.nt", "_:b <u:p> <u:o> .\n");
    Database *both = files_load(here, ".");
    Database *site = files_load_sources(there, files_sources(there, "two", SOURCES_OF_SITE));
    assert_false(text_equal(blank_value(both, 0), blank_value(both, 1)));
    assert_true(text_equal(blank_value(both, 1), blank_value(site, 0)));
}

static void bad_rdf_has_its_line(Arena *arena)
{
    const char *good = "<u:a> <u:p> <u:b> .\n";
    const char *const lines[] = {"<u:a> <u:p> .\n<u:a> <u:p> <u:c> .\n",
                                 "<u:a> <u:p> <u:b>",
                                 "<u:a> <u:p> \"x",
                                 "<u:a> <u:p",
                                 "<u:a>",
                                 "<u:a> <u:p> ",
                                 "oops\n",
                                 "} <u:a> <u:p> <u:b> .\n",
                                 "<u:a b> <u:p> <u:b> .\n"};
    for (size_t i = 0; i < COUNT_OF(lines); i++) {
        expect_bad_file(arena, "a.nt", text_format(arena, "%s%s", good, lines[i]), 2, "");
        expect_bad_file(arena, "a.ttl", text_format(arena, "%s%s", good, lines[i]), 2, "");
    }
    expect_bad_file(arena, "a.nt", "<u:a> <u:p> \"\\uD800\" .", 1, "surrogate");
    expect_bad_file(arena, "a.ttl", "\n\nex:a <u:p> 1 .", 3, "not declared");
    expect_bad_file(arena, "a.ttl",
                    text_format(arena, "\n<u:a> <u:p> %s", repeated(arena, "[ <u:p> (", 50000)), 2, "limit");
}

static void brackets_in_text_are_not_nesting(Arena *arena)
{
    const char *brackets = repeated(arena, "[(", 600);
    expect_file(arena, "a.ttl",
                text_format(arena, "# %s\n<u:a> <u:p> \"\"\" \"%s\"\"\" .", brackets, brackets),
                text_format(arena, "{node: {\"u:a\", <u:p>: \" \\\"%s\"}}", brackets));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        arena_test(subjects_are_named_nodes),
        arena_test(mentioning_an_iri_does_not_define_it),
        arena_test(literals_are_typed),
        arena_test(relative_iris_follow_the_base),
        arena_test(a_blank_node_has_one_value_wherever_it_is_loaded),
        arena_test(bad_rdf_has_its_line),
        arena_test(brackets_in_text_are_not_nesting),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
