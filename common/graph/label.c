#include "graph/label.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

/* Digits past these cannot change which double a number rounds to, if one stands for the rest. */
enum { SIGNIFICANT_DIGITS = 780 };

Label label_number(double value)
{
    if (value >= -0x1p63 && value < 0x1p63 && value == trunc(value))
        return label_integer((int64_t)value);
    return (Label){.kind = LABEL_REAL, .real = value};
}

static size_t skip_digits(Text text, size_t at)
{
    while (at < text.size && text.at[at] >= '0' && text.at[at] <= '9')
        at++;
    return at;
}

/* strtod() for a well-formed number of any length, whose exponent starts at `mantissa_end`. */
static double read_double(Text text, size_t mantissa_end)
{
    char spelt[SIGNIFICANT_DIGITS + 32] = "0";
    size_t length = 1;
    int64_t scale = 0, exponent = 0;
    bool in_fraction = false, dropped = false;
    for (size_t at = text.at[0] == '-'; at < mantissa_end; at++) {
        char digit = text.at[at];
        if (digit == '.') {
            in_fraction = true;
        } else if (length > SIGNIFICANT_DIGITS) {
            dropped |= digit != '0';
            scale += !in_fraction;
        } else {
            if (length > 1 || digit != '0')
                spelt[length++] = digit;
            scale -= in_fraction;
        }
    }
    for (size_t at = mantissa_end + 1; at < text.size && exponent < INT64_MAX / 100; at++)
        if (text.at[at] >= '0')
            exponent = exponent * 10 + (text.at[at] - '0');
    if (mantissa_end < text.size && text.at[mantissa_end + 1] == '-')
        exponent = -exponent;
    snprintf(spelt + length, sizeof spelt - length, "%de%" PRId64, dropped, exponent + scale - 1);
    return text.at[0] == '-' ? -strtod(spelt, NULL) : strtod(spelt, NULL);
}

static bool read_integer(Text text, int64_t *value)
{
    int sign = text.at[0] == '-' ? -1 : 1;
    *value = 0;
    for (size_t at = sign < 0; at < text.size; at++)
        if (__builtin_mul_overflow(*value, 10, value) ||
            __builtin_add_overflow(*value, sign * (text.at[at] - '0'), value))
            return false;
    return true;
}

/* Up to 15 digits and their power of ten are exact as doubles, so that one division rounds correctly. */
static double read_short_decimal(Text text)
{
    int64_t digits = 0, scale = 0;
    for (size_t at = text.at[0] == '-'; at < text.size; at++) {
        scale = text.at[at] == '.' ? 1 : scale * 10;
        digits = text.at[at] == '.' ? digits : digits * 10 + (text.at[at] - '0');
    }
    return (double)(text.at[0] == '-' ? -digits : digits) / (double)scale;
}

bool label_parse_number(Text text, Label *number)
{
    size_t start = text.size && text.at[0] == '-', at = skip_digits(text, start);
    if (at == start || (text.at[start] == '0' && at > start + 1))
        return false;
    int64_t integer;
    if (at == text.size && read_integer(text, &integer)) {
        *number = label_integer(integer);
        return true;
    }
    if (at < text.size && text.at[at] == '.') {
        start = at + 1;
        if ((at = skip_digits(text, start)) == start)
            return false;
    }
    size_t mantissa_end = at;
    if (at < text.size && (text.at[at] == 'e' || text.at[at] == 'E')) {
        start = at + 1 + (at + 1 < text.size && (text.at[at + 1] == '-' || text.at[at + 1] == '+'));
        if ((at = skip_digits(text, start)) == start)
            return false;
    }
    if (at != text.size)
        return false;
    double value = mantissa_end == text.size && text.size <= 16 ? read_short_decimal(text)
                                                                : read_double(text, mantissa_end);
    if (!isfinite(value))
        return false;
    *number = label_number(value);
    return true;
}

bool label_as_number(Label label, Label *number)
{
    if (label_is_number(label)) {
        *number = label;
        return true;
    }
    return label.kind == LABEL_STRING && label_parse_number(label_text(label), number);
}

Label label_scalar(Label label)
{
    if (label.kind == LABEL_SYMBOL)
        label.kind = LABEL_STRING;
    else if (label.kind == LABEL_INDEX)
        label.kind = LABEL_INTEGER;
    return label;
}

