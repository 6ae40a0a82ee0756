#include "tests/support/unit.h"

#include "base/options.h"

static const OptionGroup OPTIONS = {"Options",
                                    (const Option[]){{"size", 's', "SIZE", "A size", "1K"},
                                                     {"wait-for", .value = "SECONDS", .help = "A time"},
                                                     {"tag", .value = "TEXT", .help = "Repeated"},
                                                     {"force", .help = "A switch"},
                                                     {0}}};

static int run_nothing(Arena *arena, CommandLine *line)
{
    (void)arena, (void)line;
    return 0;
}

static const Command COPY = {"copy", "FROM [TO]", .groups = {&OPTIONS}, .run = run_nothing};
static const Command LIST = {"list", .run = run_nothing};
static const Command PROGRAM = {"tool", .commands = (const Command *const[]){&COPY, &LIST, NULL}};

static CommandLine *parse(Arena *arena, const char *text)
{
    VEC(char *) words = {0};
    char *rest = text_format(arena, "tool %s", text);
    while (rest)
        vec_push(arena, &words, strsep(&rest, " "));
    return command_line_parse(arena, &PROGRAM, (int)words.count, words.at);
}

static void options_stand_anywhere_and_repeat(Arena *arena)
{
    CommandLine *line = parse(arena, "--tag list copy -1 --tag=b=c -s 2MB --force -- --force");
    assert_ptr_equal(line->command, &COPY);
    assert_string_equal(line->operands.at[0], "-1");
    assert_string_equal(line->operands.at[1], "--force");
    assert_int_equal(line->separator, 1);
    OptionTexts tags = option_texts(line, "tag");
    assert_int_equal(tags.count, 2);
    assert_string_equal(tags.at[0], "list");
    assert_string_equal(option_text(line, "tag"), "b=c");
    assert_int_equal(option_size(line, "size"), 2000000);
    assert_true(option_switch(line, "force"));
}

static void the_line_wins_over_the_file_and_the_file_over_the_preset(Arena *arena)
{
    CommandLine *line = parse(arena, "copy a --wait-for 250ms");
    assert_int_equal(option_size(line, "size"), 1024);
    command_line_configure(line, "size", "3", "tool.yaml", 1);
    command_line_configure(line, "wait_for", "5m", "tool.yaml", 2);
    assert_int_equal(option_size(line, "size"), 3);
    assert_true(option_seconds(line, "wait-for") == 0.25);
}

static void parse_and_read(Arena *arena, void *text)
{
    option_size(parse(arena, text), "size");
}

static void bad_lines_are_refused(Arena *arena)
{
    static const char *const CASES[][2] = {
        {"copy", "FROM is missing"},           {"copy a b c", "does not expect `c`"},
        {"copy a --size", "needs a value"},    {"copy a -s big", "--size needs a size"},
        {"--force list", "no option --force"}, {"copy a --force=maybe", "true or false"},
        {"--force", "no option --force"}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        Error error = expect_failure(arena, ERROR_USAGE, parse_and_read, (void *)CASES[i][0]);
        if (!strstr(error.message, CASES[i][1]))
            fail_test("%s: %s", CASES[i][0], error.message);
    }
}

static void configure_and_read(Arena *arena, void *key)
{
    CommandLine *line = parse(arena, "copy a");
    command_line_configure(line, key, "soon", "tool.yaml", 4);
    option_seconds(line, "wait-for");
}

static void a_fault_in_a_file_has_its_line(Arena *arena)
{
    Error error = expect_failure(arena, ERROR_USAGE, configure_and_read, "wait_for");
    assert_string_equal(error.file, "tool.yaml");
    assert_int_equal(error.line, 4);
    error = expect_failure(arena, ERROR_USAGE, configure_and_read, "wait_fro");
    assert_string_equal(error.hint, "did you mean `wait_for`?");
}

static void only_plain_quantities_are_read(Arena *arena)
{
    (void)arena;
    static const char *const BAD[] = {"", "-1", "nan", "inf", "0x10", " 1", "1x", "1e999", "K"};
    uint64_t bytes;
    double seconds;
    for (size_t i = 0; i < COUNT_OF(BAD); i++)
        assert_false(parse_size(BAD[i], &bytes) || parse_seconds(BAD[i], &seconds));
    assert_true(parse_size("1.5GiB", &bytes) && bytes == 3u << 29);
    assert_true(parse_seconds("2h", &seconds) && seconds == 7200);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        arena_test(options_stand_anywhere_and_repeat),
        arena_test(the_line_wins_over_the_file_and_the_file_over_the_preset),
        arena_test(bad_lines_are_refused),
        arena_test(a_fault_in_a_file_has_its_line),
        arena_test(only_plain_quantities_are_read),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
