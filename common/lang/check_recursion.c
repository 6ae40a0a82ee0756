/* The rules of `let sfun`, and the cases of `traverse`, which become rules. */
#include "lang/check.h"

static bool is_traverse(const Syntax *group)
{
    return group->parts.at[0]->label.text[0] == '$';
}

static Text function_name(const Syntax *group, uint32_t position)
{
    Text name = label_text(group->parts.at[position]->label);
    return is_traverse(group) ? (Text){name.at + 1, name.size - 1} : name;
}

static bool is_wildcard(const Syntax *pattern)
{
    return pattern->kind == PATTERN_FIELDS && pattern->parts.count == 0;
}

static Syntax *bind_label(Checker *checker, const Syntax *raw)
{
    Syntax *step = syntax_new(checker->arena, PATH_BIND, raw->offset);
    step->slot = raw->kind == PATH_VARIABLE
                     ? checker_bind(checker, raw, true)
                     : query_add_variable(checker->arena, checker->query, (Text){0}, true);
    return step;
}

static uint32_t bind_tree(Checker *checker, const Syntax *pattern)
{
    return pattern ? checker_bind(checker, pattern, false)
                   : query_add_variable(checker->arena, checker->query, (Text){0}, false);
}

/* A variable alone binds afresh. */
static Syntax *check_head_path(Checker *checker, const Syntax *raw)
{
    return raw->kind == PATH_VARIABLE ? bind_label(checker, raw) : check_path(checker, raw, true);
}

static void check_sfun_head(Checker *checker, const Syntax *raw, Syntax *rule)
{
    const Syntax *path = raw->parts.at[0], *pattern = raw->parts.at[3];
    Syntax *step = check_head_path(checker, path);
    if (!path_is_step(step))
        lexer_fail(checker->lexer, checker_place(checker, path),
                   "write one step or steps joined by |, and go deeper in the body",
                   "a rule's head matches one edge");
    if (pattern->kind != PATTERN_VARIABLE && !is_wildcard(pattern))
        lexer_fail(checker->lexer, checker_place(checker, pattern),
                   "bind the tree to $t, and test it with `if`",
                   "a rule's head takes a variable or _ after the colon");
    if (path->kind == PATH_VARIABLE && pattern->kind == PATTERN_VARIABLE &&
        label_equal(path->label, pattern->label))
        lexer_fail(checker->lexer, checker_place(checker, pattern), "give the tree another name",
                   "a rule's head binds this variable twice");
    rule->slot = bind_tree(checker, is_wildcard(pattern) ? NULL : pattern);
    syntax_add(checker->arena, rule, step);
    syntax_add(checker->arena, rule, syntax_new(checker->arena, COND_AND, raw->offset));
}

/* A head longer than a step: binds any edge, and asks for the whole head in a tree of just that edge. */
static Syntax *match_in_edge(Checker *checker, const Syntax *raw, Syntax *rule, Syntax *path)
{
    Arena *arena = checker->arena;
    Syntax *step = bind_label(checker, rule);
    rule->slot = bind_tree(checker, NULL);
    syntax_add(arena, rule, step);
    Syntax *edge = syntax_of(arena, EXPR_COMPUTED_EDGE, checker_variable(checker, step->slot, raw->offset),
                             checker_variable(checker, rule->slot, raw->offset));
    return syntax_of(arena, COND_MATCH, edge,
                     checker_field(checker, path, check_pattern(checker, raw->parts.at[3])));
}

static void check_case_head(Checker *checker, const Syntax *raw, Syntax *rule)
{
    Arena *arena = checker->arena;
    const Syntax *pattern = raw->parts.at[3];
    Syntax *path = check_head_path(checker, raw->parts.at[0]),
           *conds = syntax_new(arena, COND_AND, raw->offset);
    if (path_is_step(path)) {
        bool names_tree = pattern->kind == PATTERN_VARIABLE && !checker_find(checker, pattern, false);
        rule->slot = bind_tree(checker, names_tree ? pattern : NULL);
        syntax_add(arena, rule, path);
        Syntax *tree = checker_variable(checker, rule->slot, raw->offset);
        if (!names_tree && !is_wildcard(pattern))
            syntax_add(arena, conds, syntax_of(arena, COND_MATCH, tree, check_pattern(checker, pattern)));
    } else {
        syntax_add(arena, conds, match_in_edge(checker, raw, rule, path));
    }
    syntax_add(arena, rule, syntax_merge(arena, conds, check_cond(checker, raw->parts.at[1])));
}

static void declare_functions(Checker *checker, const Syntax *group, uint32_t first_slot, NameKind kind)
{
    for (uint32_t i = 0; i + 1 < group->parts.count; i++) {
        Text name = kind == NAME_RESULT ? function_name(group, i) : label_text(group->parts.at[i]->label);
        checker_declare(checker, group->parts.at[i], (ScopedName){kind, name, first_slot + i, group});
    }
}

static Syntax *check_rule(Checker *checker, const Syntax *raw, const Syntax *group, uint32_t first_slot)
{
    uint32_t scope = checker->scope.count;
    Syntax *rule = checker_enter(checker, raw);
    checker->clause_count = 0;
    if (is_traverse(group)) {
        check_case_head(checker, raw, rule);
        declare_functions(checker, group, first_slot, NAME_RESULT);
    } else {
        check_sfun_head(checker, raw, rule);
    }
    OpenRule open = {group, rule->slot, checker->rule};
    checker->rule = &open;
    syntax_add(checker->arena, rule, check_expr(checker, raw->parts.at[2], USE_BUILT));
    checker->rule = open.outer;
    checker->scope.count = scope;
    return checker_leave(checker, rule);
}

Syntax *check_sfun(Checker *checker, const Syntax *raw, Use use)
{
    Query *query = checker->query;
    Syntax *node = checker_enter(checker, raw);
    uint32_t first_slot = query->functions.count, count = raw->parts.count - 1;
    for (uint32_t i = 0; i < count; i++) {
        Syntax *function = syntax_new(checker->arena, SFUN_FUNCTION, raw->parts.at[i]->offset);
        function->slot = first_slot + i;
        vec_push(checker->arena, &query->functions, (Function){function_name(raw, i), function});
        syntax_add(checker->arena, node, function);
    }
    declare_functions(checker, raw, first_slot, NAME_FUNCTION);
    for (uint32_t i = 0; i < count; i++)
        for (uint32_t j = 0; j < raw->parts.at[i]->parts.count; j++)
            syntax_add(checker->arena, node->parts.at[i],
                       check_rule(checker, raw->parts.at[i]->parts.at[j], raw, first_slot));
    syntax_add(checker->arena, node, check_expr(checker, raw->parts.at[count], use));
    return checker_leave(checker, node);
}
