#include "base/text.h"

#include <ctype.h>
#include <stdarg.h>
#include <utf8proc.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

enum { LONGEST_WORD = 200 };

int text_compare(Text a, Text b)
{
    size_t shared = a.size < b.size ? a.size : b.size;
    int order = shared ? memcmp(a.at, b.at, shared) : 0;
    return order ? order : (a.size > b.size) - (a.size < b.size);
}

bool text_contains(Text text, Text part)
{
    return part.size == 0 || (text.size >= part.size && memmem(text.at, text.size, part.at, part.size));
}

uint64_t text_hash(Text text)
{
    return XXH3_64bits(text.at, text.size);
}

Text text_copy(Arena *arena, Text text)
{
    char *copy = arena_alloc(arena, text.size + 1);
    if (text.size)
        memcpy(copy, text.at, text.size);
    copy[text.size] = '\0';
    return (Text){copy, text.size};
}

static void add_formatted(Buffer *buffer, const char *format, va_list arguments)
{
    va_list again;
    va_copy(again, arguments);
    int size = vsnprintf(NULL, 0, format, again);
    va_end(again);
    if (size < 0)
        fail(buffer->arena, ERROR_LIMIT, "a text is too long to format");
    vsnprintf(buffer_reserve(buffer, size), (size_t)size + 1, format, arguments);
    buffer->size += size;
}

char *text_format(Arena *arena, const char *format, ...)
{
    Buffer buffer = {.arena = arena};
    va_list arguments;
    va_start(arguments, format);
    add_formatted(&buffer, format, arguments);
    va_end(arguments);
    return buffer.at;
}

size_t text_valid_utf8(Text text)
{
    const uint8_t *bytes = (const uint8_t *)text.at;
    size_t at = 0;
    while (at < text.size) {
        uint64_t words[4];
        if (text.size - at >= sizeof words) {
            memcpy(words, bytes + at, sizeof words);
            if (((words[0] | words[1] | words[2] | words[3]) & 0x8080808080808080u) == 0) {
                at += sizeof words;
                continue;
            }
            while (bytes[at] < 0x80)
                at++;
        }
        int32_t character;
        ssize_t length = bytes[at] < 0x80 ? 1 : utf8proc_iterate(bytes + at, text.size - at, &character);
        if (length < 0)
            break;
        at += length;
    }
    return at;
}

void text_mend_utf8(char *string)
{
    size_t size = strlen(string);
    for (size_t at = 0; (at += text_valid_utf8((Text){string + at, size - at})) < size;)
        string[at] = '?';
}

/* The bytes of the C0 or C1 control character at `at`, or 0. Its last byte is its code point. */
static size_t control_length(Text text, size_t at)
{
    uint8_t byte = text.at[at];
    if (byte < ' ' || byte == 0x7F)
        return 1;
    return byte == 0xC2 && at + 1 < text.size && ((uint8_t)text.at[at + 1] & 0xE0) == 0x80 ? 2 : 0;
}

void text_print_harmless(FILE *stream, Text text)
{
    size_t start = 0;
    for (size_t at = 0; at < text.size; at++) {
        size_t length = control_length(text, at);
        if (length) {
            fwrite(text.at + start, 1, at - start, stream);
            at += length - 1;
            fprintf(stream, "\\u%04x", (uint8_t)text.at[at]);
            start = at + 1;
        }
    }
    if (start < text.size)
        fwrite(text.at + start, 1, text.size - start, stream);
}

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* Insertions, deletions, changes and swaps of neighbours, ignoring ASCII case. */
static size_t edit_distance(Text a, Text b)
{
    size_t rows[3][LONGEST_WORD + 1];
    for (size_t i = 0; i <= a.size; i++) {
        size_t *row = rows[i % 3];
        const size_t *above = rows[(i + 2) % 3], *two_above = rows[(i + 1) % 3];
        for (size_t j = 0; j <= b.size; j++) {
            if (i == 0 || j == 0) {
                row[j] = i + j;
                continue;
            }
            bool same = tolower((uint8_t)a.at[i - 1]) == tolower((uint8_t)b.at[j - 1]);
            row[j] = least(least(above[j], row[j - 1]) + 1, above[j - 1] + !same);
            if (i > 1 && j > 1 && a.at[i - 1] == b.at[j - 2] && a.at[i - 2] == b.at[j - 1])
                row[j] = least(row[j], two_above[j - 2] + 1);
        }
    }
    return rows[a.size % 3][b.size];
}

void nearest_offer(Nearest *nearest, Text candidate)
{
    Text word = nearest->word;
    size_t tolerance = least(1 + word.size / 4, 4);
    if (word.size > LONGEST_WORD || candidate.size > LONGEST_WORD || candidate.size > word.size + tolerance ||
        word.size > candidate.size + tolerance)
        return;
    size_t distance = edit_distance(word, candidate);
    if (distance > tolerance || distance >= word.size)
        return;
    if (!nearest->best.at || distance < nearest->distance ||
        (distance == nearest->distance && text_compare(candidate, nearest->best) < 0)) {
        nearest->best = candidate;
        nearest->distance = distance;
    }
}

char *buffer_reserve(Buffer *buffer, size_t more)
{
    if (!buffer->at || more >= buffer->capacity - buffer->size) {
        size_t capacity = buffer->capacity ? buffer->capacity * 2 : 64;
        if (capacity <= buffer->size + more)
            capacity = buffer->size + more + 1;
        buffer->at = arena_resize(buffer->arena, buffer->at, buffer->capacity, capacity);
        buffer->capacity = capacity;
    }
    return buffer->at + buffer->size;
}

void buffer_add(Buffer *buffer, const void *bytes, size_t size)
{
    if (size) {
        memcpy(buffer_reserve(buffer, size), bytes, size);
        buffer->size += size;
    }
}

void buffer_format(Buffer *buffer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    add_formatted(buffer, format, arguments);
    va_end(arguments);
}

void buffer_add_quoted(Buffer *buffer, Text text)
{
    static const char SHORT[] = "\"\\\n\r\t\b\f", SPELT[] = "\"\\nrtbf";
    buffer_add_char(buffer, '"');
    size_t start = 0;
    for (size_t at = 0; at < text.size; at++) {
        char byte = text.at[at];
        size_t length = byte == '"' || byte == '\\' ? 1 : control_length(text, at);
        if (!length)
            continue;
        buffer_add(buffer, text.at + start, at - start);
        at += length - 1;
        const char *known = memchr(SHORT, byte, sizeof SHORT - 1);
        if (known)
            buffer_add(buffer, (char[]){'\\', SPELT[known - SHORT]}, 2);
        else
            buffer_format(buffer, "\\u%04x", (uint8_t)text.at[at]);
        start = at + 1;
    }
    if (start < text.size)
        buffer_add(buffer, text.at + start, text.size - start);
    buffer_add_char(buffer, '"');
}

void buffer_add_harmless(Buffer *buffer, Text text)
{
    for (size_t at = 0; at < text.size; at++) {
        size_t length = control_length(text, at);
        if (length) {
            at += length - 1;
            buffer_format(buffer, "\\u%04x", (uint8_t)text.at[at]);
        } else {
            buffer_add_char(buffer, text.at[at]);
        }
    }
}

Text buffer_text(Buffer *buffer)
{
    *buffer_reserve(buffer, 0) = '\0';
    return (Text){buffer->at, buffer->size};
}
