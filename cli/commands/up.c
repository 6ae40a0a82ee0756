#include "cli/commands/commands.h"
#include "cli/up/stage.h"

static const OptionGroup UP_OPTIONS = {
    "Options of up",
    (const Option[]){
        {"port", .value = "N",
         .help = "The mediator's port; 0 picks a free one (default: 7410, or 0 with a COMMAND)"},
        {"state", .value = "DIR",
         .help = "Keep updates, views and tokens here for the next run (default: a temporary folder)"},
        {"verbose", 'v', .help = "Show the daemons' whole logs, not only their warnings"},
        {0}}};

static int run_up(Arena *arena, CommandLine *line)
{
    Stage stage = stage_plan(line);
    return stage_run(arena, &stage);
}

const Command UP_COMMAND = {
    "up",
    .operands = "DIR [-- COMMAND...]",
    .summary = "serve a folder as a federation on this machine",
    .description =
        "Starts a mediator, and a writable agent for each site, on loopback. The sites are those of "
        "DIR/federation.yaml, or else each data file and each folder in DIR. It prints `ready URL` once "
        "every site is linked, and serves until it is interrupted.\n"
        "With a COMMAND, it prints that line on standard error, runs the command with UNQL_MEDIATOR set, "
        "and exits with its status. It leaves no process behind, however it ends.",
    .example = "unql up data\nunql up data -- unql query 'count(db._[])'",
    .groups = {&UP_OPTIONS, &SOURCE_OPTIONS},
    .run = run_up};
