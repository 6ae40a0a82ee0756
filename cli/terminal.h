/* All that `unql` shows: answers on standard output; advice and progress on standard error. */
#pragma once

#include "base/text.h"
#include "format/source.h"

/* Writes to standard output; a terminal gets control characters as escapes. Returns false once the reader has
 * gone, which is no error. */
bool terminal_print(Arena *arena, Text text);

/* The same for JSON, which a terminal gets in colour. */
bool terminal_print_json(Arena *arena, Text json);

void terminal_hint(const char *message);
void terminal_warn(const char *message);

/* Says what was done, but only to a person at a terminal. */
void terminal_confirm(const char *message);

/* A line that a terminal shows while slow work goes on. */
typedef struct {
    double next_update;
    bool shown;
} Progress;

/* The line is cleared when the arena is freed, if not before. */
Progress *progress_start(Arena *arena);
void progress_show(Progress *progress, const char *format, ...) __attribute__((format(printf, 2, 3)));
void progress_clear(Progress *progress);

/* Shows a load's warnings and progress. */
LoadObserver progress_observer(Progress *progress);

/* Such as "512 B" or "1.4 MB". */
const char *spell_bytes(Arena *arena, double bytes);
