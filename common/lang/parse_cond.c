/* Conditions. */
#include "lang/parser.h"

static bool compare_op(Token token, CompareOp *op)
{
    static const int KINDS[] = {
        [COMPARE_EQ] = '=', [COMPARE_NE] = TOKEN_NOT_EQUAL, [COMPARE_LT] = '<', [COMPARE_LE] = TOKEN_AT_MOST,
        [COMPARE_GT] = '>', [COMPARE_GE] = TOKEN_AT_LEAST};
    for (*op = COMPARE_EQ; *op <= COMPARE_GE; ++*op)
        if (KINDS[*op] == token.kind)
            return true;
    return false;
}

/* Whether the token, after brackets, shows that they were the start of a comparison. */
static bool continues_comparison(Token token)
{
    CompareOp op;
    return compare_op(token, &op) || (token.kind < TOKEN_END && strchr(".[+-*/", token.kind));
}

static bool at_pattern(const Parser *parser)
{
    Token token = parser_peek(parser, 0);
    if (token.kind == '{')
        return !continues_comparison(parser_peek_past(parser));
    uint32_t length =
        token.kind == TOKEN_VARIABLE || token_is_word(token, "_") ? 1 : parser_constant_length(parser);
    return length && token_is_word(parser_peek(parser, length), "in");
}

static bool is_listed_array(const Syntax *expr)
{
    return expr->kind == EXPR_UNION && expr->parts.count && expr->parts.at[0]->kind == EXPR_EDGE &&
           expr->parts.at[0]->label.kind == LABEL_INDEX;
}

/* For `left in [a, b]`, with the `[` here: the hint `left = {a, b}`. */
static const char *membership_hint(const Parser *parser, Token first)
{
    if (!parser_at(parser, '['))
        return "the left of `in` is a pattern; to test a value against several, write $x.a = {1, 2}";
    Text last = parser->tokens.at[parser->at - 2].text;
    const char *open = parser_peek(parser, 0).text.at;
    const char *close = parser->tokens.at[parser->closers.at[parser->at]].text.at;
    Text left = {first.text.at, last.at + last.size - first.text.at}, list = {open + 1, close - open - 1};
    return text_format(parser->arena, "write %.*s = {%.*s}", TEXT_ARG(left), TEXT_ARG(list));
}

static Syntax *parse_match(Parser *parser)
{
    Token first = parser_peek(parser, 0);
    Syntax *node = parser_node(parser, COND_MATCH), *pattern = parse_pattern(parser);
    parser_expect_word(parser, "in", "say where the pattern must match: {name: $n} in db.users[]");
    Parser at_source = *parser;
    Syntax *source = parse_set(parser);
    if (pattern->kind == PATTERN_VARIABLE && parser_at(&at_source, '[') && is_listed_array(source))
        lexer_fail(parser->lexer, parser_peek(&at_source, 0).text.at, membership_hint(&at_source, first),
                   "`in` matches a pattern, and does not look among an array's elements");
    return syntax_add(parser->arena, syntax_add(parser->arena, node, source), pattern);
}

static Syntax *parse_comparison(Parser *parser)
{
    Token first = parser_peek(parser, 0);
    Syntax *left = parse_sum(parser);
    CompareOp op;
    if (compare_op(parser_peek(parser, 0), &op)) {
        parser_take(parser);
        if (op == COMPARE_LT && parser_at(parser, '>'))
            parser_fail(parser, "an expression", "write != for not equal");
        Syntax *node = syntax_of(parser->arena, COND_COMPARE, left, parse_sum(parser));
        node->compare = op;
        return node;
    }
    if (left->kind == EXPR_CALL) {
        left->kind = COND_PREDICATE;
        return left;
    }
    Token found = parser_peek(parser, 0);
    if (parser_eat_word(parser, "in"))
        lexer_fail(parser->lexer, found.text.at, membership_hint(parser, first),
                   "`in` needs a pattern on its left");
    parser_fail(parser, "a comparison",
                "a condition is `pattern in tree`, a comparison such as $x.ok = true, "
                "or a test such as not isempty($x.a)");
}

static Syntax *parse_test(Parser *parser)
{
    Syntax *node;
    parser_descend(parser);
    if (token_is_word(parser_peek(parser, 0), "not")) {
        node = parser_node(parser, COND_NOT);
        parser_take(parser);
        syntax_add(parser->arena, node, parse_test(parser));
    } else if (parser_at(parser, '(') && !continues_comparison(parser_peek_past(parser))) {
        parser_take(parser);
        node = parse_cond(parser);
        parser_expect(parser, ')', "`)`", "inside parentheses, join conditions with `and`");
    } else {
        node = at_pattern(parser) ? parse_match(parser) : parse_comparison(parser);
    }
    parser->depth--;
    return node;
}

static Syntax *parse_joined(Parser *parser, SyntaxKind kind, const char *word,
                            Syntax *(*parse_part)(Parser *))
{
    Syntax *first = parse_part(parser);
    if (!token_is_word(parser_peek(parser, 0), word))
        return first;
    Syntax *node = syntax_merge(parser->arena, syntax_new(parser->arena, kind, first->offset), first);
    while (parser_eat_word(parser, word))
        syntax_merge(parser->arena, node, parse_part(parser));
    return node;
}

static Syntax *parse_conjunction(Parser *parser)
{
    return parse_joined(parser, COND_AND, "and", parse_test);
}

Syntax *parse_cond(Parser *parser)
{
    return parse_joined(parser, COND_OR, "or", parse_conjunction);
}
