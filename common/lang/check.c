/* Scopes, and expressions. */
#include "lang/check.h"

Syntax *checker_enter(Checker *checker, const Syntax *raw)
{
    arena_tick(checker->arena);
    if (++checker->depth > MAX_SYNTAX_DEPTH)
        fail_query_limit(checker->lexer, raw->offset, MAX_QUERY_DEPTH, "levels of nesting");
    if (++checker->part_count > MAX_QUERY_PARTS)
        fail_query_limit(checker->lexer, raw->offset, MAX_QUERY_PARTS, "parts");
    Syntax *node = arena_copy(checker->arena, raw, sizeof *raw);
    memset(&node->parts, 0, sizeof node->parts);
    return node;
}

Syntax *checker_leave(Checker *checker, Syntax *node)
{
    checker->depth--;
    return node;
}

void checker_declare(Checker *checker, const Syntax *raw, ScopedName name)
{
    if (checker->scope.count == MAX_QUERY_CLAUSES)
        fail_query_limit(checker->lexer, raw->offset, MAX_QUERY_CLAUSES, "names in scope");
    vec_push(checker->scratch, &checker->scope, name);
}

uint32_t checker_bind(Checker *checker, const Syntax *raw, bool is_label)
{
    Text name = label_text(raw->label);
    uint32_t slot = query_add_variable(checker->arena, checker->query, name, is_label);
    checker_declare(checker, raw, (ScopedName){NAME_VARIABLE, name, slot, NULL});
    return slot;
}

const ScopedName *checker_find(const Checker *checker, const Syntax *raw, bool function)
{
    for (uint32_t i = checker->scope.count; i-- > 0;) {
        const ScopedName *name = &checker->scope.at[i];
        if ((name->kind == NAME_FUNCTION) == function && text_equal(name->name, label_text(raw->label)))
            return name;
    }
    return NULL;
}

Syntax *checker_variable(Checker *checker, uint32_t slot, uint32_t offset)
{
    Syntax *node = syntax_new(checker->arena, EXPR_VARIABLE, offset);
    node->slot = slot;
    return node;
}

static bool was_bound_before(const Checker *checker, Text name)
{
    for (uint32_t slot = 0; slot < checker->query->variables.count; slot++)
        if (text_equal(checker->query->variables.at[slot].name, name))
            return true;
    return false;
}

void checker_fail_unbound(const Checker *checker, const Syntax *raw, const char *hint)
{
    Text name = label_text(raw->label);
    Nearest nearest = {.word = name};
    for (uint32_t i = 0; i < checker->scope.count; i++)
        if (checker->scope.at[i].kind != NAME_FUNCTION)
            nearest_offer(&nearest, checker->scope.at[i].name);
    if (was_bound_before(checker, name))
        hint = "`not`, `or`, `if` and nested queries keep their bindings to themselves";
    else if (nearest.best.at)
        hint = text_format(checker->scratch, "did you mean $%.*s?", TEXT_ARG(nearest.best));
    lexer_fail(checker->lexer, checker_place(checker, raw), hint, "$%.*s is not bound here", TEXT_ARG(name));
}

static Syntax *check_variable(Checker *checker, const Syntax *raw, Use use)
{
    const ScopedName *name = checker_find(checker, raw, false);
    if (!name)
        checker_fail_unbound(checker, raw,
                             "bind it first, in a pattern or with `let`, or pass it with --arg");
    if (name->kind == NAME_ARGUMENT)
        return check_expr(checker, name->value, USE_INSPECTED);
    if (name->kind == NAME_RESULT)
        return check_function_call(checker, raw, *name, NULL, use);
    return checker_variable(checker, name->slot, raw->offset);
}

/* The value of a variable that must be known before any data is read. */
static Label scalar_argument(Checker *checker, const Syntax *raw, const char *hint)
{
    const ScopedName *name = checker_find(checker, raw, false);
    if (!name)
        checker_fail_unbound(checker, raw, "pass it with --arg");
    if (name->kind != NAME_ARGUMENT || name->value->kind != EXPR_CONSTANT)
        lexer_fail(checker->lexer, checker_place(checker, raw), hint,
                   "only an argument that is one value can stand here");
    return name->value->label;
}

static void check_marker(Checker *checker, const Syntax *raw, Syntax *node)
{
    if (raw->parts.count) {
        Buffer name = {.arena = checker->arena};
        label_spell(&name,
                    scalar_argument(checker, raw->parts.at[0],
                                    "to follow a name that is in the data, link it with --ref, or join"));
        node->label = label_string(buffer_text(&name));
    }
    if (node->label.size && node->label.text[0] == '_')
        node->kind = EXPR_UNION;
}

static uint64_t check_limit(Checker *checker, const Syntax *raw)
{
    Label limit;
    if (!label_as_number(scalar_argument(checker, raw, "slice() takes computed bounds"), &limit) ||
        limit.kind != LABEL_INTEGER || limit.integer < 0)
        lexer_fail(checker->lexer, checker_place(checker, raw), "pass digits alone, such as 10",
                   "a limit is a whole number");
    return limit.integer;
}

static void add_checked(Checker *checker, Syntax *node, const Syntax *raw, Use use)
{
    syntax_add(checker->arena, node, check_expr(checker, raw, use));
}

