#include "tests/support/source_files.h"

static void a_page_has_its_title_text_and_links(Arena *arena)
{
    expect_file(arena, "a.html",
                "<title>A &amp; B</title><style>p {}</style><p>One<p>t<b>w</b>o <a href=\"#top\">x</a>"
                "<script>no()</script> <a href=\"https://h/p?q=1#f\">y</a>",
                "{page: {\"a.html\", title: \"A & B\", text: \"One two x y\", link: \"https://h/p?q=1\"}}");
    expect_file(arena, "a.htm", "<title>Zo\xEB</title>", "{page: {\"a.htm\", title: \"Zoë\", text: \"\"}}");
}

static void links_cross_folders_and_form_cycles(Arena *arena)
{
    Files *files = files_new(arena);
    files_put(files, "one/index.html", "<a href=\"../two/x/my%20page.html?v=2\"></a>");
    files_put(files, "two/x/my page.html", "<a href=\"../../one/\"></a><a href=\"/gone.html\"></a>");
    const char *expected =
        "{page: &a, page: &b} &a := {\"one/index.html\", title: \"\", text: \"\", link: &b}"
        " &b := {\"two/x/my page.html\", title: \"\", text: \"\", link: &a, link: \"two/gone.html\"}";
    expect_data(files_load(files, "."), expected);
    expect_data(files_load(files, "two one"), expected);
}

static void a_base_url_gives_pages_their_addresses(Arena *arena)
{
    Files *files = files_new(arena);
    files_put(files, "site/x/a.html", "<a href=\"/docs/x/a.html\"></a><a href=\"../../../b.html\"></a>");
    expect_data(files_load(files, "site --base-url=https://h/docs"),
                "{page: &a} &a := {\"https://h/docs/x/a.html\", title: \"\", text: \"\", link: &a, link: "
                "\"https://h/b.html\"}");
}

static void a_very_deep_page_is_refused(Arena *arena)
{
    expect_bad_file(arena, "a.html", repeated(arena, "<div>", 100000), 1, "limit");
    expect_bad_file(arena, "a.html", repeated(arena, "<span/>", 100000), 1, "limit");
    expect_bad_file(arena, "a.html", repeated(arena, "<table><td>", 100000), 1, "limit");
    expect_file(arena, "a.html", repeated(arena, "<p><li><div><br></div><svg><path/></svg>", 3000),
                "{page: {\"a.html\", title: \"\", text: \"\"}}");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        arena_test(a_page_has_its_title_text_and_links),
        arena_test(links_cross_folders_and_form_cycles),
        arena_test(a_base_url_gives_pages_their_addresses),
        arena_test(a_very_deep_page_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
