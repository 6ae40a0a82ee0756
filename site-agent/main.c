#include <limits.h>

#include "format/daemon_options.h"
#include "site-agent/agent.h"
#include "site-agent/parser_process.h"

static int run(Arena *arena, CommandLine *line)
{
    Settings settings = settings_read(arena, line);
    if (option_given(line, "load-into-fd"))
        return parser_main(&settings, (int)option_integer(line, "load-into-fd", 0, INT_MAX));
    agent_run(arena, &settings);
    return 0;
}

static const Command PROGRAM = {
    "unql-agent",
    .operands = "[SOURCE...]",
    .summary = "serve one site of a federation",
    .description =
        "An agent loads its sources and answers one mediator's requests about them. On its first start it "
        "makes the site's key, in the state folder, and it logs the command that registers the site.\n"
        "It loads the sources again when their files change, when a database's refresh is due, and on "
        "SIGHUP. If that fails, the old data goes on serving. On SIGTERM it finishes the requests in hand.",
    .example = "unql-agent --state /var/lib/unql/shop --listen 0.0.0.0:7411 orders.csv --id 'id=order/{}'\n"
               "unql-agent --config /etc/unql/shop.yaml",
    .groups = {&AGENT_OPTIONS, &SOURCE_OPTIONS, &AGENT_LIMIT_OPTIONS, &DAEMON_OPTIONS},
    .run = run,
};

int main(int argc, char **argv)
{
    return command_main(&PROGRAM, argc, argv);
}
