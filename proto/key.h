/* A site's key as text: 64 hexadecimal digits. No message here ever repeats a key. */
#pragma once

#include "proto/transport.h"

enum { KEY_TEXT_SIZE = 2 * SITE_KEY_BYTES + 1 };

/* White space around the digits is ignored. Fails with ERROR_USAGE. */
void key_parse(Arena *arena, Text text, uint8_t key[SITE_KEY_BYTES]);

/* Returns `text`. */
const char *key_spell(const uint8_t key[SITE_KEY_BYTES], char text[KEY_TEXT_SIZE]);

/* Reads an agent's key file. Fails with ERROR_USAGE, naming the file. */
void key_read_file(Arena *arena, const char *path, uint8_t key[SITE_KEY_BYTES]);
