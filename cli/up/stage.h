/* `unql up`: a whole federation on this machine.
 *
 *     unql up          passes signals on, and gives the exit status
 *       keeper         stops and removes everything, even when `unql up` is killed
 *         unql-mediator, unql-agent ...
 *         starter      waits for the daemons, registers the sites, then becomes the COMMAND
 *
 * The keeper and the daemons have a process group of their own, so that Ctrl-C reaches only the COMMAND.
 */
#pragma once

#include <sys/types.h>

#include "base/options.h"
#include "format/source.h"

typedef struct {
    const char *name;  /* of its site; NULL for the mediator */
    const char *state; /* its folder */
    Strings words;     /* its command line */
    pid_t pid;         /* 0 once it has ended */
    int ready_fd;      /* on which it tells its address */
} Daemon;

typedef struct {
    const CommandLine *line;
    const char *state;
    bool state_is_temporary;
    VEC(Daemon) daemons;        /* the mediator, then the agents */
    const char *const *command; /* NULL if there is none */
    pid_t foreground_group;
    atomic_bool *ready; /* shared by the keeper and the starter */
} Stage;

/* Works out the sites and the daemons' command lines, and creates the state folder. */
Stage stage_plan(const CommandLine *line);

/* Runs the stage, and returns the exit status. */
int stage_run(Arena *arena, Stage *stage);

/* The starter's work; `context` is the stage. */
int stage_start(Arena *arena, void *context);

/* The file that notes an agent's address, so that the next run with this state can take it again. */
const char *stage_address_file(Arena *arena, const char *state, const char *site);
