/* Paths and addresses as text. Nothing here follows a symbolic link. */
#pragma once

#include "base/text.h"

/* What follows the last slash. */
const char *path_last(const char *path);

/* The folder that holds `path`, which is "." for a bare name. */
const char *path_parent(Arena *arena, const char *path);

/* `path` if it is absolute, or else `path` below `folder`. */
const char *path_join(Arena *arena, const char *folder, const char *path);

/* With no ".", ".." or needless slash. */
const char *path_absolute(Arena *arena, const char *path);

/* The way from a folder to a path, both from path_absolute(). It is "" for the folder itself. */
const char *path_relative(Arena *arena, const char *folder, const char *path);

bool path_is_folder(const char *path);

/* The length of a leading "scheme:" or "scheme://host", or 0 if the address has no scheme. */
size_t address_origin_size(Text address);

/* Replaces the buffer's contents with the address that `reference`, which has no fragment, stands for in the
 * file at `base`. `base` is a URL or a relative path. */
void reference_resolve(Buffer *out, Text base, Text reference);

/* Adds the text with each %XX turned into its byte, unless that would not be UTF-8. */
void address_add_decoded(Buffer *out, Text text);
