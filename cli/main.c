#include <signal.h>

#include "cli/commands/commands.h"

static const Command PROGRAM = {
    "unql", .summary = "query linked data that lives in many places",
    .description =
        "`unql eval` queries files and databases in one process. `unql up` serves a folder as a "
        "federation of sites. The other commands talk to a mediator, which -m or UNQL_MEDIATOR names.",
    .example = "unql eval '[select $u.name where $u in db.users[], $u.age > 30]' users.json\n"
               "unql up data -- unql query 'db.services[].depends[]*.name'",
    .commands = (const Command *const[]){
        &EVAL_COMMAND,
        &DESCRIBE_COMMAND,
        &EQUAL_COMMAND,
        &UP_COMMAND,
        &QUERY_COMMAND,
        &EXPLAIN_COMMAND,
        &SHELL_COMMAND,
        &SITES_COMMAND,
        &LINKS_COMMAND,
        &INSERT_COMMAND,
        &REPLACE_COMMAND,
        &VIEW_COMMAND,
        &TOKEN_COMMAND,
        NULL,
    }};

int main(int argc, char **argv)
{
    signal(SIGPIPE, SIG_IGN);
    return command_main(&PROGRAM, argc, argv);
}