static void add_checked_from(Checker *checker, Syntax *node, const Syntax *raw, uint32_t first, Use use)
{
    for (uint32_t i = first; i < raw->parts.count; i++)
        add_checked(checker, node, raw->parts.at[i], use);
}

/* Adds a condition or pattern whose bindings nothing else sees. */
static void add_enclosed(Checker *checker, Syntax *node, const Syntax *raw)
{
    uint32_t scope = checker->scope.count;
    syntax_add(checker->arena, node,
               raw->kind < PATTERN_FIELDS ? check_cond(checker, raw) : check_pattern(checker, raw));
    checker->scope.count = scope;
}

static void check_rows_of_path(Checker *checker, const Syntax *project, Syntax *node)
{
    Arena *arena = checker->arena;
    Syntax *source = check_expr(checker, project->parts.at[0], USE_INSPECTED);
    Syntax *path = check_path(checker, project->parts.at[1], false);
    Syntax *reached = syntax_new(arena, PATTERN_BIND, node->offset);
    reached->slot = query_add_variable(arena, checker->query, (Text){0}, false);
    Syntax *match = syntax_of(arena, COND_MATCH, source, checker_field(checker, path, reached));
    syntax_add(arena, node, syntax_of(arena, COND_AND, match, NULL));
    syntax_add(arena, node, checker_variable(checker, reached->slot, node->offset));
}

static void check_select(Checker *checker, const Syntax *raw, Syntax *node, Use use)
{
    syntax_add(checker->arena, node, check_cond(checker, raw->parts.at[0]));
    add_checked(checker, node, raw->parts.at[1], raw->kind == EXPR_SELECT ? use : USE_INSPECTED);
    for (uint32_t i = 2; i < raw->parts.count; i++) {
        if (raw->parts.at[i]->kind == SORT_KEY)
            add_checked(checker, node, raw->parts.at[i], USE_INSPECTED);
        else
            node->limit = check_limit(checker, raw->parts.at[i]);
    }
}

/* A key that an argument made constant is an ordinary key. */
static void fold_key(Syntax *edge)
{
    Label key = edge->parts.at[0]->label;
    if (edge->parts.at[0]->kind != EXPR_CONSTANT || !label_is_value(key))
        return;
    edge->kind = EXPR_EDGE;
    edge->label = key.kind == LABEL_STRING ? label_symbol(label_text(key)) : key;
    edge->parts.at[0] = edge->parts.at[--edge->parts.count];
}

static void check_parts(Checker *checker, const Syntax *raw, Syntax *node, Use use)
{
    Syntax *const *parts = raw->parts.at;
    switch (raw->kind) {
    case EXPR_MARKER:
        check_marker(checker, raw, node);
        break;
    case EXPR_UNION:
    case EXPR_EDGE:
        add_checked_from(checker, node, raw, 0, use);
        break;
    case EXPR_COMPUTED_EDGE:
        add_checked(checker, node, parts[0], USE_INSPECTED);
        add_checked(checker, node, parts[1], use);
        fold_key(node);
        break;
    case EXPR_PROJECT:
    case EXPR_SUBLISTS:
        add_checked(checker, node, parts[0], USE_INSPECTED);
        syntax_add(checker->arena, node, check_path(checker, parts[1], false));
        break;
    case EXPR_SELECT:
    case EXPR_ROWS:
        if (raw->parts.count == 1)
            check_rows_of_path(checker, parts[0], node);
        else
            check_select(checker, raw, node, use);
        break;
    case EXPR_IF:
        add_enclosed(checker, node, parts[0]);
        add_checked_from(checker, node, raw, 1, use);
        break;
    case EXPR_LET:
        add_checked(checker, node, parts[0], USE_INSPECTED);
        node->slot = checker_bind(checker, raw, false);
        add_checked(checker, node, parts[1], use);
        break;
    case EXPR_FOR:
        add_checked(checker, node, parts[0], USE_INSPECTED);
        node->slot = checker_bind(checker, raw, false);
        add_enclosed(checker, node, parts[1]);
        add_checked_from(checker, node, raw, 2, USE_INSPECTED);
        break;
    case EXPR_ROUTE:
        add_checked(checker, node, parts[0], USE_INSPECTED);
        syntax_add(checker->arena, node, check_path(checker, parts[1], false));
        add_enclosed(checker, node, parts[2]);
        syntax_add(checker->arena, node, check_path(checker, parts[3], false));
        break;
    default:
        add_checked_from(checker, node, raw, 0, USE_INSPECTED);
    }
}

Syntax *check_expr(Checker *checker, const Syntax *raw, Use use)
{
    if (raw->kind == EXPR_VARIABLE)
        return check_variable(checker, raw, use);
    uint32_t scope = checker->scope.count, clauses = checker->clause_count;
    checker->clause_count = 0;
    Syntax *node;
    if (raw->kind == EXPR_CALL) {
        node = check_call(checker, raw, use);
    } else if (raw->kind == EXPR_SFUN) {
        node = check_sfun(checker, raw, use);
    } else {
        node = checker_enter(checker, raw);
        check_parts(checker, raw, node, use);
        checker_leave(checker, node);
    }
    checker->scope.count = scope;
    checker->clause_count = clauses;
    return node;
}
