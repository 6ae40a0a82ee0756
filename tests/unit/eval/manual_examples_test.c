/* Runs the examples in the docs. A block fenced as `unql data` is the database for what follows. In a block
 * fenced as `unql`, each query ends at a line `# => ANSWER`, whose answer may go on in more comment lines. */
#include "tests/support/unit.h"

#include "tests/support/queries.h"

static const char ARROW[] = "# => ";

static Text between(Arena *arena, const char *start, const char *end)
{
    return text_copy(arena, (Text){start, end - start});
}

/* Returns how many examples the block has. */
static uint32_t run_block(Arena *arena, Case example, const char *block)
{
    uint32_t count = 0;
    for (const char *arrow; (arrow = strstr(block, ARROW)); count++) {
        example.query = between(arena, block, arrow);
        Buffer answer = {.arena = arena};
        for (block = arrow + strlen(ARROW); *block != '\n' || block[1] == '#'; block += 1 + (*block == '\n'))
            buffer_add_char(&answer, *block);
        example.answer = text_is(buffer_text(&answer), "error") ? (Text){0} : buffer_text(&answer);
        assert_case_holds(arena, &example);
    }
    if (block[strspn(block, "\n")])
        fail_test("this example has no answer: %s", block);
    return count;
}

static uint32_t run_page(Arena *arena, const char *name)
{
    static const char FENCE[] = "```unql";
    Case example = {0};
    uint32_t count = 0;
    for (const char *at = cases_read_file(arena, text_format(arena, TESTS_DIR "/../docs/%s", name)).at;
         (at = strstr(at, FENCE));) {
        bool is_data = at[strlen(FENCE)] == ' ';
        const char *start = strchrnul(at, '\n');
        at = strstr(start, "```");
        if (!at)
            fail_test("%s has a fence that is never closed", name);
        Text block = between(arena, start, at);
        if (is_data) {
            example.files.count = 0;
            vec_push(arena, &example.files, block);
        } else {
            count += run_block(arena, example, block.at);
        }
    }
    return count;
}

static void the_reference_is_right(Arena *arena)
{
    assert_true(run_page(arena, "language.md") >= 30);
}

static void the_cookbook_is_right(Arena *arena)
{
    assert_true(run_page(arena, "cookbook.md") >= 50);
}

int main(void)
{
    const struct CMUnitTest tests[] = {arena_test(the_reference_is_right), arena_test(the_cookbook_is_right)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
