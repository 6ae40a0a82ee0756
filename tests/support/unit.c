#include "tests/support/unit.h"

#include "base/hash.h"

static void call_test(Arena *arena, void *context)
{
    const ArenaTest *test = context;
    test->run(arena);
}

void run_arena_test(void **state)
{
    Arena *arena = arena_new(0);
    Error error;
    bool passed = arena_try(arena, call_test, *state, &error);
    arena_free(arena);
    if (!passed) {
        error_print(&error, "test");
        fail_test("unexpected failure");
    }
}

Error expect_failure(Arena *arena, ErrorCode code, void (*work)(Arena *arena, void *context), void *context)
{
    Error error;
    if (arena_try(arena, work, context, &error))
        fail_test("expected a failure of kind %s", error_code_name(code));
    if (error.code != code)
        fail_test("expected %s, got %s: %s", error_code_name(code), error_code_name(error.code),
                  error.message);
    return error;
}

uint32_t random_below(Random *random, uint32_t bound)
{
    random->state += 0x9E3779B97F4A7C15u;
    return (uint32_t)(hash_mix(hash_mix(1, random->state), 0) % bound);
}
