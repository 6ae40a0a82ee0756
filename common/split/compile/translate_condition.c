#include "split/compile/fuse.h"
#include "split/compile/match.h"
#include "split/compile/translate.h"

static CompareOp mirrored(CompareOp op)
{
    static const CompareOp MIRRORS[] = {
        [COMPARE_EQ] = COMPARE_EQ, [COMPARE_NE] = COMPARE_NE, [COMPARE_LT] = COMPARE_GT,
        [COMPARE_LE] = COMPARE_GE, [COMPARE_GT] = COMPARE_LT, [COMPARE_GE] = COMPARE_LE,
    };
    return MIRRORS[op];
}

static const Filter *compared_with(Compiler *compiler, CompareOp op, const Syntax *constant)
{
    LabelList values = {0};
    FilterList filters = {0};
    if (!translate_constant_values(compiler, constant, &values))
        return NULL;
    for (uint32_t i = 0; i < values.count; i++)
        vec_push(compiler->arena, &filters, filter_compare(&compiler->filters, op, values.at[i]));
    return filter_any_of(&compiler->filters, &filters);
}

static const Filter *searched_for(Compiler *compiler, TestKind kind, const Syntax *constant)
{
    LabelList values = {0};
    FilterList filters = {0};
    if (!translate_constant_values(compiler, constant, &values))
        return NULL;
    for (uint32_t i = 0; i < values.count; i++) {
        if (values.at[i].kind != LABEL_STRING)
            continue;
        vec_push(compiler->arena, &filters, filter_search(&compiler->filters, kind, values.at[i]));
        if (!vec_last(&filters))
            return NULL;
    }
    return filter_any_of(&compiler->filters, &filters);
}

static uint32_t tested_kinds(Builtin predicate)
{
    switch (predicate) {
    case BUILTIN_ISSTRING:
        return KIND_BIT(LABEL_STRING);
    case BUILTIN_ISNUMBER:
        return KIND_BIT(LABEL_INTEGER) | KIND_BIT(LABEL_REAL);
    case BUILTIN_ISINT:
        return KIND_BIT(LABEL_INTEGER);
    case BUILTIN_ISSYMBOL:
        return KIND_BIT(LABEL_SYMBOL);
    case BUILTIN_ISINDEX:
        return KIND_BIT(LABEL_INDEX);
    case BUILTIN_ISEMPTY:
        return ALL_KINDS & ~KIND_BIT(LABEL_EMPTY_ARRAY);
    default:
        return 0;
    }
}

EdgeTest translate_edge_test(Compiler *compiler, const Syntax *condition)
{
    const Syntax *first = part(condition, 0);
    if (condition->kind == COND_COMPARE) {
        const Filter *filter = compared_with(compiler, condition->compare, part(condition, 1));
        if (filter)
            return (EdgeTest){first, filter};
        return (EdgeTest){part(condition, 1), compared_with(compiler, mirrored(condition->compare), first)};
    }
    if (condition->builtin == BUILTIN_MATCH || condition->builtin == BUILTIN_CONTAINS) {
        TestKind kind = condition->builtin == BUILTIN_MATCH ? TEST_MATCH : TEST_CONTAINS;
        return (EdgeTest){first, searched_for(compiler, kind, part(condition, 1))};
    }
    uint32_t kinds = tested_kinds(condition->builtin);
    return (EdgeTest){first, kinds ? filter_kinds(&compiler->filters, kinds) : NULL};
}

static bool is_isempty(const Syntax *condition)
{
    return condition->kind == COND_PREDICATE && condition->builtin == BUILTIN_ISEMPTY;
}

/* The guard of a comparison or a predicate; for `isempty`, that of its opposite. */
static Term *translate_test(Compiler *compiler, const Syntax *condition, Subject subject)
{
    EdgeTest test = translate_edge_test(compiler, condition);
    if (!test.filter)
        return term_unknown(compiler, condition->kind == COND_PREDICATE && condition->builtin == BUILTIN_EQUAL
                                          ? "it compares whole trees"
                                          : "it compares two values that are not constants");
    bool asks_kind = condition->kind == COND_PREDICATE && tested_kinds(condition->builtin);
    if (asks_kind && test.operand->kind == EXPR_VARIABLE && test.operand->slot == subject.label)
        return term_when(compiler, test.filter, compiler->found);
    return fuse(compiler, term_step(compiler, test.filter, compiler->found),
                translate(compiler, test.operand, subject));
}

static Term *negated(Compiler *compiler, Term *guard)
{
    const Filter *filter = term_as_filter(compiler, guard);
    if (!filter)
        return term_unknown(compiler, "it depends on data being absent");
    return term_when(compiler, filter_not(&compiler->filters, filter), compiler->found);
}

Term *translate_condition(Compiler *compiler, const Syntax *condition, Subject subject)
{
    switch (condition->kind) {
    case COND_AND:
    case COND_MATCH:
        return match_select(compiler, condition, NULL, subject);
    case COND_OR: {
        Term *any = term_new(compiler, TERM_UNION);
        for (uint32_t i = 0; i < condition->parts.count; i++)
            term_add(compiler, any, translate_condition(compiler, part(condition, i), subject));
        return any;
    }
    case COND_NOT:
        if (is_isempty(part(condition, 0)))
            return translate_test(compiler, part(condition, 0), subject);
        return negated(compiler, translate_condition(compiler, part(condition, 0), subject));
    default: {
        Term *guard = translate_test(compiler, condition, subject);
        return is_isempty(condition) ? negated(compiler, guard) : guard;
    }
    }
}
