#include "lang/spell.h"

#include "lang/lexer.h"

bool spell_is_name(Text text)
{
    return text.size && lexer_name_length(text) == text.size;
}

static bool has_control_character(Text text)
{
    for (size_t at = 0; at < text.size; at++) {
        uint8_t byte = text.at[at];
        if (byte < ' ' || byte == 0x7F ||
            (byte == 0xC2 && at + 1 < text.size && (uint8_t)text.at[at + 1] < 0xA0))
            return true;
    }
    return false;
}

static bool try_iri(Buffer *out, Text text)
{
    size_t start = out->size;
    buffer_add_char(out, '<');
    buffer_add_text(out, text);
    buffer_add_char(out, '>');
    if (lexer_iri_length((Text){out->at + start, text.size + 2}) == text.size + 2 &&
        !has_control_character(text))
        return true;
    out->size = start;
    return false;
}

static void spell_text(Buffer *out, Text text)
{
    if (spell_is_name(text) && !text_is(text, "_"))
        buffer_add_text(out, text);
    else if (!try_iri(out, text))
        buffer_add_quoted(out, text);
}

void spell_constant(Buffer *out, Label value)
{
    if (label_has_text(value))
        buffer_add_quoted(out, label_text(value));
    else
        label_spell(out, value);
}

void spell_step(Buffer *out, Label label)
{
    if (label.kind == LABEL_SYMBOL) {
        spell_text(out, label_text(label));
    } else if (label.kind == LABEL_INDEX) {
        buffer_add_char(out, '[');
        label_spell(out, label);
        buffer_add_char(out, ']');
    } else {
        buffer_add_char(out, '=');
        spell_constant(out, label);
    }
}

void spell_key(Buffer *out, Label label)
{
    if (label_is_number(label))
        label_spell(out, label);
    else
        spell_step(out, label);
}

void spell_marker(Buffer *out, Text name)
{
    buffer_add_char(out, '&');
    spell_text(out, name);
}
