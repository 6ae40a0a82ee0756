/* Command lines, described by tables. The same tables give --help, the manual pages and shell completion.
 *
 *     static const OptionGroup SERVING = {"Options", (const Option[]){
 *         {"state", .value = "DIR", .help = "Keep state in this folder", .required = true},
 *         {"grace", .value = "SECONDS", .help = "Wait this long at SIGTERM", .preset = "10"},
 *         {0}}};
 *     static const Command PROGRAM = {"unql-agent", .operands = "[SOURCE...]", .summary = "serve a site",
 *         .example = "unql-agent --state state data.csv", .groups = {&SERVING}, .run = serve};
 *
 *     int main(int argc, char **argv) { return command_main(&PROGRAM, argc, argv); }
 *
 * Options may stand anywhere, as `--name value`, `--name=value` or `-n value`. `--` ends them. A lone `-`,
 * and a word such as `-1` or `-count(db)` that cannot be an option's name, are operands.
 */
#pragma once

#include "base/text.h"
#include "base/vec.h"

typedef struct {
    const char *name;    /* without the dashes */
    char letter;         /* the short form, or 0 */
    const char *value;   /* the value's name, or NULL for a switch. FILE and DIR complete as paths */
    const char *help;    /* one line, with no full stop */
    const char *preset;  /* the value when none is given, or NULL */
    const char *choices; /* the only values allowed, as "text|json", or NULL */
    bool required;       /* reading it fails when it is not given */
    bool hidden;         /* left out of help, manual and completion */
} Option;

typedef struct {
    const char *title;
    const Option *options; /* ends with {0} */
} OptionGroup;

typedef struct Command Command;
typedef struct CommandLine CommandLine;

enum { MAX_OPTION_GROUPS = 8 };

/* A program, or one of its commands. */
struct Command {
    const char *name;
    const char *operands;    /* as in "QUERY [SOURCE...]", which also says how many are allowed; or NULL */
    const char *summary;     /* a phrase in lower case */
    const char *description; /* paragraphs, one on each line; or NULL */
    const char *example;     /* commands, one on each line */
    const OptionGroup *groups[MAX_OPTION_GROUPS];
    const Command *const *commands;              /* ends with NULL; or NULL */
    int (*run)(Arena *arena, CommandLine *line); /* returns the exit status; NULL if it only has commands */
};

typedef struct {
    const Option *option;
    const char *value; /* "true" or "false" for a switch */
    const char *file;  /* the configuration file, or NULL for the command line */
    uint32_t line;
} OptionValue;

struct CommandLine {
    Arena *arena;
    const Command *program, *command;
    const char *path;           /* the words that name the command, such as "unql sites add" */
    VEC(const char *) operands; /* followed by a NULL */
    uint32_t separator;         /* how many operands came before `--`; NO_ID if there is none */
    VEC(OptionValue) given;
    const char *request; /* "help", "version", "manual" or "completion" if that is all to do; else NULL */
};

/* Parses the line, answers --help and the like or else runs the command, prints any error, and returns the
 * exit status. */
int command_main(const Command *program, int argc, char **argv);

/* Fails with ERROR_USAGE and a suggestion. */
CommandLine *command_line_parse(Arena *arena, const Command *program, int argc, char **argv);

/* Takes one value from a configuration file, unless the command line has that option. In `key`, `_` stands
 * for `-`. Call it once for each element of a list. An unknown key fails with the nearest one. */
void command_line_configure(CommandLine *line, const char *key, const char *value, const char *file,
                            uint32_t line_number);

/* Fails with ERROR_USAGE and a pointer to --help. */
_Noreturn void command_line_fail(const CommandLine *line, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* The getters read an option's last value, or else its preset. With neither they give NULL, false or 0. A
 * bad value fails with ERROR_USAGE, and names the file and line if it came from one. */
bool option_given(const CommandLine *line, const char *name);
bool option_switch(const CommandLine *line, const char *name);
const char *option_text(const CommandLine *line, const char *name);
int64_t option_integer(const CommandLine *line, const char *name, int64_t least, int64_t most);

/* Bytes. K, M, G and T, also with iB, count in 1024s; KB, MB, GB and TB in 1000s. */
uint64_t option_size(const CommandLine *line, const char *name);

/* Seconds, from a number that may end in ms, s, m, h or d. */
double option_seconds(const CommandLine *line, const char *name);

/* Every value of a repeated option, in order. */
typedef VEC(const char *) OptionTexts;
OptionTexts option_texts(const CommandLine *line, const char *name);

/* The spellings that option_size() and option_seconds() accept. */
bool parse_size(const char *text, uint64_t *bytes);
bool parse_seconds(const char *text, double *seconds);

/* Fails with ERROR_USAGE: the option's value is not `expected`, such as "a port number". */
_Noreturn void option_refuse(const CommandLine *line, const char *name, const char *expected);
