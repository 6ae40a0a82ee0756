/* What is printed from the tables of base/options.h. */
#pragma once

#include "base/options.h"

/* The options that every command has. */
extern const OptionGroup GENERAL_OPTIONS;

typedef VEC(const Option *) OptionList;

/* The command's options, the general ones last. */
OptionList command_options(Arena *arena, const Command *command);

typedef struct {
    const Command *command;
    const char *path; /* such as "unql sites add" */
} CommandEntry;

typedef VEC(CommandEntry) CommandList;

/* The command, then every command below it, each before its own. */
CommandList command_family(Arena *arena, const Command *command, const char *path);

/* The option's help, with its choices and preset. */
const char *option_description(Arena *arena, const Option *option);

/* Takes the text up to the next `separator` off the front of `*rest`, which becomes NULL after the last. */
Text usage_next_part(const char **rest, char separator);

void usage_help(Buffer *out, const Command *command, const char *path);
void usage_manual(Buffer *out, const Command *program);
void usage_bash_completion(Buffer *out, const Command *program);
void usage_zsh_completion(Buffer *out, const Command *program);
