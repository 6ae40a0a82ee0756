/* Conditions, patterns and paths: which occurrences of a variable bind it. */
#include "lang/check.h"

static void count_clause(Checker *checker, const Syntax *raw)
{
    if (++checker->clause_count > MAX_QUERY_CLAUSES)
        fail_query_limit(checker->lexer, raw->offset, MAX_QUERY_CLAUSES,
                         "conditions and steps in one `where`");
}

Syntax *checker_field(Checker *checker, Syntax *path, Syntax *pattern)
{
    return syntax_of(checker->arena, PATTERN_FIELDS, syntax_of(checker->arena, PATTERN_FIELD, path, pattern),
                     NULL);
}

static Syntax *no_step(Checker *checker, uint32_t offset)
{
    return syntax_of(checker->arena, PATH_NOT, syntax_new(checker->arena, PATH_ANY, offset), NULL);
}

/* Resolves a PATH_VARIABLE or PATTERN_VARIABLE. */
static Syntax *check_occurrence(Checker *checker, const Syntax *raw, Syntax *node)
{
    bool in_path = raw->kind == PATH_VARIABLE;
    const ScopedName *name = checker_find(checker, raw, false);
    if (!name) {
        node->kind = in_path ? PATH_BIND : PATTERN_BIND;
        node->slot = checker_bind(checker, raw, in_path);
    } else if (name->kind == NAME_RESULT) {
        check_function_call(checker, raw, *name, NULL, USE_INSPECTED);
    } else if (name->kind == NAME_VARIABLE) {
        node->slot = name->slot;
    } else if (name->value->kind == EXPR_CONSTANT) {
        node->kind = in_path ? PATH_EQUALS : PATTERN_CONSTANT;
        node->label = name->value->label;
    } else {
        /* An object or array has no values, so it is = to nothing. */
        Syntax *never = no_step(checker, raw->offset);
        return in_path
                   ? never
                   : checker_field(checker, never, syntax_new(checker->arena, PATTERN_FIELDS, raw->offset));
    }
    return node;
}

typedef enum { BINDING_ALLOWED, BINDING_UNDER_OPERATOR, BINDING_OUTSIDE_PATTERN } Binding;

static void refuse_binding(Checker *checker, const Syntax *raw, Binding binding)
{
    if (binding == BINDING_OUTSIDE_PATTERN)
        checker_fail_unbound(checker, raw, "only a pattern binds a label: select $l where {$l: _} in db");
    if (binding == BINDING_UNDER_OPERATOR)
        lexer_fail(checker->lexer, checker_place(checker, raw),
                   "bind it in a step of its own, or write _ for any label",
                   "the new variable $%.*s may not stand under a repeat, | or !",
                   TEXT_ARG(label_text(raw->label)));
}

static Syntax *check_piece(Checker *checker, const Syntax *raw, Binding binding)
{
    Syntax *node = checker_enter(checker, raw);
    if (raw->kind == PATH_VARIABLE) {
        if (!checker_find(checker, raw, false))
            refuse_binding(checker, raw, binding);
        node = check_occurrence(checker, raw, node);
    } else if (raw->kind == RUN_ELEMENT) {
        uint32_t scope = checker->scope.count, steps = checker->step_count, clauses = checker->clause_count;
        syntax_add(checker->arena, node, check_pattern(checker, raw->parts.at[0]));
        checker->scope.count = scope;
        checker->step_count = steps;
        checker->clause_count = clauses;
    } else {
        if (raw->kind != PATH_SEQUENCE && binding == BINDING_ALLOWED)
            binding = BINDING_UNDER_OPERATOR;
        for (uint32_t i = 0; i < raw->parts.count; i++)
            syntax_add(checker->arena, node, check_piece(checker, raw->parts.at[i], binding));
    }
    if (raw->kind == PATH_NOT && !path_is_step(node->parts.at[0]))
        lexer_fail(checker->lexer, checker_place(checker, raw), "write !a or !(a|b), and repeat it as (!a)*",
                   "! applies to one step, not to a longer path");
    if ((raw->kind == RUN_ELEMENT || !raw->parts.count) && ++checker->step_count > MAX_PATH_STEPS)
        fail_query_limit(checker->lexer, raw->offset, MAX_PATH_STEPS, "steps in a path");
    return checker_leave(checker, node);
}

Syntax *check_path(Checker *checker, const Syntax *raw, bool may_bind)
{
    checker->step_count = 0;
    Syntax *path = check_piece(checker, raw, may_bind ? BINDING_ALLOWED : BINDING_OUTSIDE_PATTERN);
    for (uint32_t i = 0; may_bind && i < (path->kind == PATH_SEQUENCE ? path->parts.count : 1); i++)
        count_clause(checker, raw);
    return path;
}

Syntax *check_pattern(Checker *checker, const Syntax *raw)
{
    Syntax *node = checker_enter(checker, raw);
    if (raw->kind == PATTERN_VARIABLE)
        node = check_occurrence(checker, raw, node);
    for (uint32_t i = 0; i < raw->parts.count; i++) {
        const Syntax *part = raw->parts.at[i];
        if (raw->kind == PATTERN_FIELDS && part->kind == PATTERN_CONSTANT)
            count_clause(checker, part);
        bool is_path = raw->kind == PATTERN_FIELD && i == 0;
        syntax_add(checker->arena, node,
                   is_path ? check_path(checker, part, true) : check_pattern(checker, part));
    }
    return checker_leave(checker, node);
}

static void check_match(Checker *checker, const Syntax *raw, Syntax *node)
{
    const Syntax *source = raw->parts.at[0];
    bool has_path = source->kind == EXPR_PROJECT;
    syntax_add(checker->arena, node,
               check_expr(checker, has_path ? source->parts.at[0] : source, USE_INSPECTED));
    Syntax *path = has_path ? check_path(checker, source->parts.at[1], true) : NULL;
    Syntax *pattern = check_pattern(checker, raw->parts.at[1]);
    syntax_add(checker->arena, node, has_path ? checker_field(checker, path, pattern) : pattern);
}

Syntax *check_cond(Checker *checker, const Syntax *raw)
{
    if (raw->kind != COND_AND)
        count_clause(checker, raw);
    if (raw->kind == COND_PREDICATE)
        return check_call(checker, raw, USE_INSPECTED);
    Syntax *node = checker_enter(checker, raw);
    if (raw->kind == COND_MATCH) {
        check_match(checker, raw, node);
        return checker_leave(checker, node);
    }
    for (uint32_t i = 0; i < raw->parts.count; i++) {
        uint32_t scope = checker->scope.count, clauses = checker->clause_count;
        const Syntax *part = raw->parts.at[i];
        syntax_add(checker->arena, node,
                   raw->kind == COND_COMPARE ? check_expr(checker, part, USE_INSPECTED)
                                             : check_cond(checker, part));
        if (raw->kind != COND_AND) {
            checker->scope.count = scope;
            checker->clause_count = clauses;
        }
    }
    return checker_leave(checker, node);
}
