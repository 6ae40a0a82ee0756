#include "daemon/daemon.h"
#include "format/daemon_options.h"

static int serve(Arena *arena, CommandLine *line)
{
    Settings settings = settings_read(arena, line);
    daemon_run(arena, &settings);
    return 0;
}

static const Command PROGRAM = {
    "unql-mediator",
    .summary = "answer queries over a federation of sites",
    .description =
        "Serves the HTTP API and the web console. Register each site's agent with `unql sites add`.\n"
        "On loopback no token is needed, unless --require-token is given. On any other address one always "
        "is. The first is written to admin-token in the state folder.\n"
        "SIGTERM lets running work finish, and a second one cancels it.",
    .example = "unql-mediator --state /var/lib/unql-mediator\n"
               "unql-mediator --state state --listen 0.0.0.0:7410 --tls-cert cert.pem --tls-key key.pem",
    .groups = {&SERVING_OPTIONS, &LIMIT_OPTIONS, &TIMER_OPTIONS, &DAEMON_OPTIONS},
    .run = serve,
};

int main(int argc, char **argv)
{
    return command_main(&PROGRAM, argc, argv);
}
