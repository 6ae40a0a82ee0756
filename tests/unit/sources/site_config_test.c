#include "tests/support/source_files.h"

static void sites_are_discovered_by_stem(Arena *arena)
{
    Files *files = files_new(arena);
    files_put(files, "a.json", "1");
    files_put(files, "a.csv.gz", "");
    files_put(files, "b/c.json", "2");
    files_put(files, "README.md", "");
    SiteEntries sites = sites_read(arena, files->folder, NULL);
    assert_int_equal(sites.count, 2);
    assert_string_equal(sites.at[0].name, "a");
    assert_int_equal(sites.at[0].sources.count, 2);
    expect_data(files_load_sources(files, site_entry_read(arena, files->folder, "b").sources), "{c: 2}");
}

static void an_entry_has_sources_and_other_options(Arena *arena)
{
    Files *files = files_new(arena);
    files_put(files, "data/a.csv", "k|j\n1|2\n");
    const char *path =
        files_put(files, "agent.yaml",
                  "writable: true\nsources:\n  - {path: data/a.csv, as: t, input_format: csv, refresh: 2m}\n"
                  "  - postgres: \"dbname=crm password=hush\"\n    tables: [a, b]\n");
    SiteEntry site = site_entry_read(arena, path, NULL);
    assert_true(config_bool(arena, config_get(site.entry, "writable")));
    assert_true(sources_refresh_period(site.sources) == 60);
    assert_int_equal(site.sources.at[1].tables.count, 2);
    assert_string_equal(source_title(arena, &site.sources.at[1]), "PostgreSQL database crm");
    site.sources.count = 1;
    assert_true(sources_refresh_period(site.sources) == 120);
    expect_data(files_load_sources(files, site.sources), "{t: [{k: 1, j: 2}]}");
}

static void mistakes_have_their_line_and_the_nearest_name(Arena *arena)
{
    static const struct {
        const char *text;
        uint32_t line;
        const char *part;
    } CASES[] = {
        {"site:\n  a: {}\n", 1, "did you mean \"sites\"?"},
        {"sites:\n  a:\n    sorces: [a.csv]\n", 3, "did you mean \"sources\"?"},
        {"sites:\n  a:\n    sources: []\n    ref: x\n", 4, "belongs to a source"},
        {"sites:\n  a:\n    sources:\n      - path: a.csv\n        refs: x\n", 5, "did you mean \"ref\"?"},
        {"sites:\n  a:\n    sources:\n      - as: x\n", 4, "needs one of path"},
        {"sites:\n  a:\n    sources:\n      - path: a.csv\n        refresh: soon\n", 5, "60s"},
        {"sites:\n  a:\n    sources:\n      - path: a.csv\n        id: {k: {}}\n", 5, "needs quotes"},
        {"sites:\n  a: {sources: []}\n  a: {sources: []}\n", 3, "repeated"},
        {"sites:\n  a: b: c\n", 2, "bad YAML"},
    };
    Files *files = files_new(arena);
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        const char *path = files_put(files, "federation.yaml", CASES[i].text);
        Error error = expect_refusal(files, ".", ERROR_USAGE, CASES[i].line, CASES[i].part);
        assert_string_equal(error.file, path);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        arena_test(sites_are_discovered_by_stem),
        arena_test(an_entry_has_sources_and_other_options),
        arena_test(mistakes_have_their_line_and_the_nearest_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
