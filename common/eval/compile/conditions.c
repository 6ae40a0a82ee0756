/* Flattens conditions and patterns into goals. What binds nothing becomes one filter. */
#include "eval/compile/compiler.h"

static void add_pattern(CodeCompiler *compiler, Goals *goals, Code *source, const Syntax *pattern,
                        bool counted);

static bool is_comparand(const Syntax *pattern)
{
    return pattern->kind == PATTERN_CONSTANT || pattern->kind == PATTERN_VARIABLE;
}

static Code *comparand_of(CodeCompiler *compiler, const Syntax *pattern)
{
    return pattern->kind == PATTERN_CONSTANT ? code_leaf(compiler, pattern->label)
                                             : code_operand(compiler, code_variable(compiler, pattern->slot));
}

static bool holds_kind(const Syntax *node, SyntaxKind kind)
{
    for (uint32_t i = 0; i < node->parts.count; i++)
        if (holds_kind(node->parts.at[i], kind))
            return true;
    return node->kind == kind;
}

/* Whether to gather all that the path reaches and test that, and not search for one tree that passes. */
static bool is_gathered(const Code *source, const Syntax *path)
{
    return path->kind == PATH_LABEL || (!source->reads.count && !holds_kind(path, PATH_VARIABLE));
}

/* Gives the filter the equalities that a match of the pattern, which binds nothing, implies. */
static void add_implied_keys(CodeCompiler *compiler, Goal *filter, Code *source, const Syntax *pattern)
{
    if (filter->keys.count == MAX_JOIN_KEYS || !holds_kind(pattern, PATTERN_VARIABLE))
        return;
    if (pattern->kind == PATTERN_VARIABLE)
        vec_push(compiler->arena, &filter->keys,
                 (JoinKey){.sides = {source, comparand_of(compiler, pattern)}});
    else if (pattern->kind == PATTERN_FIELD)
        add_implied_keys(compiler, filter, code_project(compiler, source, pattern->parts.at[0]),
                         pattern->parts.at[1]);
    else
        for (uint32_t i = 0; i < pattern->parts.count; i++)
            add_implied_keys(compiler, filter, source, pattern->parts.at[i]);
}

static void add_field(CodeCompiler *compiler, Goals *goals, Code *source, const Syntax *field, bool counted)
{
    const Syntax *below = field->parts.at[1];
    uint32_t target = below->kind == PATTERN_BIND ? below->slot : code_temporary(compiler);
    code_bind(compiler, target, NULL);
    goals_add_path(compiler, goals, source, field->parts.at[0], target, counted);
    if (below->kind != PATTERN_BIND)
        add_pattern(compiler, goals, code_variable(compiler, target), below, counted);
}

static void add_field_test(CodeCompiler *compiler, Goals *goals, Code *source, const Syntax *field)
{
    const Syntax *path = field->parts.at[0], *below = field->parts.at[1];
    if (is_comparand(below) && is_gathered(source, path)) {
        goals_add_equality(compiler, goals, code_project(compiler, source, path),
                           comparand_of(compiler, below));
        return;
    }
    Goals search = {0};
    add_field(compiler, &search, source, field, false);
    Goal *filter = goals_add(compiler, goals, GOAL_FILTER, schedule_test(compiler, search), NO_ID);
    add_implied_keys(compiler, filter, source, field);
}

static void add_pattern(CodeCompiler *compiler, Goals *goals, Code *source, const Syntax *pattern,
                        bool counted)
{
    if (is_comparand(pattern)) {
        goals_add_equality(compiler, goals, source, comparand_of(compiler, pattern));
    } else if (pattern->kind == PATTERN_FIELD) {
        if (syntax_binds(pattern))
            add_field(compiler, goals, source, pattern, counted);
        else
            add_field_test(compiler, goals, source, pattern);
    } else {
        bool is_named = pattern->kind == PATTERN_BIND;
        uint32_t slot = is_named ? pattern->slot : code_temporary(compiler);
        if (!code_bind(compiler, slot, source))
            goals_add(compiler, goals, GOAL_LET, source, slot);
        for (uint32_t i = 0; i < pattern->parts.count; i++)
            add_pattern(compiler, goals, code_variable(compiler, slot), pattern->parts.at[i], counted);
    }
}

