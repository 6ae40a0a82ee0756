/* Patterns, paths and runs. */
#include "lang/parser.h"

static Syntax *unless_single(Syntax *node)
{
    return node->parts.count == 1 ? node->parts.at[0] : node;
}

static Syntax *label_step(Parser *parser, uint32_t offset, Label label)
{
    Syntax *step = syntax_new(parser->arena, PATH_LABEL, offset);
    step->label = label;
    return step;
}

/* Digits match that number, or the symbol that they spell. */
static Syntax *parse_digits(Parser *parser)
{
    Syntax *choice = parser_node(parser, PATH_CHOICE);
    Text digits = text_copy(parser->arena, parser_peek(parser, 0).text);
    if (strspn(digits.at, "0123456789") < digits.size)
        parser_fail(parser, "a step", "write =1.5 for that value, or \"1.5\" for that symbol");
    Token value = parser_take(parser);
    while (value.text.size > 1 && value.text.at[0] == '0')
        value.text = (Text){value.text.at + 1, value.text.size - 1};
    syntax_add(parser->arena, choice,
               label_step(parser, choice->offset, lexer_number(parser->lexer, value, false)));
    return syntax_add(parser->arena, choice, label_step(parser, choice->offset, label_symbol(digits)));
}

static Syntax *parse_index(Parser *parser)
{
    Syntax *step = parser_node(parser, PATH_ANY_INDEX);
    parser_take(parser);
    if (parser_at(parser, TOKEN_NUMBER)) {
        step->kind = PATH_LABEL;
        step->label = label_index(lexer_integer(parser->lexer, parser_take(parser)));
    }
    parser_expect(parser, ']', step->kind == PATH_LABEL ? "`]`" : "a whole number or `]`",
                  "write .$i for a variable, .\"a key\" for a key, and slice() for a range or the end");
    return step;
}

static Syntax *parse_step(Parser *parser);

/* After the `!`, which the lexer may have joined to a `=`. */
static Syntax *parse_negation(Parser *parser, Syntax *node, bool of_value)
{
    parser_descend(parser);
    Syntax *step = of_value ? label_step(parser, node->offset, parse_constant(parser)) : parse_step(parser);
    parser->depth--;
    node->kind = PATH_NOT;
    return syntax_add(parser->arena, node, step);
}

static Syntax *parse_step(Parser *parser)
{
    if (parser_at(parser, '['))
        return parse_index(parser);
    if (parser_at(parser, TOKEN_NUMBER))
        return parse_digits(parser);
    if (parser_at(parser, TOKEN_VARIABLE))
        return parse_variable(parser, PATH_VARIABLE);
    if (parser_eat(parser, '(')) {
        Syntax *path = parse_path(parser);
        parser_expect(parser, ')', "`)`", "a path joins its steps with . and its choices with |");
        return path;
    }
    Syntax *node = parser_node(parser, PATH_ANY);
    if (parser_at(parser, '!') || parser_at(parser, TOKEN_NOT_EQUAL))
        return parse_negation(parser, node, parser_take(parser).kind == TOKEN_NOT_EQUAL);
    if (parser_eat_word(parser, "_"))
        return node;
    node->kind = PATH_LABEL;
    if (parser_eat(parser, '='))
        node->label = parse_constant(parser);
    else if (token_has_text(parser_peek(parser, 0)))
        node->label = label_symbol(parse_text(parser));
    else
        parser_fail(parser, "a step",
                    "a step is a name, a \"quoted key\", [], or _ for any label; _* is any path");
    return node;
}

static Syntax *parse_repeats(Parser *parser, Syntax *node)
{
    while (parser_peek(parser, 0).is_repeat) {
        int sign = parser_take(parser).kind;
        node = syntax_of(parser->arena,
                         sign == '*'   ? PATH_STAR
                         : sign == '+' ? PATH_PLUS
                                       : PATH_OPTIONAL,
                         node, NULL);
    }
    return node;
}

Syntax *parse_piece(Parser *parser)
{
    Syntax *node = parse_repeats(parser, parse_step(parser));
    while (parser_at(parser, '[')) {
        if (node->kind != PATH_SEQUENCE)
            node = syntax_of(parser->arena, PATH_SEQUENCE, node, NULL);
        node = parse_repeats(parser, syntax_add(parser->arena, node, parse_index(parser)));
    }
    return node;
}

Syntax *parse_path(Parser *parser)
{
    parser_descend(parser);
    Syntax *choice = parser_node(parser, PATH_CHOICE);
    do {
        Syntax *sequence = parser_node(parser, PATH_SEQUENCE);
        do {
            syntax_merge(parser->arena, sequence, parse_piece(parser));
        } while (parser_eat(parser, '.'));
        syntax_merge(parser->arena, choice, unless_single(sequence));
    } while (parser_eat(parser, '|'));
    parser->depth--;
    return unless_single(choice);
}

static Syntax *parse_field(Parser *parser)
{
    uint32_t length = parser_constant_length(parser);
    int after = parser_peek(parser, length).kind;
    if (length && (after == ',' || after == '}'))
        return parse_pattern(parser);
    Syntax *path = parse_path(parser);
    Syntax *below = parser_eat(parser, ':') ? parse_pattern(parser) : parser_node(parser, PATTERN_FIELDS);
    return syntax_of(parser->arena, PATTERN_FIELD, path, below);
}

Syntax *parse_pattern(Parser *parser)
{
    static const char HINT[] =
        "a pattern holds no expressions: bind a variable, and compare it after a comma";
    if (parser_at(parser, TOKEN_VARIABLE))
        return parse_variable(parser, PATTERN_VARIABLE);
    Syntax *node = parser_node(parser, PATTERN_FIELDS);
    if (parser_constant_length(parser)) {
        node->kind = PATTERN_CONSTANT;
        node->label = parse_constant(parser);
        return node;
    }
    if (parser_eat_word(parser, "_"))
        return node;
    parser_expect(parser, '{', "a pattern",
                  "a pattern is {path: pattern}, a variable, a constant such as \"text\", or _");
    if (parser_eat(parser, '}'))
        return node;
    parser_descend(parser);
    do {
        syntax_add(parser->arena, node, parse_field(parser));
    } while (parser_eat(parser, ','));
    parser_expect(parser, '}', "`,` or `}`", HINT);
    parser->depth--;
    return node;
}

static Syntax *parse_beat(Parser *parser)
{
    Syntax *node = parser_node(parser, RUN_ELEMENT);
    if (parser_eat(parser, '(')) {
        node = parse_run(parser);
        parser_expect(parser, ')', "`)`", "the patterns of a run have only spaces between them");
    } else if (parser_eat_word(parser, "start")) {
        node->kind = RUN_START;
    } else if (parser_eat_word(parser, "end")) {
        node->kind = RUN_END;
    } else {
        syntax_add(parser->arena, node, parse_pattern(parser));
    }
    return parse_repeats(parser, node);
}

Syntax *parse_run(Parser *parser)
{
    parser_descend(parser);
    Syntax *choice = parser_node(parser, PATH_CHOICE);
    do {
        Syntax *sequence = parser_node(parser, PATH_SEQUENCE);
        do {
            syntax_merge(parser->arena, sequence, parse_beat(parser));
        } while (!parser_at(parser, ')') && !parser_at(parser, '|') && !parser_at(parser, ','));
        syntax_merge(parser->arena, choice, unless_single(sequence));
    } while (parser_eat(parser, '|'));
    parser->depth--;
    return unless_single(choice);
}
