/* What every unit test includes. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

/* The product's fail() takes the name; tests use fail_test(). */
#undef fail
#undef fail_msg
#define fail_test(...)                                                                                       \
    (print_error(__VA_ARGS__), print_error("\n"), _fail(__FILE__, __LINE__), __builtin_trap())

#include "base/arena.h"

/* Lists `void test(Arena *)` as a cmocka test. It gets a fresh arena, and fails if it calls fail(). */
#define arena_test(test) ((struct CMUnitTest){#test, run_arena_test, NULL, NULL, &(ArenaTest){test}})

typedef struct {
    void (*run)(Arena *arena);
} ArenaTest;

void run_arena_test(void **state);

/* Runs `work`, which must fail with `code`, and returns the error. */
Error expect_failure(Arena *arena, ErrorCode code, void (*work)(Arena *arena, void *context), void *context);

/* A seeded generator: the same seed gives the same numbers on every machine. */
typedef struct {
    uint64_t state;
} Random;

uint32_t random_below(Random *random, uint32_t bound);
