/* The options that the mediator and the agent share, and how a configuration file sets theirs. */
#pragma once

#include "base/log.h"
#include "base/options.h"
#include "format/config.h"

extern const OptionGroup DAEMON_OPTIONS;

/* Takes one key of a configuration file as an option, unless the command line has it. */
void daemon_configure(Arena *arena, CommandLine *line, const Config *item);

Log daemon_log(const CommandLine *line);

/* --ready-fd, or -1. */
int daemon_ready_descriptor(const CommandLine *line);
