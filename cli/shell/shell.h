/* An interactive session on sources in this process, or on a mediator. */
#pragma once

#include "cli/question.h"
#include "cli/shell/editor.h"
#include "graph/database.h"

typedef struct {
    const CommandLine *line;
    Database *database; /* NULL when the mediator answers */
    Client client;
    const char *format;
    bool timing, finished;
    int status; /* of the last entry that failed */
} Shell;

/* Reads and runs entries until the input ends. */
void shell_run(Arena *arena, Shell *shell);

/* Runs `work` in a fork, so that Ctrl-C stops it alone and it leaves nothing in memory. The work starts with
 * child_restore_signals(). */
void shell_perform(Arena *arena, Shell *shell, int (*work)(Arena *arena, void *context), void *context);

/* Runs an entry that starts with a backslash. */
void shell_run_directive(Arena *arena, Shell *shell, const char *entry);
void shell_list_directives(Arena *arena, Words *words);

/* The directives, keywords and labels that Tab completes; `context` is the shell. */
bool shell_list_words(Arena *arena, void *context, Words *words);
