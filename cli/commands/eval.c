#include "base/clock.h"
#include "cli/commands/commands.h"
#include "cli/local.h"
#include "cli/terminal.h"
#include "lang/ast.h"

static const OptionGroup EVAL_OPTIONS = {
    "Options of eval",
    (const Option[]){
        {"timeout", .value = "SECONDS", .help = "Give up after this long"},
        /* These change nothing in one process, but one set of options then serves `query` too. */
        {"allow-partial", .hidden = true},
        {"max-bytes", .value = "SIZE", .hidden = true},
        {"strategy", .value = "NAME", .choices = "auto|decompose|frontier", .hidden = true},
        {"no-cache", .hidden = true},
        {0}}};

static bool reads_data(const Syntax *node)
{
    bool reads = node->kind == EXPR_DB || node->kind == EXPR_MARKER;
    for (uint32_t i = 0; i < node->parts.count && !reads; i++)
        reads = reads_data(node->parts.at[i]);
    return reads;
}

static void load_and_answer(Arena *arena, void *context)
{
    const Question *question = context;
    const CommandLine *line = question->line;
    double started = clock_now();
    Database *database = database_new(arena);
    Sources sources = local_sources(arena, line, line->operands.at, line->operands.count);
    if (!sources.count && reads_data(question->query->body))
        terminal_hint("no source is named, so the database is empty: add files, or - for standard input; "
                      "`unql query` asks a mediator");
    local_load(database, sources);
    database_finish(database);
    local_answer(database, question, started);
}

static int run_eval(Arena *arena, CommandLine *line)
{
    (void)arena;
    Question question = question_from_line(line);
    local_run(line, load_and_answer, &question);
    return 0;
}

const Command EVAL_COMMAND = {
    "eval",
    .operands = "[QUERY] [SOURCE...]",
    .summary = "query files and databases in one process",
    .description =
        "Reads the sources and answers the query, with no daemons. A source is a file, a folder, or - "
        "for standard input. The file users.json or users.csv is db.users.",
    .example = "unql eval 'count(db.users[])' users.csv\n"
               "unql eval --format table 'db.orders[].customer' orders.json customers.csv \\\n"
               "    --id 'email=customer/{}' --ref 'customer=customer/{}'",
    .groups = {&FILE_OPTIONS, &ARGUMENT_OPTIONS, &ANSWER_OPTIONS, &STATS_OPTIONS, &SOURCE_OPTIONS,
               &EVAL_OPTIONS, &LOCAL_OPTIONS},
    .run = run_eval};
