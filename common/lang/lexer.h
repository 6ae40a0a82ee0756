/* The tokens of queries and of .unql files. */
#pragma once

#include "graph/label.h"

/* The kind of a one-character token is that character. */
enum {
    TOKEN_END = 256,
    TOKEN_NAME,
    TOKEN_VARIABLE,
    TOKEN_STRING,
    TOKEN_NUMBER,
    TOKEN_IRI,
    TOKEN_ASSIGN,
    TOKEN_NOT_EQUAL,
    TOKEN_AT_MOST,
    TOKEN_AT_LEAST
};

typedef struct {
    int kind;        /* `==` is '=' */
    bool is_repeat;  /* a ?, or a * or + that is not arithmetic */
    bool has_escape; /* a string with a backslash */
    Text text;       /* as written */
} Token;

typedef struct {
    Arena *arena;
    Text source;
    ErrorCode fault; /* the code of its errors */
    const char *file;
    size_t at;
    Buffer decoded;
} Lexer;

/* `file` may be NULL. Fails unless the source is UTF-8. */
Lexer lexer_start(Arena *arena, Text source, ErrorCode fault, const char *file);
Token lexer_next(Lexer *lexer);

/* What a name, string or IRI says. Valid until the next call. */
Text lexer_text(Lexer *lexer, Token token);
Label lexer_number(Lexer *lexer, Token token, bool negative);

/* The value of a number token that must be a whole number, such as an index. */
int64_t lexer_integer(Lexer *lexer, Token token);

/* Whether the token is true, false or null, and then its label. */
bool token_is_literal(Token token, Label *label);

static inline bool token_is_word(Token token, const char *word)
{
    return token.kind == TOKEN_NAME && text_is(token.text, word);
}

static inline bool token_has_text(Token token)
{
    return token.kind == TOKEN_NAME || token.kind == TOKEN_STRING || token.kind == TOKEN_IRI;
}

/* The bytes of the NAME or IRI that the text starts with, or 0. */
size_t lexer_name_length(Text text);
size_t lexer_iri_length(Text text);

/* `place` points into the source. `hint` may be NULL. */
_Noreturn void lexer_fail(const Lexer *lexer, const char *place, const char *hint, const char *format, ...)
    __attribute__((format(printf, 4, 5)));
_Noreturn void lexer_fail_expected(const Lexer *lexer, Token found, const char *expected, const char *hint);
