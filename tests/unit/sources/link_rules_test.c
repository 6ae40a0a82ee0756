#include "tests/support/source_files.h"

static void a_reference_keeps_its_value_and_gains_the_record(Arena *arena)
{
    Files *files = files_new(arena);
    files_put(files, "a.csv", "id,name\n7,Ann\n");
    files_put(files, "b.json", "[{\"by\": \"7\", \"in\": {\"by\": [7, 8, null]}}, {\"by\": \"\"}]");
    expect_data(files_load(files, "a.csv b.json --id=id=author/{} --ref=by=author/{}"),
                "{a: [&a], b: [{by: {\"7\", &a}, in: {by: [{7, &a}, 8, null]}}, {by: \"\"}]} &a := {id: 7, "
                "name: \"Ann\"}");
    assert_int_equal(files->warnings.size, 0);
}

static void records_of_one_name_are_one_node(Arena *arena)
{
    Files *files = files_new(arena);
    files_put(files, "a.json",
              "[{\"id\": 1, \"x\": 1}, {\"id\": 1, \"alias\": \"one\"}, {\"alias\": \"one\", \"y\": 2}]");
    const char *expected = "{a: [&a, &a, &a]} &a := {id: 1, x: 1, alias: \"one\", y: 2}";
    expect_data(files_load(files, "a.json --id=id --id=alias"), expected);
    expect_data(files_load(files, "a.json --id=alias --id=id"), expected);
}

static void templates_and_fields_take_paths(Arena *arena)
{
    Files *files = files_new(arena);
    files_put(files, "a.yaml",
              "kind: Group\nmeta: {name: t}\n---\nkind: App\nmeta: {name: t}\nspec: {owner: t}\n");
    expect_data(files_load(files, "a.yaml --id=meta.name={kind|lower}:{} --ref=spec.owner=group:{meta.name}"),
                "{a: [&g, {kind: \"App\", meta: {name: \"t\"}, spec: {owner: {\"t\", &g}}}]} &g := {kind: "
                "\"Group\", meta: {name: \"t\"}}");
}

static void repeated_xml_elements_each_refer(Arena *arena)
{
    Files *files = files_new(arena);
    files_put(files, "a.xml", "<r><to>y</to><to>x</to><p id=\"x\"><to>x</to></p></r>");
    expect_data(files_load(files, "a.xml --id=@id --ref=to --as=."),
                "{r: {to: \"y\", to: {\"x\", &p}, p: &p}} &p := {@id: \"x\", to: {\"x\", &p}}");
}

static void refs_point_within_and_across_files(Arena *arena)
{
    Files *files = files_new(arena);
    files_put(files, "spec/a.json",
              "{\"s\": {\"$ref\": \"#\"}, \"t\": {\"$ref\": \"../common/b.yaml#/x~1y/0\"}, \"u\": {\"$ref\": "
              "\"http://h/c\"}}");
    files_put(files, "common/b.yaml", "x/y: [{k: 1}]");
    expect_data(
        files_load(files, "spec common --follow-refs"),
        "{a: &a, b: {\"x/y\": [{k: 1}]}} &a := {s: {\"$ref\": \"#\", &a}, u: {\"$ref\": \"http://h/c\"},"
        " t: {\"$ref\": \"../common/b.yaml#/x~1y/0\", k: 1}}");
    Database *site = files_load_sources(files, files_sources(files, "common --follow-refs", SOURCES_OF_SITE));
    assert_int_not_equal(database_find(site, text_of("common/b.yaml#/x~1y/0")), EMPTY_NODE);
}

static void a_rule_that_matches_nothing_is_reported(Arena *arena)
{
    Files *files = files_new(arena);
    files_put(files, "a.csv", "customer_id,region\n1,n\n");
    files_put(files, "federation.yaml",
              "sites:\n  a:\n    sources:\n      - path: a.csv\n        ref: {custmer_id: \"c/{}\"}\n        "
              "id: \"customer_id={regoin}/{}\"\n");
    files_load(files, ".");
    expect_warning(files, "5: the rule ref custmer_id matches nothing: no record has the field "
                          "\"custmer_id\": did you mean \"customer_id\"?");
    expect_warning(files, "6: the rule id customer_id matches nothing: its records lack the field "
                          "\"regoin\": did you mean \"region\"?");
    expect_refusal(files, "a.csv --id=a={", ERROR_USAGE, 0, "template");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        arena_test(a_reference_keeps_its_value_and_gains_the_record),
        arena_test(records_of_one_name_are_one_node),
        arena_test(templates_and_fields_take_paths),
        arena_test(repeated_xml_elements_each_refer),
        arena_test(refs_point_within_and_across_files),
        arena_test(a_rule_that_matches_nothing_is_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
