/* The parser's view of the tokens, and its errors. */
#include "lang/parser.h"

const char *const QUERY_KEYWORDS[] = {
    "select", "where", "order", "by",   "asc",    "desc",     "limit", "if",     "then",     "else",
    "let",    "sfun",  "in",    "and",  "or",     "not",      "union", "except", "distinct", "intersect",
    "prefix", "db",    "for",   "case", "giving", "traverse", "true",  "false",  "null",     NULL,
};

/* What people bring from other languages. */
static const struct {
    const char *spelt, *hint;
} HABITS[] = {
    {"from", "there is no `from`: write select $x.name where $x in db.users[]"},
    {"group", "to group, select the key and put an aggregate of a nested select beside it"},
    {"join", "to join, use one variable in two patterns, or compare with ="},
    {"like", "use match($x, \"regex\") or contains($x, \"text\")"},
    {"as", "name a result with a key: {name: $x}"},
    {"is", "use `= null`, or isempty($x.field) for a missing field"},
    {"offset", "use slice([select ...], from, to)"},
    {"&", "write `and` between conditions; & starts a marker"},
    {"|", "write `or` between conditions, and put a choice of paths in parentheses: db.(a|b)"},
};

void fail_query_limit(const Lexer *lexer, uint32_t offset, int limit, const char *what)
{
    Lexer refusing = *lexer;
    refusing.fault = ERROR_LIMIT;
    lexer_fail(&refusing, lexer->source.at + (offset < lexer->source.size ? offset : 0), NULL,
               "the query passes the limit of %d %s", limit, what);
}

Token parser_peek(const Parser *parser, uint32_t ahead)
{
    uint32_t last = parser->tokens.count - 1;
    return parser->tokens.at[parser->at + ahead < last ? parser->at + ahead : last];
}

Token parser_peek_past(const Parser *parser)
{
    return parser_peek(parser, parser->closers.at[parser->at] - parser->at + 1);
}

Token parser_take(Parser *parser)
{
    Token token = parser_peek(parser, 0);
    parser->at += token.kind != TOKEN_END;
    return token;
}

bool parser_at(const Parser *parser, int kind)
{
    return parser_peek(parser, 0).kind == kind;
}

bool parser_eat(Parser *parser, int kind)
{
    bool found = parser_at(parser, kind);
    parser->at += found;
    return found;
}

bool parser_eat_word(Parser *parser, const char *word)
{
    bool found = token_is_word(parser_peek(parser, 0), word);
    parser->at += found;
    return found;
}

static const char *hint_for(const Parser *parser, Token token)
{
    for (size_t i = 0; i < COUNT_OF(HABITS); i++)
        if (token.text.size == strlen(HABITS[i].spelt) &&
            strncasecmp(token.text.at, HABITS[i].spelt, token.text.size) == 0)
            return HABITS[i].hint;
    Nearest nearest = {.word = token.text};
    for (size_t i = 0; token.kind == TOKEN_NAME && QUERY_KEYWORDS[i]; i++)
        nearest_offer(&nearest, text_of(QUERY_KEYWORDS[i]));
    if (!nearest.best.at || text_equal(nearest.best, token.text) ||
        nearest.distance > (token.text.size + 1) / 4)
        return NULL;
    return text_format(parser->arena, "did you mean `%.*s`?", TEXT_ARG(nearest.best));
}

void parser_fail(const Parser *parser, const char *expected, const char *hint)
{
    Token token = parser_peek(parser, 0);
    const char *better = hint_for(parser, token);
    lexer_fail_expected(parser->lexer, token, expected, better ? better : hint);
}

void parser_expect(Parser *parser, int kind, const char *expected, const char *hint)
{
    if (!parser_eat(parser, kind))
        parser_fail(parser, expected, hint);
}

void parser_expect_word(Parser *parser, const char *word, const char *hint)
{
    if (!parser_eat_word(parser, word))
        parser_fail(parser, text_format(parser->arena, "`%s`", word), hint);
}

static uint32_t offset_here(const Parser *parser)
{
    return (uint32_t)(parser_peek(parser, 0).text.at - parser->lexer->source.at);
}

void parser_descend(Parser *parser)
{
    if (++parser->depth > MAX_QUERY_DEPTH)
        fail_query_limit(parser->lexer, offset_here(parser), MAX_QUERY_DEPTH, "levels of nesting");
}

Syntax *parser_node(const Parser *parser, SyntaxKind kind)
{
    return syntax_new(parser->arena, kind, offset_here(parser));
}

Syntax *syntax_merge(Arena *arena, Syntax *node, Syntax *part)
{
    if (part->kind != node->kind)
        return syntax_add(arena, node, part);
    for (uint32_t i = 0; i < part->parts.count; i++)
        syntax_add(arena, node, part->parts.at[i]);
    return node;
}

Syntax *parse_variable(Parser *parser, SyntaxKind kind)
{
    if (!parser_at(parser, TOKEN_VARIABLE))
        parser_fail(parser, "a variable", "a variable is $ and a name, such as $x");
    Syntax *node = parser_node(parser, kind);
    Text spelt = parser_take(parser).text;
    node->label = label_symbol(text_copy(parser->arena, (Text){spelt.at + 1, spelt.size - 1}));
    return node;
}

