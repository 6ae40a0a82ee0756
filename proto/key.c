#include "proto/key.h"

#include <errno.h>
#include <sodium.h>

static bool decode(Text text, uint8_t key[SITE_KEY_BYTES])
{
    size_t size = 0;
    return text.size > 0 &&
           sodium_hex2bin(key, SITE_KEY_BYTES, text.at, text.size, " \t\r\n", &size, NULL) == 0 &&
           size == SITE_KEY_BYTES;
}

static _Noreturn void fail_key(Arena *arena, const char *path, const char *cause)
{
    Error error;
    error_set(&error, ERROR_USAGE, "%s", cause);
    error_hint(&error, "a site's key is the file named key in its agent's --state folder");
    snprintf(error.file, sizeof error.file, "%s", path);
    fail_with(arena, &error);
}

void key_parse(Arena *arena, Text text, uint8_t key[SITE_KEY_BYTES])
{
    if (!decode(text, key))
        fail_key(arena, "", "a site's key is 64 hexadecimal digits");
}

const char *key_spell(const uint8_t key[SITE_KEY_BYTES], char text[KEY_TEXT_SIZE])
{
    return sodium_bin2hex(text, KEY_TEXT_SIZE, key, SITE_KEY_BYTES);
}

void key_read_file(Arena *arena, const char *path, uint8_t key[SITE_KEY_BYTES])
{
    FILE *file = fopen(path, "re");
    if (!file)
        fail_key(arena, path, strerror(errno));
    char text[4 * KEY_TEXT_SIZE];
    size_t size = fread(text, 1, sizeof text, file);
    int cause = ferror(file) ? errno : 0;
    fclose(file);
    if (cause)
        fail_key(arena, path, strerror(cause));
    if (size == sizeof text || !decode((Text){text, size}, key))
        fail_key(arena, path, "this is not a site's key, which is 64 hexadecimal digits");
}