/* A comparison or a predicate. */
static Code *test_of(CodeCompiler *compiler, const Syntax *cond, Code *const *arguments)
{
    Code *test = cond->kind == COND_COMPARE ? code_new(compiler, CODE_COMPARE, cond->compare)
                                            : code_new(compiler, CODE_PREDICATE, cond->builtin);
    for (uint32_t i = 0; i < cond->parts.count; i++)
        code_add(compiler, test, arguments[i]);
    if (cond->kind == COND_PREDICATE && cond->builtin >= BUILTIN_ISSTRING &&
        cond->builtin <= BUILTIN_ISINDEX && cond->parts.at[0]->kind == EXPR_VARIABLE &&
        test->parts.at[0]->kind == CODE_SCALAR)
        test->kind = CODE_LABEL_KIND;
    return code_finish(compiler, test);
}

static bool is_predicate(const Syntax *cond, Builtin builtin)
{
    return cond->kind == COND_PREDICATE && cond->builtin == builtin;
}

static Code *negation_of(CodeCompiler *compiler, Code *condition)
{
    return code_add(compiler, code_new(compiler, CODE_NOT, 0), condition);
}

static Goal *add_test(CodeCompiler *compiler, Goals *goals, const Syntax *cond, Code *test,
                      Code *const *arguments)
{
    Goal *filter = goals_add(compiler, goals, GOAL_FILTER, test, NO_ID);
    bool by_class = is_predicate(cond, BUILTIN_EQUAL);
    if (by_class || (cond->kind == COND_COMPARE && cond->compare == COMPARE_EQ))
        vec_push(compiler->arena, &filter->keys, (JoinKey){{arguments[0], arguments[1]}, by_class});
    return filter;
}

/* The test as a search along one argument's path. A test holds of a union if it holds of one of its parts,
 * except that `isempty` fails so, and `equal` needs the whole. */
static Code *search_for(CodeCompiler *compiler, const Syntax *cond, Code *const *arguments, uint32_t searched)
{
    Goals search = {0};
    uint32_t reached = code_temporary(compiler);
    goals_add_path(compiler, &search, arguments[searched]->parts.at[0], cond->parts.at[searched]->parts.at[1],
                   reached, false);
    Code *parts[2] = {arguments[0], arguments[1]};
    parts[searched] = code_variable(compiler, reached);
    Code *test = test_of(compiler, cond, parts);
    bool negated = is_predicate(cond, BUILTIN_ISEMPTY);
    add_test(compiler, &search, cond, negated ? negation_of(compiler, test) : test, parts);
    Code *found = schedule_test(compiler, search);
    return negated ? negation_of(compiler, found) : found;
}

/* Whether the argument is a path that may reach much, from a start that varies. */
static bool is_worth_searching(const Syntax *argument, const Code *code)
{
    if (argument->kind != EXPR_PROJECT || code->kind != CODE_PROJECT || !code->parts.at[0]->reads.count)
        return false;
    for (uint32_t i = 0; i < code->path->parts.count; i++)
        if (!code->path->parts.at[i]->is_keyed)
            return true;
    return code->path->repeats;
}

static void add_comparison(CodeCompiler *compiler, Goals *goals, const Syntax *cond)
{
    bool of_values =
        cond->kind == COND_COMPARE || cond->builtin == BUILTIN_MATCH || cond->builtin == BUILTIN_CONTAINS;
    Code *arguments[2] = {NULL, NULL};
    uint32_t searched = NO_ID;
    for (uint32_t i = 0; i < cond->parts.count && i < COUNT_OF(arguments); i++) {
        Code *argument = code_of_expr(compiler, cond->parts.at[i]);
        arguments[i] = of_values ? code_operand(compiler, argument) : argument;
        if (!is_predicate(cond, BUILTIN_EQUAL) && is_worth_searching(cond->parts.at[i], arguments[i]) &&
            (searched == NO_ID || (argument->costly && !arguments[searched]->costly)))
            searched = i;
    }
    Code *test = searched == NO_ID ? test_of(compiler, cond, arguments)
                                   : search_for(compiler, cond, arguments, searched);
    add_test(compiler, goals, cond, test, arguments);
}

