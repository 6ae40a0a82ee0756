/* Constructors, calls and the other expressions that need no parentheses around them. */
#include "lang/parser.h"

static bool at_key(const Parser *parser)
{
    Token token = parser_peek(parser, 0);
    if (token.kind == '-')
        return parser_peek(parser, 2).kind == ':';
    return token.kind == '=' || (token.kind != '{' && parser_peek_past(parser).kind == ':');
}

static Syntax *parse_edge(Parser *parser)
{
    Syntax *edge = parser_node(parser, EXPR_EDGE);
    if (token_has_text(parser_peek(parser, 0))) {
        edge->label = label_symbol(parse_text(parser));
    } else if (parser_at(parser, TOKEN_VARIABLE) || parser_at(parser, '(')) {
        edge->kind = EXPR_COMPUTED_EDGE;
        syntax_add(parser->arena, edge, parse_primary(parser));
    } else if (parser_eat(parser, '[')) {
        edge->label = label_index(lexer_integer(parser->lexer, parser_take(parser)));
        parser_expect(parser, ']', "`]`", "an index as a key is [0]:");
    } else {
        parser_eat(parser, '=');
        edge->label = parse_constant(parser);
    }
    parser_expect(parser, ':', "`:`", "a key has a colon and a tree after it");
    return syntax_add(parser->arena, edge, parse_expr(parser));
}

static Syntax *parse_item(Parser *parser)
{
    if (at_key(parser))
        return parse_edge(parser);
    Token token = parser_peek(parser, 0);
    int next = parser_peek(parser, 1).kind;
    if (token.kind != TOKEN_NAME || (next != ',' && next != '}') || parser_constant_length(parser) ||
        token_is_word(token, "db"))
        return parse_expr(parser);
    Syntax *symbol = parser_node(parser, EXPR_CONSTANT);
    symbol->label = label_symbol(parse_text(parser));
    return symbol;
}

static Syntax *parse_braces(Parser *parser)
{
    Syntax *node = parser_node(parser, EXPR_UNION);
    parser_take(parser);
    if (parser_eat(parser, '}'))
        return node;
    do {
        syntax_add(parser->arena, node, parse_item(parser));
    } while (parser_eat(parser, ','));
    parser_expect(parser, '}', "`,` or `}`",
                  parser_at(parser, ':') ? "a computed key needs parentheses: {($x.name): ...}"
                                         : "commas separate the items in braces");
    return node;
}

static Syntax *parse_comprehension(Parser *parser, Syntax *template)
{
    Arena *arena = parser->arena;
    Syntax *node = parse_variable(parser, EXPR_FOR), *conds = parser_node(parser, COND_AND);
    parser_expect_word(parser, "in", "write [$x.name for $x in db.users if $x.age > 30]");
    syntax_add(arena, node, parse_set(parser));
    if (parser_eat_word(parser, "if"))
        syntax_merge(arena, conds, parse_cond(parser));
    syntax_add(arena, syntax_add(arena, node, conds), template);
    parse_order(parser, node);
    parser_expect(parser, ']', "`if`, `order by` or `]`",
                  "a comprehension has one `for`, filters with `if`, and is cut with slice()");
    return node;
}

static Syntax *parse_brackets(Parser *parser)
{
    Arena *arena = parser->arena;
    Syntax *array = parser_node(parser, EXPR_UNION);
    parser_take(parser);
    bool selects = token_is_word(parser_peek(parser, 0), "select");
    Syntax *element = parse_expr(parser);
    if (parser_eat_word(parser, "for"))
        return parse_comprehension(parser, element);
    if (element->kind == EXPR_PROJECT && parser_eat(parser, ']'))
        return syntax_of(arena, EXPR_ROWS, element, NULL);
    if (selects && parser_eat(parser, ']')) {
        element->kind = EXPR_ROWS;
        return element;
    }
    for (;; element = parse_expr(parser)) {
        Syntax *edge = syntax_of(arena, EXPR_EDGE, element, NULL);
        edge->label = label_index(array->parts.count);
        syntax_add(arena, array, edge);
        if (!parser_eat(parser, ','))
            break;
    }
    parser_expect(parser, ']', "`,` or `]`", "commas separate the elements of an array");
    return array;
}

static Syntax *parse_parentheses(Parser *parser)
{
    Syntax *wrapper = parser_node(parser, EXPR_UNION);
    parser_take(parser);
    Syntax *inside = parse_expr(parser);
    parser_expect(parser, ')', "`)`", "a condition is no value: use if condition then true else false");
    bool matter =
        inside->kind == EXPR_SELECT || inside->kind == EXPR_PROJECT || inside->kind == EXPR_VARIABLE;
    return matter ? syntax_add(parser->arena, wrapper, inside) : inside;
}

