/* Reads lines on libedit, with history and completion. */
#pragma once

#include "base/text.h"
#include "base/vec.h"

typedef struct Editor Editor;

typedef VEC(const char *) Words;

/* `list_words` adds all that may be completed. It is called at the first Tab, and at later ones while it
 * returns false. */
Editor *editor_new(Arena *arena, bool (*list_words)(Arena *arena, void *context, Words *words),
                   void *context);

typedef enum { EDITOR_LINE, EDITOR_INTERRUPTED, EDITOR_END } EditorEvent;

/* Adds the next line, with its line feed, to `input`. */
EditorEvent editor_read(Editor *editor, const char *prompt, Buffer *input);

/* Adds an entry to the history, which is kept in UNQL_HISTORY or ~/.unql_history. */
void editor_remember(Editor *editor, const char *entry);
