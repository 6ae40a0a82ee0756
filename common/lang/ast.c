#include "lang/ast.h"

Syntax *syntax_new(Arena *arena, SyntaxKind kind, uint32_t offset)
{
    Syntax *node = arena_struct(arena, Syntax);
    node->kind = kind;
    node->offset = offset;
    node->limit = NO_LIMIT;
    return node;
}

Syntax *syntax_add(Arena *arena, Syntax *node, Syntax *part)
{
    vec_push(arena, &node->parts, part);
    return node;
}

Syntax *syntax_of(Arena *arena, SyntaxKind kind, Syntax *first, Syntax *second)
{
    Syntax *node = syntax_add(arena, syntax_new(arena, kind, first->offset), first);
    return second ? syntax_add(arena, node, second) : node;
}

Syntax *syntax_copy(Arena *arena, const Syntax *node)
{
    Syntax *copy = arena_copy(arena, node, sizeof *node);
    memset(&copy->parts, 0, sizeof copy->parts);
    for (uint32_t i = 0; i < node->parts.count; i++)
        syntax_add(arena, copy, syntax_copy(arena, node->parts.at[i]));
    return copy;
}

uint32_t query_add_variable(Arena *arena, Query *query, Text name, bool is_label)
{
    vec_push(arena, &query->variables, (Variable){name, is_label});
    return query->variables.count - 1;
}

bool path_is_step(const Syntax *path)
{
    if (path->kind != PATH_CHOICE)
        return path->kind >= PATH_LABEL && path->kind <= PATH_NOT;
    for (uint32_t i = 0; i < path->parts.count; i++)
        if (!path_is_step(path->parts.at[i]))
            return false;
    return true;
}

bool syntax_binds(const Syntax *node)
{
    for (uint32_t i = 0; i < node->parts.count; i++)
        if (syntax_binds(node->parts.at[i]))
            return true;
    return node->kind == PATTERN_BIND || node->kind == PATH_BIND;
}

const Syntax *syntax_under_lets(const Syntax *expr)
{
    while (expr->kind == EXPR_LET || expr->kind == EXPR_SFUN)
        expr = vec_last(&expr->parts);
    return expr;
}
