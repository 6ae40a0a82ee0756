/* What the lexer's strings, numbers and words stand for. */
#include <utf8proc.h>

#include "lang/lexer.h"

/* The code unit of the \uXXXX that the text starts with, or -1. */
static int32_t read_code_unit(const char *at, const char *end)
{
    static const char DIGITS[] = "0123456789abcdefABCDEF";
    if (end - at < 6 || at[0] != '\\' || at[1] != 'u')
        return -1;
    int32_t unit = 0;
    for (int i = 2; i < 6; i++) {
        const char *digit = memchr(DIGITS, at[i], sizeof DIGITS - 1);
        if (!digit)
            return -1;
        unit = unit * 16 + (int32_t)(digit - DIGITS < 16 ? digit - DIGITS : digit - DIGITS - 6);
    }
    return unit;
}

/* Decodes the escape at `at`, and returns where it ends. */
static const char *add_escape(Lexer *lexer, const char *at, const char *end)
{
    static const char SPELT[] = "\"\\/bfnrt", MEANT[] = "\"\\/\b\f\n\r\t";
    const char *known = memchr(SPELT, at[1], sizeof SPELT - 1);
    if (known) {
        buffer_add_char(&lexer->decoded, MEANT[known - SPELT]);
        return at + 2;
    }
    int32_t character = read_code_unit(at, end);
    if (character < 0)
        lexer_fail(lexer, at, "write \\\\ for a backslash, in a regular expression too",
                   "a string holds an unknown escape");
    if (character >= 0xD800 && character < 0xE000) {
        int32_t low = read_code_unit(at + 6, end);
        if (character >= 0xDC00 || low < 0xDC00 || low >= 0xE000)
            lexer_fail(lexer, at, "write both halves, or the character itself",
                       "a string holds half of a surrogate pair");
        character = 0x10000 + ((character - 0xD800) << 10) + (low - 0xDC00);
        at += 6;
    }
    uint8_t bytes[4];
    buffer_add(&lexer->decoded, bytes, utf8proc_encode_char(character, bytes));
    return at + 6;
}

Text lexer_text(Lexer *lexer, Token token)
{
    if (token.kind == TOKEN_NAME)
        return token.text;
    Text inside = {token.text.at + 1, token.text.size - 2};
    if (!token.has_escape)
        return inside;
    lexer->decoded.size = 0;
    for (const char *at = inside.at, *end = at + inside.size; at < end;) {
        if (*at == '\\')
            at = add_escape(lexer, at, end);
        else
            buffer_add_char(&lexer->decoded, *at++);
    }
    return buffer_text(&lexer->decoded);
}

Label lexer_number(Lexer *lexer, Token token, bool negative)
{
    Text spelt = token.text;
    if (negative) {
        lexer->decoded.size = 0;
        buffer_add_char(&lexer->decoded, '-');
        buffer_add_text(&lexer->decoded, token.text);
        spelt = buffer_text(&lexer->decoded);
    }
    Label number;
    if (!label_parse_number(spelt, &number))
        lexer_fail(lexer, token.text.at, "put it in double quotes to keep it as text",
                   "a number may have no leading zero, and must be below 1.8e308");
    return number;
}

int64_t lexer_integer(Lexer *lexer, Token token)
{
    Label number;
    if (token.kind != TOKEN_NUMBER || !label_parse_number(token.text, &number) ||
        number.kind != LABEL_INTEGER)
        lexer_fail_expected(lexer, token, "a whole number", "write digits alone, such as 0 or 10");
    return number.integer;
}

bool token_is_literal(Token token, Label *label)
{
    LabelKind kind = token_is_word(token, "true")    ? LABEL_TRUE
                     : token_is_word(token, "false") ? LABEL_FALSE
                     : token_is_word(token, "null")  ? LABEL_NULL
                                                     : LABEL_EPSILON;
    *label = (Label){.kind = kind};
    return kind != LABEL_EPSILON;
}