bool label_equal(Label a, Label b)
{
    if (a.kind != b.kind)
        return false;
    return label_has_text(a) ? text_equal(label_text(a), label_text(b)) : a.integer == b.integer;
}

uint64_t label_hash(Label label)
{
    return hash_mix(label.kind,
                    label_has_text(label) ? text_hash(label_text(label)) : (uint64_t)label.integer);
}

static int compare_integer_with_real(int64_t integer, double real)
{
    if (real >= 0x1p63 || real < -0x1p63)
        return real > 0 ? -1 : 1;
    return integer <= (int64_t)floor(real) ? -1 : 1;
}

static int compare_numbers(Label a, Label b)
{
    if (a.kind == LABEL_REAL && b.kind == LABEL_REAL)
        return (a.real > b.real) - (a.real < b.real);
    if (b.kind == LABEL_REAL)
        return compare_integer_with_real(a.integer, b.real);
    if (a.kind == LABEL_REAL)
        return -compare_integer_with_real(b.integer, a.real);
    return (a.integer > b.integer) - (a.integer < b.integer);
}

int label_compare(Label a, Label b)
{
    Label x, y;
    LabelKind a_rank = label_as_number(a, &x) ? LABEL_INTEGER : a.kind;
    LabelKind b_rank = label_as_number(b, &y) ? LABEL_INTEGER : b.kind;
    if (a_rank != b_rank)
        return a_rank < b_rank ? -1 : 1;
    if (a_rank == LABEL_INDEX)
        return compare_numbers(a, b);
    int order = a_rank == LABEL_INTEGER ? compare_numbers(x, y) : 0;
    if (order)
        return order;
    if (label_has_text(a) && label_has_text(b))
        return text_compare(label_text(a), label_text(b));
    return label_has_text(a) - label_has_text(b);
}

bool label_satisfies(Label a, CompareOp op, Label b)
{
    bool texts = a.kind == LABEL_STRING && b.kind == LABEL_STRING;
    Label x, y;
    if (op == COMPARE_EQ || op == COMPARE_NE) {
        bool numbers = !texts && label_as_number(a, &x) && label_as_number(b, &y);
        return (numbers ? label_equal(x, y) : label_equal(a, b)) == (op == COMPARE_EQ);
    }
    int order;
    if (label_as_number(a, &x) && label_as_number(b, &y))
        order = compare_numbers(x, y);
    else if (texts)
        order = text_compare(label_text(a), label_text(b));
    else
        return false;
    if (order == 0)
        return op == COMPARE_LE || op == COMPARE_GE;
    return (order < 0) == (op == COMPARE_LT || op == COMPARE_LE);
}

/* The fewest digits that read back as the same double. */
static void spell_real(Buffer *out, double value)
{
    char spelt[32];
    for (int digits = isnormal(value) ? 15 : 1; digits <= 17; digits++) {
        snprintf(spelt, sizeof spelt, "%.*g", digits, value);
        if (strtod(spelt, NULL) == value)
            break;
    }
    buffer_add_string(out, spelt);
}

static void spell_integer(Buffer *out, int64_t value)
{
    char spelt[20];
    size_t start = sizeof spelt;
    uint64_t rest = value < 0 ? -(uint64_t)value : (uint64_t)value;
    do {
        spelt[--start] = (char)('0' + rest % 10);
    } while (rest /= 10);
    if (value < 0)
        spelt[--start] = '-';
    buffer_add(out, spelt + start, sizeof spelt - start);
}

void label_spell(Buffer *out, Label label)
{
    static const char *const WORDS[LABEL_KIND_COUNT] = {
        [LABEL_EPSILON] = "",  [LABEL_NULL] = "null",      [LABEL_FALSE] = "false",
        [LABEL_TRUE] = "true", [LABEL_EMPTY_ARRAY] = "[]",
    };
    if (label_has_text(label))
        buffer_add_text(out, label_text(label));
    else if (label.kind == LABEL_REAL)
        spell_real(out, label.real);
    else if (label.kind == LABEL_INTEGER || label.kind == LABEL_INDEX)
        spell_integer(out, label.integer);
    else
        buffer_add_string(out, WORDS[label.kind]);
}