/* Adds the sides of the first equality among the filters to `united`, each to the one that reads what it
 * does. Returns whether there is one. */
static bool unite_key(CodeCompiler *compiler, JoinKey *united, Goals filters)
{
    for (uint32_t i = 0; i < filters.count; i++) {
        const JoinKey *key = filters.at[i]->keys.at;
        if (!key || key->by_class || !key->sides[0]->reads.count || !key->sides[1]->reads.count)
            continue;
        int swapped = registers_meet(&key->sides[1]->reads, &united->sides[0]->reads);
        for (int side = 0; side < 2; side++)
            code_add(compiler, united->sides[side], key->sides[side ^ swapped]);
        return true;
    }
    return false;
}

/* `a = x or b = y` implies `{a, b} = {x, y}`, which a join can use. */
static void add_alternatives(CodeCompiler *compiler, Goals *goals, const Syntax *cond)
{
    Code *any = code_new(compiler, CODE_OR, 0);
    JoinKey united = {.sides = {code_new(compiler, CODE_UNION, 0), code_new(compiler, CODE_UNION, 0)}};
    bool has_key = true;
    for (uint32_t i = 0; i < cond->parts.count; i++) {
        has_key = has_key && !syntax_binds(cond->parts.at[i]);
        if (!has_key) {
            code_add(compiler, any, code_of_cond(compiler, cond->parts.at[i]));
            continue;
        }
        Goals branch = {0};
        goals_add_cond(compiler, &branch, cond->parts.at[i], false);
        for (uint32_t j = 0; j < branch.count; j++)
            has_key &= branch.at[j]->kind == GOAL_FILTER;
        has_key = has_key && unite_key(compiler, &united, branch);
        code_add(compiler, any, schedule_test(compiler, branch));
    }
    Goal *filter = goals_add(compiler, goals, GOAL_FILTER, code_finish(compiler, any), NO_ID);
    if (has_key)
        vec_push(compiler->arena, &filter->keys, united);
}

void goals_add_cond(CodeCompiler *compiler, Goals *goals, const Syntax *cond, bool counted)
{
    if (cond->kind == COND_AND) {
        for (uint32_t i = 0; i < cond->parts.count; i++)
            goals_add_cond(compiler, goals, cond->parts.at[i], counted);
    } else if (cond->kind == COND_MATCH) {
        add_pattern(compiler, goals, code_of_expr(compiler, cond->parts.at[0]), cond->parts.at[1], counted);
    } else if (cond->kind == COND_OR) {
        add_alternatives(compiler, goals, cond);
    } else if (cond->kind == COND_NOT) {
        Code *negation = negation_of(compiler, code_of_cond(compiler, cond->parts.at[0]));
        goals_add(compiler, goals, GOAL_FILTER, code_finish(compiler, negation), NO_ID);
    } else {
        add_comparison(compiler, goals, cond);
    }
}

Code *code_of_cond(CodeCompiler *compiler, const Syntax *cond)
{
    Subquery subquery;
    bool searches = syntax_binds(cond);
    if (searches)
        subquery_open(compiler, &subquery);
    Goals goals = {0};
    goals_add_cond(compiler, &goals, cond, false);
    Code *test = schedule_test(compiler, goals);
    return searches ? subquery_close(compiler, test) : test;
}

Code *code_of_pattern(CodeCompiler *compiler, uint32_t slot, const Syntax *pattern)
{
    Goals goals = {0};
    add_pattern(compiler, &goals, code_variable(compiler, slot), pattern, false);
    return schedule_test(compiler, goals);
}
