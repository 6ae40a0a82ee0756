/* Text to raw syntax, by recursive descent. Every choice is made by looking past matching brackets, so no
 * token is parsed twice.
 *
 * Raw syntax differs from the checked kind in these ways:
 *  - A variable, function or built-in is only a name, in `label`. Every variable in a pattern or path is a
 *    PATTERN_VARIABLE or PATH_VARIABLE, and every call an EXPR_CALL or COND_PREDICATE.
 *  - `&$name` is an EXPR_MARKER, and `limit $name` a last part of EXPR_ROWS, that holds the EXPR_VARIABLE.
 *  - An SFUN_RULE is [path, COND_AND, body, pattern]. In a `traverse` the functions' names start with $, and
 *    their rules share nodes.
 *  - `[e.path]` is an EXPR_ROWS of just that EXPR_PROJECT, and `pattern in e.path` stands as written.
 */
#pragma once

#include "lang/ast.h"
#include "lang/lexer.h"

typedef struct {
    Text name, expansion;
} Prefix;

typedef struct {
    Arena *arena;
    Lexer *lexer;
    VEC(Token) tokens;
    Ids closers; /* by token: the bracket that closes it, or itself */
    uint32_t at, depth;
    VEC(Prefix) prefixes;
} Parser;

Syntax *parse_query(Lexer *lexer);

Syntax *parse_expr(Parser *parser);
Syntax *parse_set(Parser *parser);
Syntax *parse_sum(Parser *parser);
Syntax *parse_primary(Parser *parser);
Syntax *parse_cond(Parser *parser);
Syntax *parse_pattern(Parser *parser);
Syntax *parse_path(Parser *parser);
Syntax *parse_piece(Parser *parser);
Syntax *parse_run(Parser *parser);
Syntax *parse_sfun(Parser *parser);
Syntax *parse_traverse(Parser *parser);
Label parse_constant(Parser *parser);

/* Adds the sort keys, if `order by` stands here. */
void parse_order(Parser *parser, Syntax *rows);

/* Takes a variable, and returns a node of the kind with its name. */
Syntax *parse_variable(Parser *parser, SyntaxKind kind);

/* Takes a name, string or IRI, and returns a copy of its text. */
Text parse_text(Parser *parser);

/* The token `ahead` places on, and the one after the token here or the brackets that it opens. */
Token parser_peek(const Parser *parser, uint32_t ahead);
Token parser_peek_past(const Parser *parser);

/* How many tokens the constant here has, or 0. */
uint32_t parser_constant_length(const Parser *parser);

Token parser_take(Parser *parser);
bool parser_at(const Parser *parser, int kind);
bool parser_eat(Parser *parser, int kind);
bool parser_eat_word(Parser *parser, const char *word);

/* `hint` serves when the token here suggests no better one. */
void parser_expect(Parser *parser, int kind, const char *expected, const char *hint);
void parser_expect_word(Parser *parser, const char *word, const char *hint);
_Noreturn void parser_fail(const Parser *parser, const char *expected, const char *hint);

/* Counts one more level of nesting. The caller takes it off `depth` again. */
void parser_descend(Parser *parser);

/* A node at the token here. */
Syntax *parser_node(const Parser *parser, SyntaxKind kind);

/* Adds `part`, or its parts if it is of the same kind as `node`. */
Syntax *syntax_merge(Arena *arena, Syntax *node, Syntax *part);

/* Fails with ERROR_LIMIT: "the query passes the limit of `limit` `what`". */
_Noreturn void fail_query_limit(const Lexer *lexer, uint32_t offset, int limit, const char *what);
