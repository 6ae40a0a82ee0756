#include "tests/support/unit.h"

#include "base/clock.h"
#include "base/vec.h"

static void grow_for_ever(Arena *arena, void *context)
{
    (void)context;
    for (Ids ids = {0};;)
        vec_push(arena, &ids, 1);
}

static void spin(Arena *arena, void *context)
{
    (void)context;
    for (;;)
        arena_tick(arena);
}

static void count_release(void *count)
{
    ++*(int *)count;
}

static void defer_counting(Arena *arena, void *count)
{
    arena_defer(arena, count_release, count);
}

static void a_budget_stops_growth(Arena *arena)
{
    (void)arena;
    Arena *small = arena_new(1 << 20);
    Error error = expect_failure(small, ERROR_LIMIT, grow_for_ever, NULL);
    assert_string_equal(error.message, "the work needs more than its memory limit of 1 MiB");
    arena_free(small);
}

static void deadlines_and_cancelling_stop_a_loop(Arena *arena)
{
    arena_watch(arena, NULL, clock_now());
    expect_failure(arena, ERROR_TIMEOUT, spin, NULL);
    atomic_bool cancelled = true;
    arena_watch(arena, &cancelled, 0);
    expect_failure(arena, ERROR_CANCELLED, spin, NULL);
    arena_watch(arena, NULL, 0);
}

static void a_resource_is_released_even_when_deferring_fails(Arena *arena)
{
    int released = 0;
    Arena *child = arena_child(arena);
    defer_counting(child, &released);
    arena_fail_after(arena, 0);
    expect_failure(child, ERROR_LIMIT, defer_counting, &released);
    assert_int_equal(released, 1);
    arena_free(child);
    assert_int_equal(released, 2);
}

static void a_detached_child_takes_its_memory_along(Arena *arena)
{
    size_t before = arena_used(arena);
    Arena *child = arena_child(arena);
    arena_alloc(arena_child(child), 100000);
    arena_detach(child);
    assert_int_equal(arena_used(arena), before);
    assert_int_equal(arena_used(child), 100000);
    arena_free(child);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        arena_test(a_budget_stops_growth),
        arena_test(deadlines_and_cancelling_stop_a_loop),
        arena_test(a_resource_is_released_even_when_deferring_fails),
        arena_test(a_detached_child_takes_its_memory_along),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
