#include "eval/exact_sum.h"

#include <float.h>
#include <math.h>

enum {
    DIGIT_BITS = 32,
    FRACTION_DIGITS = 36, /* enough for the least double, and some to round by */
    POINT = FRACTION_DIGITS * DIGIT_BITS,
    LEAST_BIT = POINT + DBL_MIN_EXP - DBL_MANT_DIG,
    ADDITIONS_PER_CARRY = 1 << 29
};

/* Leaves each digit but the last in [0, 2^32). */
static void carry(int64_t *digits)
{
    for (int i = 0; i + 1 < SUM_DIGITS; i++) {
        digits[i + 1] += digits[i] >> DIGIT_BITS;
        digits[i] &= UINT32_MAX;
    }
}

static void add_at(int64_t *digits, int first, __int128_t value)
{
    for (int i = first; i < first + 3; i++, value >>= DIGIT_BITS)
        digits[i] += (int64_t)(value & UINT32_MAX);
    digits[first + 3] += (int64_t)value;
}

void exact_sum_add(ExactSum *sum, Label number)
{
    if (number.kind == LABEL_INTEGER) {
        sum->integers += number.integer;
        return;
    }
    if (sum->real_count == 0)
        memset(sum->digits, 0, sizeof sum->digits);
    int exponent;
    int64_t mantissa = (int64_t)ldexp(frexp(number.real, &exponent), DBL_MANT_DIG);
    int bit = POINT + exponent - DBL_MANT_DIG;
    add_at(sum->digits, bit / DIGIT_BITS, (__int128_t)mantissa * ((int64_t)1 << bit % DIGIT_BITS));
    if (++sum->real_count % ADDITIONS_PER_CARRY == 0)
        carry(sum->digits);
}

static bool bit_of(const int64_t *digits, int bit)
{
    return digits[bit / DIGIT_BITS] >> bit % DIGIT_BITS & 1;
}

static uint64_t bits_of(const int64_t *digits, int low, int high)
{
    uint64_t bits = 0;
    while (high-- > low)
        bits = bits << 1 | bit_of(digits, high);
    return bits;
}

/* To the nearest double, or the even one of two. `inexact` says that something lies below the digits. */
static bool round_digits(const int64_t *digits, bool negative, bool inexact, Label *number)
{
    int low = 0, high = SUM_DIGITS - 1;
    while (high > 0 && !digits[high])
        high--;
    while (low < high && !digits[low])
        low++;
    if (!digits[high]) {
        *number = label_integer(0);
        return true;
    }
    low = low * DIGIT_BITS + __builtin_ctzll(digits[low]);
    high = high * DIGIT_BITS + 64 - __builtin_clzll(digits[high]);
    if (!inexact && low >= POINT && high < POINT + 64) {
        int64_t whole = (int64_t)bits_of(digits, POINT, high);
        *number = label_integer(negative ? -whole : whole);
        return true;
    }
    int last = high - DBL_MANT_DIG > LEAST_BIT ? high - DBL_MANT_DIG : LEAST_BIT;
    uint64_t mantissa = bits_of(digits, last, high);
    mantissa += bit_of(digits, last - 1) && (inexact || low < last - 1 || mantissa % 2);
    double value = ldexp((double)mantissa, last - POINT);
    *number = label_number(negative ? -value : value);
    return isfinite(value);
}

bool exact_sum_divide(const ExactSum *sum, uint64_t divisor, Label *quotient)
{
    /* Doubles hold these exactly, and their division rounds once. */
    const int64_t exact = (int64_t)1 << DBL_MANT_DIG;
    if (!sum->real_count && sum->integers <= exact && sum->integers >= -exact && divisor <= (uint64_t)exact) {
        *quotient = label_number((double)(int64_t)sum->integers / (double)divisor);
        return true;
    }
    int64_t digits[SUM_DIGITS] = {0};
    if (sum->real_count)
        memcpy(digits, sum->digits, sizeof digits);
    add_at(digits, FRACTION_DIGITS, sum->integers);
    carry(digits);
    bool negative = digits[SUM_DIGITS - 1] < 0;
    for (int i = 0; negative && i < SUM_DIGITS; i++)
        digits[i] = -digits[i];
    carry(digits);
    __uint128_t rest = 0;
    for (int i = SUM_DIGITS; divisor > 1 && i-- > 0; rest %= divisor) {
        rest = rest << DIGIT_BITS | (uint64_t)digits[i];
        digits[i] = (int64_t)(rest / divisor);
    }
    return round_digits(digits, negative, rest != 0, quotient);
}
