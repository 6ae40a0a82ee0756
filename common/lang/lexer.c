#include "lang/lexer.h"

#include <stdarg.h>
#include <utf8proc.h>

typedef enum { CHARACTER_OTHER, CHARACTER_SPACE, CHARACTER_LETTER, CHARACTER_WORD } CharacterClass;

enum { BYTE_ORDER_MARK = 0xFEFF, LONGEST_QUOTED_TOKEN = 40 };

void lexer_fail(const Lexer *lexer, const char *place, const char *hint, const char *format, ...)
{
    Error error;
    char message[sizeof error.message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    error_set(&error, lexer->fault, "%s", message);
    error_locate(&error, lexer->source.at, lexer->source.size, place - lexer->source.at);
    if (hint)
        error_hint(&error, "%s", hint);
    if (lexer->file)
        snprintf(error.file, sizeof error.file, "%s", lexer->file);
    fail_with(lexer->arena, &error);
}

void lexer_fail_expected(const Lexer *lexer, Token found, const char *expected, const char *hint)
{
    if (found.kind == TOKEN_END)
        lexer_fail(lexer, found.text.at, hint, "expected %s, but the text ends here", expected);
    int size = found.text.size > LONGEST_QUOTED_TOKEN ? LONGEST_QUOTED_TOKEN : (int)found.text.size;
    lexer_fail(lexer, found.text.at, hint, "expected %s, but found `%.*s`", expected, size, found.text.at);
}

Lexer lexer_start(Arena *arena, Text source, ErrorCode fault, const char *file)
{
    Lexer lexer = {arena, source.size ? source : text_of(""), fault, file, .decoded = {.arena = arena}};
    size_t valid = text_valid_utf8(source);
    if (valid < source.size)
        lexer_fail(&lexer, source.at + valid, "save the text as UTF-8", "this is not UTF-8");
    return lexer;
}

static bool is_digit(int byte)
{
    return byte >= '0' && byte <= '9';
}

static bool is_ascii_letter(int byte)
{
    return (byte | 0x20) >= 'a' && (byte | 0x20) <= 'z';
}

static int byte_at(Text text, size_t at)
{
    return at < text.size ? (uint8_t)text.at[at] : 0;
}

static CharacterClass classify_wide(Text text, size_t at, size_t *length)
{
    int32_t character;
    ssize_t size = utf8proc_iterate((const uint8_t *)text.at + at, text.size - at, &character);
    if (size < 0)
        return CHARACTER_OTHER;
    *length = size;
    utf8proc_category_t category = utf8proc_category(character);
    if (category >= UTF8PROC_CATEGORY_LU && category <= UTF8PROC_CATEGORY_LO)
        return CHARACTER_LETTER;
    if (category >= UTF8PROC_CATEGORY_MN && category <= UTF8PROC_CATEGORY_NO)
        return CHARACTER_WORD;
    bool separator = category >= UTF8PROC_CATEGORY_ZS && category <= UTF8PROC_CATEGORY_ZP;
    return separator || character == BYTE_ORDER_MARK ? CHARACTER_SPACE : CHARACTER_OTHER;
}

/* CHARACTER_WORD is what may go on in a name but is no letter. */
static inline CharacterClass classify(Text text, size_t at, size_t *length)
{
    int byte = byte_at(text, at);
    *length = 1;
    if (byte >= 0x80)
        return classify_wide(text, at, length);
    if (is_ascii_letter(byte))
        return CHARACTER_LETTER;
    if (is_digit(byte) || byte == '_')
        return CHARACTER_WORD;
    return byte == ' ' || (byte >= '\t' && byte <= '\r') ? CHARACTER_SPACE : CHARACTER_OTHER;
}

static size_t skip_word(Text text, size_t at)
{
    for (size_t length; classify(text, at, &length) >= CHARACTER_LETTER;)
        at += length;
    return at;
}

static inline size_t name_length(Text text)
{
    size_t at, length;
    if (classify(text, 0, &at) != CHARACTER_LETTER && byte_at(text, 0) != '_' && byte_at(text, 0) != '@')
        return 0;
    at = skip_word(text, at);
    while (byte_at(text, at) == '-' && classify(text, at + 1, &length) == CHARACTER_LETTER)
        at = skip_word(text, at + 1);
    return at;
}

size_t lexer_name_length(Text text)
{
    return name_length(text);
}

size_t lexer_iri_length(Text text)
{
    if (byte_at(text, 0) != '<' || !is_ascii_letter(byte_at(text, 1)))
        return 0;
    size_t at = skip_word(text, 1), length;
    while (byte_at(text, at) == '+' || byte_at(text, at) == '.' || byte_at(text, at) == '-')
        at = skip_word(text, at + 1);
    if (byte_at(text, at) != ':')
        return 0;
    for (; at < text.size && classify(text, at, &length) != CHARACTER_SPACE; at += length)
        if (text.at[at] == '<' || text.at[at] == '>' || text.at[at] == '"')
            return text.at[at] == '>' ? at + 1 : 0;
    return 0;
}

static size_t skip_digits(Text text, size_t at)
{
    while (is_digit(byte_at(text, at)))
        at++;
    return at;
}

static size_t number_length(Text text, bool after_dot)
{
    size_t at = skip_digits(text, 0);
    if (after_dot)
        return at;
    if (byte_at(text, at) == '.' && is_digit(byte_at(text, at + 1)))
        at = skip_digits(text, at + 1);
    size_t exponent = at + 1 + (byte_at(text, at + 1) == '-' || byte_at(text, at + 1) == '+');
    if ((byte_at(text, at) | 0x20) == 'e' && is_digit(byte_at(text, exponent)))
        at = skip_digits(text, exponent);
    return at;
}

static size_t string_length(const Lexer *lexer, Text text, bool *has_escape)
{
    for (size_t at = 1; at < text.size && text.at[at] != '\n' && text.at[at] != '\r'; at++) {
        if (text.at[at] == '"')
            return at + 1;
        if ((uint8_t)text.at[at] < ' ')
            lexer_fail(lexer, text.at + at, "write it as an escape, such as \\t or \\u0001",
                       "a string holds a control character");
        if (text.at[at] == '\\') {
            *has_escape = true;
            at++;
        }
    }
    lexer_fail(lexer, text.at, "close it with \" on the same line; \\n is a line break",
               "this string is never closed");
}

static void skip_blanks(Lexer *lexer)
{
    Text source = lexer->source;
    for (size_t length;;) {
        if (classify(source, lexer->at, &length) == CHARACTER_SPACE)
            lexer->at += length;
        else if (byte_at(source, lexer->at) != '#')
            return;
        else
            while (lexer->at < source.size && source.at[lexer->at] != '\n' && source.at[lexer->at] != '\r')
                lexer->at++;
    }
}

static _Noreturn void fail_on_character(const Lexer *lexer, Text rest)
{
    size_t length;
    classify(rest, 0, &length);
    const char *hint = "put a key or step with unusual characters in double quotes";
    if (rest.at[0] == '\'' || rest.at[0] == '`' || (length == 3 && memcmp(rest.at, "\xE2\x80", 2) == 0))
        hint = "strings take plain double quotes: \"text\"";
    else if (rest.at[0] == '$')
        hint = "a variable is $ and a name, such as $x; the root is `db`";
    else if (rest.at[0] == ';')
        hint = "nothing needs a semicolon; commas separate items and conditions";
    lexer_fail(lexer, rest.at, hint, "unexpected character `%.*s`", (int)length, rest.at);
}

static Token read_punctuation(const Lexer *lexer, Text rest, bool after_blank)
{
    int first = byte_at(rest, 0), second = byte_at(rest, 1);
    switch (first) {
    case ':':
        return second == '=' ? (Token){TOKEN_ASSIGN, .text.size = 2} : (Token){first, .text.size = 1};
    case '!':
        return second == '=' ? (Token){TOKEN_NOT_EQUAL, .text.size = 2} : (Token){first, .text.size = 1};
    case '<':
        return second == '=' ? (Token){TOKEN_AT_MOST, .text.size = 2} : (Token){first, .text.size = 1};
    case '>':
        return second == '=' ? (Token){TOKEN_AT_LEAST, .text.size = 2} : (Token){first, .text.size = 1};
    case '=':
        return (Token){first, .text.size = second == '=' ? 2 : 1};
    case '*':
    case '+':
        return (Token){first, !after_blank && skip_word(rest, 1) == 1 && second != '$' && second != '(',
                       .text.size = 1};
    default:
        fail_on_character(lexer, rest);
    }
}

/* Whether the character is a token whatever follows it. */
static bool stands_alone(uint8_t byte)
{
    static const bool ALONE[UINT8_MAX + 1] = {
        ['{'] = true, ['}'] = true, ['['] = true, [']'] = true, ['('] = true, [')'] = true, [','] = true,
        ['.'] = true, ['&'] = true, ['-'] = true, ['/'] = true, ['?'] = true, ['|'] = true};
    return ALONE[byte];
}

Token lexer_next(Lexer *lexer)
{
    size_t before = lexer->at;
    skip_blanks(lexer);
    Text rest = {lexer->source.at + lexer->at, lexer->source.size - lexer->at};
    if (rest.size == 0)
        return (Token){TOKEN_END, .text = {lexer->source.at + before, 0}};
    Token token = {0};
    if (stands_alone(rest.at[0])) {
        token = (Token){rest.at[0], rest.at[0] == '?', .text.size = 1};
    } else if (rest.at[0] == '"') {
        token.kind = TOKEN_STRING;
        token.text.size = string_length(lexer, rest, &token.has_escape);
    } else if (is_digit(rest.at[0])) {
        token.kind = TOKEN_NUMBER;
        token.text.size = number_length(rest, lexer->at > 0 && rest.at[-1] == '.');
    } else if (rest.at[0] == '$' && (token.text.size = skip_word(rest, 1)) > 1) {
        token.kind = TOKEN_VARIABLE;
    } else if ((token.text.size = name_length(rest)) > 0) {
        token.kind = TOKEN_NAME;
    } else if (rest.at[0] == '<' && (token.text.size = lexer_iri_length(rest)) > 0) {
        token.kind = TOKEN_IRI;
    } else {
        token = read_punctuation(lexer, rest, lexer->at > before);
    }
    token.text.at = rest.at;
    lexer->at += token.text.size;
    return token;
}
