/* The one way from a file to text: read it, expand gzip and zstd, and decode it to UTF-8. */
#pragma once

#include "base/text.h"

/* The bytes of a file, or of standard input for "-". */
Text input_read(Arena *arena, const char *path);

/* At most the first `size` bytes of a regular file; none if it cannot be read. */
Text input_peek(const char *path, char *bytes, size_t size);

/* The bytes themselves, unless they start as gzip or zstd do. */
Text input_expand(Arena *arena, Text bytes);

/* The encoding that a byte-order mark or a pattern of zero bytes gives away, or NULL. */
const char *encoding_marked(Text bytes);

/* The encoding that an XML declaration or an HTML `meta` element near the start names, or NULL. */
const char *encoding_declared(Arena *arena, Text bytes);

/* Whether the bytes are not UTF-8, and hold no sequence which suggests that they were meant to be. */
bool encoding_is_legacy(Text bytes);

/* The bytes as well-formed UTF-8, with no byte-order mark. NULL stands for UTF-8. */
Text encoding_decode(Arena *arena, Text bytes, const char *encoding);

/* A copy in which each line ends in a line feed, or the text itself if that is so already. */
Text input_with_line_feeds(Arena *arena, Text text);
