#include <sys/stat.h>

#include "cli/commands/commands.h"
#include "cli/local.h"
#include "cli/terminal.h"
#include "graph/bisimulation.h"

typedef struct {
    const CommandLine *line;
    bool equal;
} Comparison;

static bool is_folder(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

/* Each side has a root and names of its own, in the graph that they share. */
static NodeId load_side(Graph *graph, const CommandLine *line, uint32_t side)
{
    Database *database = arena_struct(graph->arena, Database);
    *database = (Database){graph, graph_reserve(graph)};
    Sources sources = local_sources(graph->arena, line, line->operands.at + side, 1);
    if (sources.count == 1 && !sources.at[0].as && !is_folder(line->operands.at[side]))
        sources.at[0].as = ".";
    local_load(database, sources);
    database_finish(database);
    return database->root;
}

static void compare(Arena *arena, void *context)
{
    Comparison *comparison = context;
    Graph *graph = graph_new(arena);
    NodeId first = load_side(graph, comparison->line, 0), second = load_side(graph, comparison->line, 1);
    comparison->equal = graph_bisimilar(graph, first, second);
}

static int run_equal(Arena *arena, CommandLine *line)
{
    (void)arena;
    if (strcmp(line->operands.at[0], "-") == 0 && strcmp(line->operands.at[1], "-") == 0)
        command_line_fail(line, "only one source can be standard input");
    Comparison comparison = {line};
    local_run(line, compare, &comparison);
    terminal_confirm(comparison.equal ? "they are equal" : "they differ");
    return comparison.equal ? 0 : 1;
}

const Command EQUAL_COMMAND = {
    "equal",
    .operands = "SOURCE SOURCE",
    .summary = "tell whether two sources hold the same tree",
    .description =
        "Exits with 0 when the contents of the two sources are bisimilar, and with 1 when they are not. "
        "The files' own names and formats, and the names of their nodes, do not count.",
    .example = "unql equal settings.json settings.yaml",
    .groups = {&SOURCE_OPTIONS, &LOCAL_OPTIONS},
    .run = run_equal};