static void parse_route(Parser *parser, Syntax *node)
{
    static const char HINT[] = "write route(start, hop path, goal pattern, key path)";
    Syntax *(*const parts[])(Parser *) = {parse_expr, parse_path, parse_pattern, parse_path};
    node->kind = EXPR_ROUTE;
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        if (i > 0)
            parser_expect(parser, ',', "`,`", HINT);
        syntax_add(parser->arena, node, parts[i](parser));
    }
    parser_expect(parser, ')', "`)`", HINT);
}

static void parse_sublists(Parser *parser, Syntax *node)
{
    static const char HINT[] = "write sublists(array, \"a\" _* \"b\"), with no commas in the run";
    node->kind = EXPR_SUBLISTS;
    syntax_add(parser->arena, node, parse_expr(parser));
    parser_expect(parser, ',', "`,`", HINT);
    syntax_add(parser->arena, node, parse_run(parser));
    parser_expect(parser, ')', "`)`", HINT);
}

static void parse_arguments(Parser *parser, Syntax *call)
{
    call->distinct = parser_eat_word(parser, "distinct");
    if (parser_eat(parser, ')'))
        return;
    do {
        syntax_add(parser->arena, call, parse_expr(parser));
    } while (parser_eat(parser, ','));
    parser_expect(parser, ')', "`,` or `)`", "commas separate a function's arguments");
}

static Syntax *parse_call(Parser *parser)
{
    Syntax *node = parser_node(parser, EXPR_CALL);
    Text name = parse_text(parser);
    parser_take(parser);
    if (text_is(name, "view")) {
        node->kind = EXPR_VIEW;
        node->label = label_string(parse_text(parser));
        parser_expect(parser, ')', "`)`", "write view(name) or view(\"any name\")");
    } else if (text_is(name, "route")) {
        parse_route(parser, node);
    } else if (text_is(name, "sublists")) {
        parse_sublists(parser, node);
    } else {
        node->label = label_symbol(name);
        parse_arguments(parser, node);
    }
    return node;
}

static Syntax *parse_marker(Parser *parser)
{
    Syntax *node = parser_node(parser, EXPR_MARKER);
    parser_take(parser);
    if (parser_at(parser, TOKEN_VARIABLE))
        return syntax_add(parser->arena, node, parse_variable(parser, EXPR_VARIABLE));
    node->label = label_string(parse_text(parser));
    return node;
}

static _Noreturn void fail_on_primary(const Parser *parser)
{
    Token token = parser_peek(parser, 0);
    const char *hint = "an expression starts with db, a variable, a marker, a constant, { or [";
    if (token_is_word(token, "select") || token_is_word(token, "if") || token_is_word(token, "let") ||
        token_is_word(token, "traverse"))
        hint = text_format(parser->arena, "here `%.*s` needs parentheses around it", TEXT_ARG(token.text));
    else if (token.kind == TOKEN_NAME)
        hint =
            text_format(parser->arena, "write db.%.*s for data, $%.*s for a variable, or \"%.*s\" for text",
                        TEXT_ARG(token.text), TEXT_ARG(token.text), TEXT_ARG(token.text));
    else if (token.kind == '.')
        hint = "a path starts from db, a marker or a variable: db.users[].name";
    else if (token.kind == '*')
        hint = "name what to range over: count(db.users[])";
    parser_fail(parser, "an expression", hint);
}

Syntax *parse_primary(Parser *parser)
{
    if (parser_constant_length(parser)) {
        Syntax *constant = parser_node(parser, EXPR_CONSTANT);
        constant->label = parse_constant(parser);
        return constant;
    }
    switch (parser_peek(parser, 0).kind) {
    case '{':
        return parse_braces(parser);
    case '[':
        return parse_brackets(parser);
    case '(':
        return parse_parentheses(parser);
    case '&':
        return parse_marker(parser);
    case TOKEN_VARIABLE:
        return parse_variable(parser, EXPR_VARIABLE);
    default:
        break;
    }
    Syntax *root = parser_node(parser, EXPR_DB);
    if (parser_eat_word(parser, "db"))
        return root;
    if (!parser_at(parser, TOKEN_NAME) || parser_peek(parser, 1).kind != '(')
        fail_on_primary(parser);
    return parse_call(parser);
}
