#include "tests/support/unit.h"

#include "tests/support/queries.h"

static void assert_file_holds(Arena *arena, const char *name, uint32_t least_count)
{
    Cases cases = cases_read(arena, name);
    assert_true(cases.count >= least_count);
    for (uint32_t i = 0; i < cases.count; i++)
        assert_case_holds(arena, &cases.at[i]);
}

static void core_cases_hold(Arena *arena)
{
    assert_file_holds(arena, "cases.txt", 45);
}

static void ordered_cases_hold(Arena *arena)
{
    assert_file_holds(arena, "cases-ordered.txt", 11);
}

static void corner_cases_hold(Arena *arena)
{
    assert_file_holds(arena, "constructs.txt", 20);
}

int main(void)
{
    const struct CMUnitTest tests[] = {arena_test(core_cases_hold), arena_test(ordered_cases_hold),
                                       arena_test(corner_cases_hold)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
