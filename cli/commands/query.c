#include "cli/commands/commands.h"
#include "cli/input.h"
#include "cli/question.h"

static int run_query(Arena *arena, CommandLine *line)
{
    Question question = question_from_line(line);
    input_expect_no_more(line, 0);
    Client client = client_from_line(line);
    question_ask_mediator(arena, &question, &client);
    return 0;
}

const Command QUERY_COMMAND = {
    "query",
    .operands = "[QUERY]",
    .summary = "ask a mediator",
    .description =
        "Answers the query over all the sites of a federation. Ctrl-C stops the work at the sites too.",
    .example =
        "unql query 'db.users[].name'\n"
        "unql query -m https://mediator.example:7410 --token-file token --arg who=ann '&$who.knows*.name'",
    .groups = {&FILE_OPTIONS, &ARGUMENT_OPTIONS, &ANSWER_OPTIONS, &STATS_OPTIONS, &FEDERATION_OPTIONS,
               &MEDIATOR_OPTIONS},
    .run = run_query};
