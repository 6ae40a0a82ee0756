#include <unistd.h>

#include "cli/commands/commands.h"
#include "cli/local.h"
#include "cli/shell/shell.h"

static void load_and_run(Arena *arena, void *context)
{
    Shell *shell = context;
    const CommandLine *line = shell->line;
    /* The timeout is for each query, not for the session. */
    arena_watch(arena, NULL, 0);
    Sources sources = local_sources(arena, line, line->operands.at, line->operands.count);
    if (sources.count) {
        shell->database = database_new(arena);
        local_load(shell->database, sources);
        database_finish(shell->database);
    } else {
        client_call(arena, &shell->client, "GET", "/v1/identity", NULL);
    }
    if (isatty(STDIN_FILENO))
        fprintf(stderr, "unql " UNQL_VERSION " on %s. Type a query, or \\help.\n",
                shell->database ? "local sources" : shell->client.url);
    shell_run(arena, shell);
}

static int run_shell(Arena *arena, CommandLine *line)
{
    (void)arena;
    Shell shell = {line, .client = client_from_line(line), .format = option_text(line, "format"),
                   .timing = isatty(STDIN_FILENO)};
    local_run(line, load_and_run, &shell);
    return isatty(STDIN_FILENO) ? 0 : shell.status;
}

const Command SHELL_COMMAND = {
    "shell",
    .operands = "[SOURCE...]",
    .summary = "type queries, with history and completion",
    .description =
        "Answers queries on the sources, which it reads once, or with no sources on a mediator. A query "
        "may span lines. Tab completes keywords and the data's labels, Ctrl-C cancels a query, and \\help "
        "lists the rest.",
    .example = "unql shell users.json orders.csv\nunql up data -- unql shell",
    .groups = {&ARGUMENT_OPTIONS, &ANSWER_OPTIONS, &STATS_OPTIONS, &SOURCE_OPTIONS, &LOCAL_OPTIONS,
               &FEDERATION_OPTIONS, &MEDIATOR_OPTIONS},
    .run = run_shell};
