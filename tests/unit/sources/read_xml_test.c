#include "tests/support/source_files.h"

static void elements_have_attributes_children_and_text(Arena *arena)
{
    expect_file(
        arena, "a.xml",
        "<a xmlns=\"u:a\" xmlns:d=\"u:d\" n=\"1 &amp; &#50;\" d:k=\"\">\n  <b>\n    7\n  </b><!-- c --><b/>"
        "<d:p>Hi <i>you</i> &lt;<![CDATA[&]]></d:p>\n</a>",
        "{a: {@xmlns: \"u:a\", \"@xmlns:d\": \"u:d\", @n: \"1 & 2\", \"@d:k\": \"\", b: \"7\", b: {},"
        " \"d:p\": {\"Hi \", i: \"you\", \" <&\"}}}");
}

static void the_declared_encoding_is_used(Arena *arena)
{
    expect_file(arena, "a.xml", "<?xml version='1.0' encoding='ISO-8859-2'?><a>\xB3</a>", "{a: \"ł\"}");
    expect_file(arena, "a.xml", "<?xml version='1.0' encoding='UTF-16'?><a>ł</a>", "{a: \"ł\"}");
}

static void internal_entities_expand(Arena *arena)
{
    expect_file(arena, "a.xml",
                "<!DOCTYPE a SYSTEM \"absent.dtd\" [<!ENTITY n \"Ann\"><!ENTITY b \"<b>&n;!</b>\"><!ENTITY "
                "unused SYSTEM \"x\">]>"
                "<a k=\"&n;\">&b;<c>&n;&n;&b;</c></a>",
                "{a: {@k: \"Ann\", b: \"Ann!\", c: {\"AnnAnn\", b: \"Ann!\"}}}");
}

static void external_entities_are_never_read(Arena *arena)
{
    Files *files = files_new(arena);
    const char *secret = files_put(files, "secret.dtd", "<!ENTITY s \"secret\">");
    expect_bad_file(arena, "a.xml",
                    text_format(arena, "<!DOCTYPE a [<!ENTITY s SYSTEM \"%s\">]>\n<a>&s;</a>", secret), 2,
                    "external");
    expect_bad_file(arena, "a.xml", text_format(arena, "<!DOCTYPE a SYSTEM \"%s\">\n<a>&s;</a>", secret), 2,
                    "not defined");
    expect_bad_file(
        arena, "a.xml",
        text_format(arena, "<!DOCTYPE a [<!ENTITY %% p SYSTEM \"%s\"> %%p;]>\n<a>&s;</a>", secret), 2,
        "not defined");
}

static void entities_cannot_swell_a_file(Arena *arena)
{
    Buffer nested = {.arena = arena};
    buffer_add_string(&nested, "<!DOCTYPE a [<!ENTITY e0 \"lol\">");
    for (int i = 1; i < 10; i++)
        buffer_format(&nested, "<!ENTITY e%d \"%s\">", i,
                      repeated(arena, text_format(arena, "&e%d;", i - 1), 10));
    const char *head = text_format(arena, "%s<!ENTITY big \"%s\">]>\n", buffer_text(&nested).at,
                                   repeated(arena, "x", 50000));
    const char *const bodies[] = {"<a>&e9;</a>", "<a k='&e9;'/>",
                                  text_format(arena, "<a>%s</a>", repeated(arena, "&big;", 50000)),
                                  text_format(arena, "<a>%s</a>", repeated(arena, "<b k='&big;'/>", 50000))};
    for (size_t i = 0; i < COUNT_OF(bodies); i++)
        expect_bad_file(arena, "a.xml", text_format(arena, "%s%s", head, bodies[i]), 2, "limit");
}

static void bad_xml_has_its_line(Arena *arena)
{
    expect_bad_file(arena, "a.xml", "<a>\n<b></c>\n</a>", 2, "mismatch");
    expect_bad_file(arena, "a.xml", "<a>\n<b>cut", 2, "ends too soon");
    expect_bad_file(arena, "a.xml", "<a/>\n<b/>", 2, "Extra content");
    expect_bad_file(arena, "a.xml", "", 1, "bad XML");
    expect_bad_file(arena, "a.xml", repeated(arena, "<a>", 100000), 1, "limit");
    expect_bad_file(arena, "a.xml", text_format(arena, "<a %s/>", repeated(arena, "k='1' ", 20000)), 1,
                    "limit");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        arena_test(elements_have_attributes_children_and_text),
        arena_test(the_declared_encoding_is_used),
        arena_test(internal_entities_expand),
        arena_test(external_entities_are_never_read),
        arena_test(entities_cannot_swell_a_file),
        arena_test(bad_xml_has_its_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
