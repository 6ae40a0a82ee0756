#include "cli/local.h"

#include <unistd.h>

#include "base/clock.h"
#include "cli/terminal.h"
#include "eval/eval.h"

const OptionGroup LOCAL_OPTIONS = {
    "Limits in one process",
    (const Option[]){{"max-memory", .value = "SIZE",
                      .help = "Refuse work that needs more (default: half of the machine's)"},
                     {"max-answer", .value = "SIZE", .help = "Refuse a larger answer", .preset = "1G"},
                     {0}}};

/* The machine's memory, or its container's if that is less. */
static uint64_t machine_memory(void)
{
    uint64_t memory = (uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)sysconf(_SC_PAGESIZE), allowed;
    FILE *file = fopen("/sys/fs/cgroup/memory.max", "re");
    char text[32];
    if (file && fscanf(file, "%31s", text) == 1 && parse_size(text, &allowed) && allowed < memory)
        memory = allowed;
    if (file)
        fclose(file);
    return memory;
}

void local_run(const CommandLine *line, void (*work)(Arena *arena, void *context), void *context)
{
    uint64_t budget =
        option_given(line, "max-memory") ? option_size(line, "max-memory") : machine_memory() / 2;
    double timeout = option_seconds(line, "timeout");
    Arena *arena = arena_new(budget);
    if (!arena)
        fail(line->arena, ERROR_LIMIT, "out of memory");
    arena_watch(arena, NULL, timeout > 0 ? clock_now() + timeout : 0);
    Error error;
    bool done = arena_try(arena, work, context, &error);
    arena_free(arena);
    if (done)
        return;
    if (error.code == ERROR_LIMIT && !error.hint[0] && strstr(error.message, "memory limit"))
        error_hint(&error, "--max-memory raises it");
    fail_with(line->arena, &error);
}

Sources local_sources(Arena *arena, const CommandLine *line, const char *const *operands, size_t count)
{
    return sources_from_operands(arena, operands, count, source_flags(line), SOURCES_OF_FEDERATION);
}

void local_load(Database *database, Sources sources)
{
    Progress *progress = progress_start(database->graph->arena);
    LoadObserver observer = progress_observer(progress);
    sources_load(database, sources, &observer);
    progress_clear(progress);
}

/* The sources' labels are the first `count`; evaluation adds the query's own after them. */
typedef struct {
    const Labels *labels;
    uint32_t count;
} SourceLabels;

static bool has_symbol(void *context, Text symbol)
{
    const SourceLabels *known = context;
    return labels_find(known->labels, label_symbol(symbol)) < known->count;
}

static void offer_symbols(void *context, Nearest *nearest)
{
    const SourceLabels *known = context;
    for (LabelId id = 0; id < known->count; id++)
        if (labels_get(known->labels, id).kind == LABEL_SYMBOL)
            nearest_offer(nearest, label_text(labels_get(known->labels, id)));
}

static void print_stats(double started)
{
    fprintf(stderr,
            "{\"round_trips\":0,\"pages\":0,\"bytes_sent\":0,\"bytes_received\":0,\"elapsed_ms\":%.3f,"
            "\"complete\":true,\"missing_sites\":[],\"sites\":{},\"rounds\":[]}\n",
            (clock_now() - started) * 1e3);
}

void local_answer(Database *database, const Question *question, double started)
{
    Arena *arena = database->graph->arena;
    OutputFormat format = output_format_named(arena, text_of(question->format));
    SourceLabels known = {&database->graph->labels, database->graph->labels.all.count};
    Answer answer = eval_query(question->query, &(EvalInput){database}, output_shape(format));
    Buffer out = {.arena = arena};
    write_answer(&out, &answer, format, option_size(question->line, "max-answer"));
    Hints hints = {0};
    eval_hints(arena, question->query, &answer, output_shape(format),
               &(Vocabulary){has_symbol, offer_symbols, &known}, &hints);
    question_print_answer(arena, question, buffer_text(&out));
    for (uint32_t i = 0; i < hints.count; i++)
        terminal_hint(hints.at[i]);
    if (option_switch(question->line, "stats"))
        print_stats(started);
}
