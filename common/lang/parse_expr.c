/* Expressions, from `select` down to paths. */
#include "lang/parser.h"

void parse_order(Parser *parser, Syntax *rows)
{
    if (!parser_eat_word(parser, "order"))
        return;
    parser_expect_word(parser, "by", "write order by $x desc");
    do {
        Syntax *key = syntax_of(parser->arena, SORT_KEY, parse_sum(parser), NULL);
        key->descending = !parser_eat_word(parser, "asc") && parser_eat_word(parser, "desc");
        syntax_add(parser->arena, rows, key);
    } while (parser_eat(parser, ','));
}

static Syntax *parse_select(Parser *parser)
{
    Arena *arena = parser->arena;
    Syntax *select = parser_node(parser, EXPR_SELECT), *conds = parser_node(parser, COND_AND);
    parser_take(parser);
    if (parser_at(parser, '*') || token_is_word(parser_peek(parser, 0), "distinct"))
        parser_fail(parser, "a template",
                    "results are always distinct: write [select $x where $x in db.users[]]");
    Syntax *template = parse_expr(parser);
    parser_expect_word(parser, "where",
                       "a select has one template, such as {a: $a, b: $b}, and then `where`");
    do {
        if (parser_peek(parser, 1).kind == ':')
            parser_fail(parser, "a condition", "a select beside other items needs parentheses: (select ...)");
        syntax_merge(arena, conds, parse_cond(parser));
    } while (parser_eat(parser, ','));
    syntax_add(arena, syntax_add(arena, select, conds), template);
    parse_order(parser, select);
    if (parser_eat_word(parser, "limit")) {
        if (parser_at(parser, TOKEN_VARIABLE))
            syntax_add(arena, select, parse_variable(parser, EXPR_VARIABLE));
        else
            select->limit = lexer_integer(parser->lexer, parser_take(parser));
    }
    if (select->parts.count > 2 || select->limit != NO_LIMIT)
        select->kind = EXPR_ROWS;
    return select;
}

static Syntax *parse_if(Parser *parser)
{
    static const char HINT[] = "write if condition then a else b; `else {}` gives nothing";
    Syntax *node = parser_node(parser, EXPR_IF);
    parser_take(parser);
    syntax_add(parser->arena, node, parse_cond(parser));
    parser_expect_word(parser, "then", HINT);
    syntax_add(parser->arena, node, parse_expr(parser));
    parser_expect_word(parser, "else", HINT);
    return syntax_add(parser->arena, node, parse_expr(parser));
}

static Syntax *parse_let(Parser *parser)
{
    static const char HINT[] = "write let $x = value in body";
    parser_take(parser);
    if (token_is_word(parser_peek(parser, 0), "sfun"))
        return parse_sfun(parser);
    Syntax *node = parse_variable(parser, EXPR_LET);
    parser_expect(parser, '=', "`=`", HINT);
    syntax_add(parser->arena, node, parse_expr(parser));
    parser_expect_word(parser, "in", HINT);
    return syntax_add(parser->arena, node, parse_expr(parser));
}

Syntax *parse_expr(Parser *parser)
{
    parser_descend(parser);
    Token token = parser_peek(parser, 0);
    Syntax *node = token_is_word(token, "select")     ? parse_select(parser)
                   : token_is_word(token, "if")       ? parse_if(parser)
                   : token_is_word(token, "let")      ? parse_let(parser)
                   : token_is_word(token, "traverse") ? parse_traverse(parser)
                                                      : parse_set(parser);
    parser->depth--;
    return node;
}

Syntax *parse_set(Parser *parser)
{
    Syntax *node = parse_sum(parser);
    for (bool in_union = false;;) {
        SyntaxKind kind = parser_eat_word(parser, "union")       ? EXPR_UNION
                          : parser_eat_word(parser, "intersect") ? EXPR_INTERSECT
                          : parser_eat_word(parser, "except")    ? EXPR_EXCEPT
                                                                 : EXPR_CONSTANT;
        if (kind == EXPR_CONSTANT)
            return node;
        if (kind != EXPR_UNION || !in_union)
            node = syntax_of(parser->arena, kind, node, NULL);
        syntax_add(parser->arena, node, parse_sum(parser));
        in_union = kind == EXPR_UNION;
    }
}

static Syntax *arithmetic(Parser *parser, Builtin builtin, Syntax *left, Syntax *right)
{
    Syntax *node = syntax_of(parser->arena, EXPR_BUILTIN, left, right);
    node->builtin = builtin;
    return node;
}

static Syntax *parse_term(Parser *parser)
{
    if (parser_at(parser, '-') && !parser_constant_length(parser)) {
        Syntax *zero = parser_node(parser, EXPR_CONSTANT);
        zero->label = label_integer(0);
        parser_take(parser);
        parser_descend(parser);
        Syntax *negated = arithmetic(parser, BUILTIN_SUBTRACT, zero, parse_term(parser));
        parser->depth--;
        return negated;
    }
    Syntax *node = parse_primary(parser);
    if (!parser_at(parser, '.') && !parser_at(parser, '['))
        return node;
    Syntax *path = parser_node(parser, PATH_SEQUENCE);
    while (parser_eat(parser, '.') || parser_at(parser, '['))
        syntax_merge(parser->arena, path, parse_piece(parser));
    return syntax_of(parser->arena, EXPR_PROJECT, node, path->parts.count == 1 ? path->parts.at[0] : path);
}

static Syntax *parse_product(Parser *parser)
{
    Syntax *node = parse_term(parser);
    while (parser_at(parser, '*') || parser_at(parser, '/')) {
        Builtin builtin = parser_take(parser).kind == '*' ? BUILTIN_MULTIPLY : BUILTIN_DIVIDE;
        node = arithmetic(parser, builtin, node, parse_term(parser));
    }
    return node;
}

Syntax *parse_sum(Parser *parser)
{
    Syntax *node = parse_product(parser);
    while (parser_at(parser, '+') || parser_at(parser, '-')) {
        Builtin builtin = parser_take(parser).kind == '+' ? BUILTIN_ADD : BUILTIN_SUBTRACT;
        node = arithmetic(parser, builtin, node, parse_product(parser));
    }
    return node;
}
