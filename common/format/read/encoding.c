#include <ctype.h>
#include <errno.h>
#include <iconv.h>
#include <strings.h>

#include "base/vec.h"
#include "format/read/input.h"

enum { DECLARATION_BYTES = 1024 };

static const char UTF8_MARK[] = "\xEF\xBB\xBF";

static bool starts_with(Text bytes, const char *prefix, size_t size)
{
    return bytes.size >= size && memcmp(bytes.at, prefix, size) == 0;
}

const char *encoding_marked(Text bytes)
{
    static const struct {
        const char *mark, *encoding;
        size_t size;
    } MARKS[] = {{UTF8_MARK, "UTF-8", 3},
                 {"\xFF\xFE\0\0", "UTF-32LE", 4},
                 {"\0\0\xFE\xFF", "UTF-32BE", 4},
                 {"\xFF\xFE", "UTF-16LE", 2},
                 {"\xFE\xFF", "UTF-16BE", 2}};
    for (size_t i = 0; i < COUNT_OF(MARKS); i++)
        if (starts_with(bytes, MARKS[i].mark, MARKS[i].size))
            return MARKS[i].encoding;
    const char *at = bytes.at;
    if (bytes.size >= 4 && at[0] && !at[1] && at[2] && !at[3])
        return "UTF-16LE";
    if (bytes.size >= 4 && !at[0] && at[1] && !at[2] && at[3])
        return "UTF-16BE";
    return NULL;
}

/* The word after `key=` in the tag that starts at `tag`. */
static const char *tag_setting(Arena *arena, const char *tag, const char *key)
{
    const char *at = strcasestr(tag, key);
    if (!at || at > tag + strcspn(tag, ">"))
        return NULL;
    at += strlen(key);
    at += strspn(at, " =\"'");
    size_t size = 0;
    while (isalnum((uint8_t)at[size]) || at[size] == '-' || at[size] == '_')
        size++;
    return size ? text_copy(arena, (Text){at, size}).at : NULL;
}

const char *encoding_declared(Arena *arena, Text bytes)
{
    bytes.size = bytes.size < DECLARATION_BYTES ? bytes.size : DECLARATION_BYTES;
    const char *start = text_copy(arena, bytes).at;
    const char *name = starts_with(bytes, "<?xml", 5) ? tag_setting(arena, start, "encoding") : NULL;
    for (const char *tag = start; !name && (tag = strcasestr(tag, "<meta ")); tag++)
        name = tag_setting(arena, tag, "charset");
    /* A declaration that can be read as ASCII is wrong to say UTF-16, and Latin-1 means its superset. */
    if (!name || strncasecmp(name, "utf", 3) == 0)
        return name ? "UTF-8" : NULL;
    return strcasecmp(name, "iso-8859-1") == 0 ? "windows-1252" : name;
}

bool encoding_is_legacy(Text bytes)
{
    if (text_valid_utf8(bytes) == bytes.size)
        return false;
    size_t sequences = 0, strays = 0;
    for (size_t at = 0; at < bytes.size; at++) {
        if ((uint8_t)bytes.at[at] < 0x80)
            continue;
        size_t valid = text_valid_utf8((Text){bytes.at + at, bytes.size - at < 4 ? bytes.size - at : 4});
        sequences += valid > 0;
        strays += valid == 0;
        at += valid ? valid - 1 : 0;
    }
    /* Two letters of a code page spell a UTF-8 sequence by chance, but seldom. */
    return sequences * 50 < strays;
}

static _Noreturn void fail_undecodable(Arena *arena, Text text, size_t offset, const char *encoding)
{
    Error error;
    error_set(&error, ERROR_DATA, "the text is not valid %s", encoding);
    error_locate(&error, text.at, text.size, offset);
    error_hint(&error, "if the file is in another encoding, name it, as in --encoding windows-1252");
    fail_with(arena, &error);
}

static void close_converter(void *converter)
{
    iconv_close(converter);
}

static Text convert(Arena *arena, Text bytes, const char *encoding)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        fail(arena, ERROR_DATA, "the encoding \"%s\" is unknown; `iconv -l` lists those for --encoding",
             encoding);
    arena_defer(arena, close_converter, converter);
    Buffer out = {.arena = arena};
    char *from = (char *)bytes.at;
    for (size_t left = bytes.size; left;) {
        size_t room = left + 16;
        char *to = buffer_reserve(&out, room);
        bool stuck = iconv(converter, &from, &left, &to, &room) == (size_t)-1 && errno != E2BIG;
        out.size = to - out.at;
        if (stuck)
            fail_undecodable(arena, buffer_text(&out), out.size, encoding);
    }
    return buffer_text(&out);
}

Text encoding_decode(Arena *arena, Text bytes, const char *encoding)
{
    Text text = encoding && strcasecmp(encoding, "UTF-8") != 0 ? convert(arena, bytes, encoding) : bytes;
    while (starts_with(text, UTF8_MARK, 3))
        text = (Text){text.at + 3, text.size - 3};
    size_t valid = text_valid_utf8(text);
    if (valid < text.size)
        fail_undecodable(arena, text, valid, "UTF-8");
    return text;
}
