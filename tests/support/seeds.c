#include "tests/support/seeds.h"

#include <stdlib.h>

typedef struct {
    Trial trial;
    void (*property)(Trial *trial);
} SeedRun;

static void run_property(Arena *arena, void *context)
{
    SeedRun *run = context;
    (void)arena;
    run->property(&run->trial);
}

static void try_seed(unsigned long seed, void (*property)(Trial *trial), void *context, bool tells_story)
{
    Arena *arena = arena_new(0);
    SeedRun run = {{arena, {seed << 20}, {.arena = arena}, context, seed}, property};
    Error error;
    bool passed = arena_try(arena, run_property, &run, &error);
    if (!passed || tells_story)
        fprintf(stderr, "%s", buffer_text(&run.trial.story).at);
    arena_free(arena);
    if (!passed) {
        error_print(&error, "trial");
        fail_test("failed; replay with UNQL_SEED=%lu", seed);
    }
}

bool try_seeds(uint32_t count, void (*property)(Trial *trial), void *context)
{
    const char *one = getenv("UNQL_SEED"), *many = getenv("UNQL_SEEDS");
    unsigned long first = 1, last = count;
    if (one) {
        first = last = strtoul(one, NULL, 10);
    } else if (many) {
        const char *dash = strchr(many, '-');
        first = dash ? strtoul(many, NULL, 10) : 1;
        last = strtoul(dash ? dash + 1 : many, NULL, 10);
    }
    for (unsigned long seed = first; seed <= last; seed++)
        try_seed(seed, property, context, one != NULL);
    return !one && !many;
}

void trial_expect_same(Trial *trial, const char *what, Text actual, Text expected)
{
    if (text_equal(actual, expected))
        return;
    buffer_add_string(&trial->story, "---- expected\n");
    buffer_add_text(&trial->story, expected);
    buffer_add_string(&trial->story, "---- got\n");
    buffer_add_text(&trial->story, actual);
    fail(trial->arena, ERROR_INTERNAL, "%s differs", what);
}

static Cases written_cases(Arena *arena)
{
    static const char *const FILES[] = {"cases.txt", "cases-ordered.txt", "constructs.txt"};
    Cases cases = {0};
    for (size_t file = 0; file < COUNT_OF(FILES); file++) {
        Cases read = cases_read(arena, FILES[file]);
        for (uint32_t i = 0; i < read.count; i++)
            vec_push(arena, &cases, read.at[i]);
    }
    return cases;
}

uint32_t written_case_count(void)
{
    Arena *arena = arena_new(0);
    uint32_t count = written_cases(arena).count;
    arena_free(arena);
    return count;
}

Case trial_written_case(Trial *trial)
{
    Cases cases = written_cases(trial->arena);
    if (cases.count == 0)
        fail(trial->arena, ERROR_NOT_FOUND, "there are no written cases");
    return cases.at[trial->seed % cases.count];
}
