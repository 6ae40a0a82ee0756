/* Runs a property over many seeds, so that any failure can be replayed. */
#pragma once

#include "tests/support/unit.h"

#include "tests/support/cases.h"

typedef struct {
    Arena *arena; /* freed after the seed */
    Random random;
    Buffer story; /* what was done, printed on failure */
    void *context;
    unsigned long seed;
} Trial;

/* Tries the seeds from 1 to `count`. In the environment, UNQL_SEED=N tries only seed N and prints its story,
 * and UNQL_SEEDS=N, or FIRST-LAST, tries those instead. A trial fails by calling fail(). Returns whether the
 * usual seeds ran, so that totals over them can be checked. */
bool try_seeds(uint32_t count, void (*property)(Trial *trial), void *context);

/* Fails the trial unless the texts are the same. */
void trial_expect_same(Trial *trial, const char *what, Text actual, Text expected);

/* How many written cases there are, and the one that the trial's seed stands for. */
uint32_t written_case_count(void);
Case trial_written_case(Trial *trial);
