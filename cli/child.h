/* Child processes that do not outlive this one. `unql` has one thread, so a fork may go on running its code.
 */
#pragma once

#include <sys/types.h>

#include "base/arena.h"

/* Runs `work` in a fork, which gets `death_signal` if this process ends first. The fork exits with what
 * `work` returns, or prints its error and exits with that error's status. */
pid_t child_start(Arena *arena, int death_signal, int (*work)(Arena *arena, void *context), void *context);

/* Unblocks every signal, and gives SIGINT its usual effect if this program had caught it. */
void child_restore_signals(void);

/* Replaces the process. Returns a shell's exit status, 126 or 127, after saying why it could not. */
int child_exec(const char *const *words);

/* The status that a shell would report for a wait status. */
int child_exit_status(int wait_status);

/* Kills and reaps every child. In a subreaper, that goes on until all its descendants are gone. */
void child_kill_all(void);
