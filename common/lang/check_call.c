/* Calls of built-ins and of the query's own functions. */
#include "base/regex.h"
#include "lang/builtins.h"
#include "lang/check.h"

/* What these are called in jq, SQL or SPARQL. */
static const struct {
    const char *foreign, *hint;
} FOREIGN_NAMES[] = {
    {"length", "count() counts elements"},
    {"len", "count() counts elements"},
    {"size", "count() counts elements"},
    {"average", "did you mean avg()?"},
    {"mean", "did you mean avg()?"},
    {"regex", "did you mean match()?"},
    {"test", "did you mean match()?"},
    {"startswith", "use match($x, \"^text\")"},
    {"endswith", "use match($x, \"text$\")"},
    {"tostring", "did you mean string()?"},
    {"str", "did you mean string()?"},
    {"tonumber", "did you mean number()?"},
    {"keys", "use select $k where {$k: _} in $x"},
    {"exists", "a pattern is a condition: {a: _} in $x"},
    {"map", "use [$x.name for $x in $array]"},
    {"sort", "use [$x for $x in $array order by $x]"},
    {"unique", "brackets give distinct values: [db.users[].age]"},
    {"select", "here a select needs parentheses around it"},
};

static _Noreturn void fail_unknown_function(Checker *checker, const Syntax *raw)
{
    Text name = label_text(raw->label);
    Nearest nearest = {.word = name};
    builtin_offer_all(&nearest);
    for (uint32_t i = 0; i < checker->scope.count; i++)
        if (checker->scope.at[i].kind == NAME_FUNCTION)
            nearest_offer(&nearest, checker->scope.at[i].name);
    const char *hint = nearest.best.at
                           ? text_format(checker->scratch, "did you mean %.*s()?", TEXT_ARG(nearest.best))
                           : "define it with `let sfun`; the language reference lists the built-in ones";
    for (size_t i = 0; i < COUNT_OF(FOREIGN_NAMES); i++)
        if (text_is(name, FOREIGN_NAMES[i].foreign))
            hint = FOREIGN_NAMES[i].hint;
    lexer_fail(checker->lexer, checker_place(checker, raw), hint, "there is no function `%.*s`",
               TEXT_ARG(name));
}

static void check_signature(Checker *checker, const Syntax *raw, const Signature *signature)
{
    const Lexer *lexer = checker->lexer;
    const char *place = checker_place(checker, raw), *name = signature->name, *usage = signature->usage;
    if (raw->kind == COND_PREDICATE && signature->kind != COND_PREDICATE)
        lexer_fail(lexer, place, text_format(checker->scratch, "compare it, as in %s = 1", usage),
                   "%s() gives a value, and is no condition", name);
    if (raw->kind != COND_PREDICATE && signature->kind == COND_PREDICATE)
        lexer_fail(lexer, place, text_format(checker->scratch, "write if %s then true else false", usage),
                   "%s() is a condition, and gives no value", name);
    if (raw->distinct && signature->kind != EXPR_AGGREGATE)
        lexer_fail(lexer, place, "`distinct` goes with count, sum, avg, min and max",
                   "%s() takes no `distinct`", name);
    if (signature->arity ? raw->parts.count != signature->arity : raw->parts.count == 0)
        lexer_fail(lexer, place, text_format(checker->scratch, "write %s", usage),
                   "%s() takes %u argument%s, not %u", name, signature->arity ? signature->arity : 1,
                   signature->arity > 1 ? "s"
                   : signature->arity   ? ""
                                        : " or more",
                   raw->parts.count);
}

static void check_regexes(Checker *checker, const Syntax *raw, const Syntax *pattern)
{
    for (uint32_t i = 0; pattern->kind == EXPR_UNION && i < pattern->parts.count; i++)
        check_regexes(checker, raw, pattern->parts.at[i]);
    if (pattern->kind != EXPR_CONSTANT || pattern->label.kind != LABEL_STRING)
        return;
    Error problem;
    Arena *trial = arena_child(checker->scratch);
    if (!regex_compile(trial, label_text(pattern->label), &problem))
        lexer_fail(checker->lexer, checker_place(checker, raw),
                   "put \\\\ before a special character, or use contains() for plain text", "%s",
                   problem.message);
    arena_free(trial);
}

static const OpenRule *rule_of_group(const Checker *checker, const Syntax *group)
{
    const OpenRule *rule = checker->rule;
    while (rule && rule->group != group)
        rule = rule->outer;
    return rule;
}

Syntax *check_function_call(Checker *checker, const Syntax *raw, ScopedName name, Syntax *argument, Use use)
{
    const OpenRule *rule = rule_of_group(checker, name.value);
    const char *place = checker_place(checker, raw);
    if (rule && (use != USE_BUILT || rule != checker->rule))
        lexer_fail(
            checker->lexer, place,
            "it may stand under braces, beside `union`, in a branch of `if`, in the body of `let`, or in "
            "the template of a plain select; to inspect it, use a second recursion",
            "the result of the recursion %s%.*s may only be built into the answer",
            name.kind == NAME_RESULT ? "$" : "", TEXT_ARG(name.name));
    while (argument && argument->kind == EXPR_UNION && argument->parts.count == 1)
        argument = argument->parts.at[0];
    if (rule && argument && (argument->kind != EXPR_VARIABLE || argument->slot != rule->tree))
        lexer_fail(checker->lexer, place, "pass the tree that the rule's head binds: f({$l: $t}) = f($t)",
                   "a recursive call of %.*s must take its rule's own tree", TEXT_ARG(name.name));
    Syntax *call = syntax_new(checker->arena, EXPR_CALL, raw->offset);
    call->slot = name.slot;
    call->recursive = rule != NULL;
    return syntax_add(checker->arena, call,
                      rule ? checker_variable(checker, rule->tree, raw->offset) : argument);
}

Syntax *check_call(Checker *checker, const Syntax *raw, Use use)
{
    Syntax *node = checker_enter(checker, raw);
    const ScopedName *found = checker_find(checker, raw, true);
    bool is_builtin = builtin_named(label_text(raw->label), &node->builtin);
    if (found && !(is_builtin && raw->kind == COND_PREDICATE)) {
        ScopedName function = *found;
        const char *usage = text_format(checker->scratch, "%.*s($tree)", TEXT_ARG(function.name));
        check_signature(checker, raw, &(Signature){function.name.at, EXPR_CALL, 1, usage});
        Syntax *argument = check_expr(checker, raw->parts.at[0], USE_INSPECTED);
        return checker_leave(checker, check_function_call(checker, raw, function, argument, use));
    }
    if (!is_builtin)
        fail_unknown_function(checker, raw);
    check_signature(checker, raw, builtin_signature(node->builtin));
    node->kind = builtin_signature(node->builtin)->kind;
    for (uint32_t i = 0; i < raw->parts.count; i++)
        syntax_add(checker->arena, node, check_expr(checker, raw->parts.at[i], USE_INSPECTED));
    if (node->builtin == BUILTIN_MATCH)
        check_regexes(checker, raw->parts.at[1], node->parts.at[1]);
    return checker_leave(checker, node);
}