Text parse_text(Parser *parser)
{
    if (!token_has_text(parser_peek(parser, 0)))
        parser_fail(parser, "a name", "write a name, a string in double quotes, or an <iri>");
    Token token = parser_take(parser);
    Text text = lexer_text(parser->lexer, token);
    for (uint32_t i = parser->prefixes.count; token.kind == TOKEN_IRI && i-- > 0;) {
        Text name = parser->prefixes.at[i].name;
        if (text.size > name.size && text.at[name.size] == ':' && memcmp(text.at, name.at, name.size) == 0) {
            Buffer expanded = {.arena = parser->arena};
            buffer_add_text(&expanded, parser->prefixes.at[i].expansion);
            buffer_add(&expanded, text.at + name.size + 1, text.size - name.size - 1);
            return buffer_text(&expanded);
        }
    }
    return text_copy(parser->arena, text);
}

uint32_t parser_constant_length(const Parser *parser)
{
    Token token = parser_peek(parser, 0);
    int next = parser_peek(parser, 1).kind;
    Label literal;
    if ((token.kind == '-' && next == TOKEN_NUMBER) || (token.kind == '[' && next == ']'))
        return 2;
    return token.kind == TOKEN_STRING || token.kind == TOKEN_IRI || token.kind == TOKEN_NUMBER ||
           token_is_literal(token, &literal);
}

Label parse_constant(Parser *parser)
{
    if (!parser_constant_length(parser))
        parser_fail(parser, "a constant", "a constant is a string, a number, true, false, null or []");
    if (parser_at(parser, TOKEN_STRING) || parser_at(parser, TOKEN_IRI))
        return label_string(parse_text(parser));
    bool negative = parser_eat(parser, '-');
    Token token = parser_take(parser);
    if (token.kind == TOKEN_NUMBER)
        return lexer_number(parser->lexer, token, negative);
    Label label = {.kind = LABEL_EMPTY_ARRAY};
    if (token.kind == '[')
        parser_take(parser);
    else
        token_is_literal(token, &label);
    return label;
}

static int closer_of(int opener)
{
    return opener == '(' ? ')' : opener == '[' ? ']' : opener == '{' ? '}' : 0;
}

static void match_brackets(Parser *parser)
{
    Ids open = {0};
    for (uint32_t i = 0; i < parser->tokens.count; i++) {
        Token token = parser->tokens.at[i];
        vec_push(parser->arena, &parser->closers, i);
        if (closer_of(token.kind))
            vec_push(parser->arena, &open, i);
        bool closes = token.kind == ')' || token.kind == ']' || token.kind == '}';
        if (closes && !open.count)
            lexer_fail(parser->lexer, token.text.at, "remove it, or open it earlier",
                       "this `%c` closes nothing", token.kind);
        if (!open.count || (!closes && token.kind != TOKEN_END))
            continue;
        Token opener = parser->tokens.at[vec_last(&open)];
        if (token.kind != closer_of(opener.kind))
            lexer_fail(parser->lexer, opener.text.at,
                       text_format(parser->arena, "add the missing `%c`", closer_of(opener.kind)),
                       "this `%c` is never closed", opener.kind);
        parser->closers.at[vec_pop(&open)] = i;
    }
}

static void parse_prefix(Parser *parser)
{
    static const char HINT[] = "write prefix foaf = \"http://xmlns.com/foaf/0.1/\"";
    if (parser->prefixes.count == MAX_QUERY_CLAUSES)
        fail_query_limit(parser->lexer, offset_here(parser), MAX_QUERY_CLAUSES, "prefixes");
    Text name = parser_peek(parser, 0).text;
    parser_expect(parser, TOKEN_NAME, "the prefix's name", HINT);
    parser_expect(parser, '=', "`=`", HINT);
    if (!parser_at(parser, TOKEN_STRING))
        parser_fail(parser, "a string", HINT);
    uint32_t offset = offset_here(parser);
    vec_push(parser->arena, &parser->prefixes, (Prefix){name, parse_text(parser)});
    if (vec_last(&parser->prefixes).expansion.size > MAX_PREFIX_BYTES)
        fail_query_limit(parser->lexer, offset, MAX_PREFIX_BYTES, "bytes in a prefix");
}

Syntax *parse_query(Lexer *lexer)
{
    if (lexer->source.size > MAX_QUERY_BYTES)
        fail_query_limit(lexer, 0, MAX_QUERY_BYTES, "bytes");
    Parser parser = {.arena = lexer->arena, .lexer = lexer};
    do {
        vec_push(parser.arena, &parser.tokens, lexer_next(lexer));
    } while (vec_last(&parser.tokens).kind != TOKEN_END);
    match_brackets(&parser);
    while (parser_eat_word(&parser, "prefix"))
        parse_prefix(&parser);
    Syntax *body = parse_expr(&parser);
    if (!parser_at(&parser, TOKEN_END))
        parser_fail(
            &parser, "the end of the query",
            "commas separate conditions; to filter, write select $x where $x in db.items[], $x.a = 1");
    vec_release(parser.arena, &parser.tokens);
    vec_release(parser.arena, &parser.closers);
    return body;
}
