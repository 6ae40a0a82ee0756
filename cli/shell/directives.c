/* The shell's own entries, which start with a backslash. */
#include "cli/child.h"
#include "cli/commands/commands.h"
#include "cli/commands/describe.h"
#include "cli/shell/shell.h"
#include "cli/terminal.h"

typedef struct Directive Directive;

typedef struct {
    Arena *arena;
    Shell *shell;
    const Directive *directive;
    const char *operand; /* "" if there is none */
} Use;

struct Directive {
    const char *name, *operand, *help;
    void (*run)(Use use);
    const Command *command; /* for run_command() */
};

static void set_format(Use use)
{
    if (*use.operand) {
        output_format_named(use.arena, text_of(use.operand));
        use.shell->format = text_copy(use.shell->line->arena, text_of(use.operand)).at;
    }
    fprintf(stderr, "the format is %s\n", use.shell->format);
}

static void set_timing(Use use)
{
    use.shell->timing = *use.operand ? strcmp(use.operand, "off") != 0 : !use.shell->timing;
    fprintf(stderr, "timing is %s\n", use.shell->timing ? "on" : "off");
}

static void quit(Use use)
{
    use.shell->finished = true;
}

static int run_forked_command(Arena *arena, void *context)
{
    CommandLine *line = context;
    child_restore_signals();
    return line->command->run(arena, line);
}

/* Runs one of the program's commands with the shell's options, all but its format. */
static void run_command(Use use)
{
    const Directive *directive = use.directive;
    const CommandLine *own = use.shell->line;
    if (use.shell->database)
        fail(use.arena, ERROR_USAGE, "%s needs a mediator, and this shell reads files", directive->name);
    if (*directive->operand && !*use.operand)
        fail(use.arena, ERROR_USAGE, "write it as %s %s", directive->name, directive->operand);
    CommandLine line = {use.arena, own->program, directive->command, own->path};
    for (uint32_t i = 0; i < own->given.count; i++)
        if (strcmp(own->given.at[i].option->name, "format") != 0)
            vec_push(use.arena, &line.given, own->given.at[i]);
    if (*directive->operand)
        vec_push(use.arena, &line.operands, use.operand);
    vec_push(use.arena, &line.operands, NULL);
    line.operands.count--;
    shell_perform(use.arena, use.shell, run_forked_command, &line);
}

static int describe_sources(Arena *arena, void *database)
{
    child_restore_signals();
    Description description = describe_database(arena, database);
    description_show(arena, &description, false);
    return 0;
}

static void describe(Use use)
{
    if (use.shell->database)
        shell_perform(use.arena, use.shell, describe_sources, use.shell->database);
    else
        run_command(use);
}

static void print_help(Use use);

static const Directive DIRECTIVES[] = {
    {"\\format", "[FORMAT]", "print answers as json, jsonl, csv, table, unql, xml or dot", set_format},
    {"\\timing", "[on|off]", "show how long each query takes", set_timing},
    {"\\describe", "", "list the label paths that occur", describe, &DESCRIBE_COMMAND},
    {"\\explain", "QUERY", "show how the mediator runs a query", run_command, &EXPLAIN_COMMAND},
    {"\\sites", "", "list the sites and their state", run_command, &SITES_COMMAND},
    {"\\links", "", "list the links between sites", run_command, &LINKS_COMMAND},
    {"\\help", "", "print this", print_help},
    {"\\quit", "", "leave, as Ctrl-D does", quit},
};

static void print_help(Use use)
{
    Buffer out = {.arena = use.arena};
    buffer_add_string(
        &out, "Enter runs a query once it is whole; a \\ at the end of a line asks for another line.\n"
              "Tab completes keywords and labels. Ctrl-C cancels a query. Ctrl-R searches the history.\n\n");
    for (size_t i = 0; i < COUNT_OF(DIRECTIVES); i++)
        buffer_format(&out, "  %-9s %-9s %s\n", DIRECTIVES[i].name, DIRECTIVES[i].operand,
                      DIRECTIVES[i].help);
    terminal_print(use.arena, buffer_text(&out));
}

void shell_run_directive(Arena *arena, Shell *shell, const char *entry)
{
    Nearest nearest = {.word = {entry, strcspn(entry, " \t\n")}};
    const char *operand = entry + nearest.word.size;
    operand += strspn(operand, " \t\n");
    /* Any start of a name will do. */
    for (size_t i = 0; i < COUNT_OF(DIRECTIVES); i++) {
        if (nearest.word.size > 1 && strncmp(DIRECTIVES[i].name, entry, nearest.word.size) == 0) {
            DIRECTIVES[i].run((Use){arena, shell, &DIRECTIVES[i], operand});
            return;
        }
        nearest_offer(&nearest, text_of(DIRECTIVES[i].name));
    }
    Error error;
    error_set(&error, ERROR_USAGE, "the shell has no %.*s", TEXT_ARG(nearest.word));
    if (nearest.best.at)
        error_hint(&error, "did you mean %.*s?", TEXT_ARG(nearest.best));
    else
        error_hint(&error, "\\help lists what it has");
    fail_with(arena, &error);
}

void shell_list_directives(Arena *arena, Words *words)
{
    for (size_t i = 0; i < COUNT_OF(DIRECTIVES); i++)
        vec_push(arena, words, DIRECTIVES[i].name);
}
