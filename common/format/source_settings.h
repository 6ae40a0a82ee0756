/* One source's settings, which the command line and a configuration file spell the same way. */
#pragma once

#include "format/source.h"

/* Reads one item of a site's `sources`. */
Source source_from_config(Arena *arena, const Config *item);

/* Whether the key is one of a source's. */
bool source_has_key(const char *key);

/* The source that an operand names: a path, or a PostgreSQL URL. */
Source source_from_operand(const char *operand);
