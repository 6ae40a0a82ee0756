/* The commands of `unql`. Each is described and run in a file of its own. */
#pragma once

#include "base/options.h"

extern const Command EVAL_COMMAND, DESCRIBE_COMMAND, EQUAL_COMMAND, UP_COMMAND, QUERY_COMMAND,
    EXPLAIN_COMMAND, SHELL_COMMAND, SITES_COMMAND, LINKS_COMMAND, INSERT_COMMAND, REPLACE_COMMAND,
    VIEW_COMMAND, TOKEN_COMMAND;
