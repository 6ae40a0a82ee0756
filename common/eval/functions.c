/* Arithmetic, and the functions that work on each value or each combination of values. */
#include <math.h>
#include <utf8proc.h>

#include "eval/evaluator.h"
#include "eval/exact_sum.h"

enum { SHARP_S = 0xDF };

static bool integer_arithmetic(Builtin op, int64_t a, int64_t b, Label *result)
{
    if (op == BUILTIN_DIVIDE) {
        ExactSum dividend;
        dividend.integers = b < 0 ? -(__int128_t)a : a;
        dividend.real_count = 0;
        return b != 0 && exact_sum_divide(&dividend, b < 0 ? -(uint64_t)b : (uint64_t)b, result);
    }
    __int128_t exact = op == BUILTIN_ADD        ? (__int128_t)a + b
                       : op == BUILTIN_SUBTRACT ? (__int128_t)a - b
                                                : (__int128_t)a * b;
    *result = exact == (int64_t)exact ? label_integer((int64_t)exact) : label_number((double)exact);
    return true;
}

static bool arithmetic(Builtin op, Label left, Label right, Label *result)
{
    if (!label_as_number(left, &left) || !label_as_number(right, &right))
        return false;
    if (left.kind == LABEL_INTEGER && right.kind == LABEL_INTEGER)
        return integer_arithmetic(op, left.integer, right.integer, result);
    double a = left.kind == LABEL_REAL ? left.real : (double)left.integer;
    double b = right.kind == LABEL_REAL ? right.real : (double)right.integer;
    if (op == BUILTIN_DIVIDE && b == 0)
        return false;
    double value = op == BUILTIN_ADD        ? a + b
                   : op == BUILTIN_SUBTRACT ? a - b
                   : op == BUILTIN_MULTIPLY ? a * b
                                            : a / b;
    *result = label_number(value);
    return isfinite(value);
}

static Label change_case(Buffer *out, Text text, bool upper)
{
    out->size = 0;
    for (size_t at = 0; at < text.size;) {
        int32_t character;
        ssize_t length = utf8proc_iterate((const uint8_t *)text.at + at, text.size - at, &character);
        uint8_t bytes[4];
        if (length < 0)
            buffer_add_char(out, text.at[at]);
        else if (upper && character == SHARP_S)
            buffer_add_string(out, "SS");
        else
            buffer_add(out, bytes,
                       utf8proc_encode_char(upper ? utf8proc_toupper(character) : utf8proc_tolower(character),
                                            bytes));
        at += length < 0 ? 1 : length;
    }
    return label_string(buffer_text(out));
}

static Label spell_together(Evaluator *evaluator, const LabelId *values, uint32_t count)
{
    evaluator->text.size = 0;
    for (uint32_t i = 0; i < count; i++) {
        Label value = eval_label(evaluator, values[i]);
        if (evaluator->text.size + value.size > MAX_BUILT_TEXT_BYTES / 4)
            fail(evaluator->arena, ERROR_LIMIT, "a string would pass the limit of %d MiB",
                 MAX_BUILT_TEXT_BYTES >> 22);
        label_spell(&evaluator->text, value);
    }
    eval_spend(evaluator, evaluator->text.size / 64);
    return label_string(buffer_text(&evaluator->text));
}

/* The function of one value from each argument. Returns false if it gives none. */
static bool apply(Evaluator *evaluator, Builtin function, const LabelId *values, uint32_t count,
                  Label *result)
{
    Label first = eval_label(evaluator, values[0]);
    switch (function) {
    case BUILTIN_NUMBER:
        return label_as_number(first, result);
    case BUILTIN_LOWER:
    case BUILTIN_UPPER:
        if (first.kind == LABEL_STRING)
            *result = change_case(&evaluator->text, label_text(first), function == BUILTIN_UPPER);
        return first.kind == LABEL_STRING;
    case BUILTIN_STRING:
    case BUILTIN_CONCAT:
        *result = spell_together(evaluator, values, count);
        return true;
    default:
        return arithmetic(function, first, eval_label(evaluator, values[1]), result);
    }
}

/* For each argument: its tree, the edges that its values have used up, and the value now. */
typedef struct {
    NodeId *trees;
    uint32_t *used;
    LabelId *values;
} Combination;

static bool turn_argument(Evaluator *evaluator, Combination combination, uint32_t argument)
{
    Edges all = values_of(evaluator, combination.trees[argument]);
    if (combination.used[argument] == all.count)
        return false;
    Edges rest = {all.at + combination.used[argument], all.count - combination.used[argument]};
    bool found = values_next(evaluator, &rest, &combination.values[argument]);
    combination.used[argument] = all.count - rest.count;
    return found;
}

/* Turns the values like an odometer. Returns false after the last combination. */
static bool next_combination(Evaluator *evaluator, Combination combination, uint32_t count)
{
    for (uint32_t argument = 0; argument < count; argument++) {
        if (turn_argument(evaluator, combination, argument))
            return true;
        combination.used[argument] = 0;
        turn_argument(evaluator, combination, argument);
    }
    return false;
}

NodeId eval_value_function(Evaluator *evaluator, const Code *code)
{
    uint32_t count = code->parts.count, base = evaluator->stack.count;
    for (uint32_t i = 0; i < count; i++)
        vec_push(evaluator->arena, &evaluator->stack, eval_code(evaluator, code->parts.at[i]));
    vec_extend(evaluator->arena, &evaluator->stack, base + 3 * count);
    uint32_t *words = evaluator->stack.at + base, mark = evaluator->edges.count, kept = 0;
    Combination combination = {words, words + count, words + 2 * count};
    bool more = true;
    for (uint32_t i = 0; more && i < count; i++)
        more = turn_argument(evaluator, combination, i);
    for (; more; more = next_combination(evaluator, combination, count)) {
        Label result;
        if (code->value == BUILTIN_VALUE)
            build_edge(evaluator, combination.values[0], EMPTY_NODE);
        else if (apply(evaluator, code->value, combination.values, count, &result))
            build_value(evaluator, result);
        eval_spend(evaluator, 1);
        build_compact(evaluator, mark, &kept);
    }
    evaluator->stack.count = base;
    return build_tree(evaluator, mark);
}
