/* `let sfun` and `traverse`, which both become an EXPR_SFUN. */
#include "lang/parser.h"

static const char SFUN_HINT[] = "write let sfun f({label: $t}) = ... | f({$l: $t}) = ... in f(db)";
static const char TRAVERSE_HINT[] = "write traverse db giving $x case {$l: _} then $x := {$l: $x}";

static Syntax *find_function(const Syntax *group, Text name)
{
    for (uint32_t i = 0; i < group->parts.count; i++)
        if (text_equal(label_text(group->parts.at[i]->label), name))
            return group->parts.at[i];
    return NULL;
}

/* Named by the token here. */
static Syntax *add_function(Parser *parser, Syntax *group)
{
    Syntax *function = parser_node(parser, SFUN_FUNCTION);
    if (group->parts.count == MAX_QUERY_CLAUSES)
        fail_query_limit(parser->lexer, function->offset, MAX_QUERY_CLAUSES, "names in scope");
    function->label = label_symbol(text_copy(parser->arena, parser_peek(parser, 0).text));
    syntax_add(parser->arena, group, function);
    return function;
}

/* A PATTERN_FIELD. */
static Syntax *parse_head(Parser *parser, const char *hint)
{
    parser_expect(parser, '{', "`{`", hint);
    Syntax *path = parse_path(parser);
    parser_expect(parser, ':', "`:`", hint);
    Syntax *head = syntax_of(parser->arena, PATTERN_FIELD, path, parse_pattern(parser));
    parser_expect(parser, '}', "`}`", "a head matches one edge, so it has one field");
    return head;
}

static void add_rule(Arena *arena, Syntax *function, const Syntax *head, Syntax *conds, Syntax *body)
{
    Syntax *rule = syntax_of(arena, SFUN_RULE, head->parts.at[0], conds);
    syntax_add(arena, function, syntax_add(arena, syntax_add(arena, rule, body), head->parts.at[1]));
}

static void parse_rule(Parser *parser, Syntax *group)
{
    Token name = parser_peek(parser, 0);
    if (name.kind != TOKEN_NAME)
        parser_fail(parser, "a function's name", SFUN_HINT);
    static const char *const TAKEN[] = {"view", "route",  "sublists", "db",  "true",    "false",
                                        "null", "select", "if",       "let", "traverse"};
    for (size_t i = 0; i < COUNT_OF(TAKEN); i++)
        if (token_is_word(name, TAKEN[i]))
            lexer_fail(parser->lexer, name.text.at, "choose another name", "`%s` cannot name a function",
                       TAKEN[i]);
    Syntax *function = find_function(group, name.text);
    if (!function)
        function = add_function(parser, group);
    parser_take(parser);
    parser_expect(parser, '(', "`(`", SFUN_HINT);
    Syntax *head = parse_head(parser, SFUN_HINT), *conds = parser_node(parser, COND_AND);
    parser_expect(parser, ')', "`)`", "a function takes one tree");
    parser_expect(parser, '=', "`=`", SFUN_HINT);
    add_rule(parser->arena, function, head, conds, parse_expr(parser));
}

Syntax *parse_sfun(Parser *parser)
{
    Syntax *group = parser_node(parser, EXPR_SFUN);
    while (parser_eat_word(parser, "sfun") || parser_eat(parser, '|'))
        parse_rule(parser, group);
    parser_expect_word(parser, "in", SFUN_HINT);
    return syntax_add(parser->arena, group, parse_expr(parser));
}

static void parse_case(Parser *parser, const Syntax *group)
{
    Syntax *head = parse_head(parser, TRAVERSE_HINT), *conds = parser_node(parser, COND_AND);
    if (parser_eat_word(parser, "where"))
        syntax_merge(parser->arena, conds, parse_cond(parser));
    parser_expect_word(parser, "then", TRAVERSE_HINT);
    do {
        Token name = parser_peek(parser, 0);
        Syntax *function = find_function(group, name.text);
        if (!function)
            parser_fail(parser, "one of the variables after `giving`", "list each result after `giving`");
        if (function->parts.count && vec_last(&function->parts)->parts.at[1] == conds)
            lexer_fail(parser->lexer, name.text.at, "join the two with `union`",
                       "this case assigns to %.*s twice", TEXT_ARG(name.text));
        parser_take(parser);
        parser_expect(parser, TOKEN_ASSIGN, "`:=`", TRAVERSE_HINT);
        add_rule(parser->arena, function, head, conds, parse_set(parser));
    } while (parser_peek(parser, 2).kind == TOKEN_ASSIGN && parser_eat(parser, ','));
}

Syntax *parse_traverse(Parser *parser)
{
    Syntax *group = parser_node(parser, EXPR_SFUN);
    parser_take(parser);
    Syntax *call = syntax_of(parser->arena, EXPR_CALL, parse_set(parser), NULL);
    parser_expect_word(parser, "giving", TRAVERSE_HINT);
    do {
        if (!parser_at(parser, TOKEN_VARIABLE) || find_function(group, parser_peek(parser, 0).text))
            parser_fail(parser, "a new variable", TRAVERSE_HINT);
        Label name = add_function(parser, group)->label;
        if (group->parts.count == 1)
            call->label = name;
        parser_take(parser);
    } while (parser_eat(parser, ','));
    while (parser_eat_word(parser, "case"))
        parse_case(parser, group);
    return syntax_add(parser->arena, group, call);
}
