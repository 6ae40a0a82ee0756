/* A sum of numbers with no rounding until the end, so that it does not depend on their order. */
#pragma once

#include "graph/label.h"

enum { SUM_DIGITS = 72 };

/* It is zero when its first two members are. */
typedef struct {
    __int128_t integers;
    uint64_t real_count;
    int64_t digits[SUM_DIGITS]; /* the reals, in base 2^32, least first, with carries put off */
} ExactSum;

void exact_sum_add(ExactSum *sum, Label number);

/* The sum over `divisor`, which is not 0, rounded once. Returns false if that is not finite. */
bool exact_sum_divide(const ExactSum *sum, uint64_t divisor, Label *quotient);
