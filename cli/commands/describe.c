#include "cli/commands/describe.h"

#include "cli/client.h"
#include "cli/commands/commands.h"
#include "cli/listing.h"
#include "cli/local.h"
#include "cli/terminal.h"

static StringList read_strings(Arena *arena, const json_t *object, const char *key)
{
    const json_t *array = json_object_get(object, key);
    StringList strings = {0};
    for (size_t i = 0; i < json_array_size(array); i++)
        if (json_is_string(json_array_get(array, i)))
            vec_push(arena, &strings, json_string_value(json_array_get(array, i)));
    return strings;
}

static Description ask_mediator(Arena *arena, const CommandLine *line)
{
    Client client = client_from_line(line);
    const json_t *reply = client_call_json(arena, &client, "GET", "/v1/describe", NULL);
    const json_t *paths = json_object_get(reply, "paths");
    Description description = {.truncated = field_flag(reply, "truncated"),
                               .missing_sites = read_strings(arena, reply, "missing_sites")};
    for (size_t i = 0; i < json_array_size(paths); i++) {
        const json_t *path = json_array_get(paths, i);
        vec_push(arena, &description.paths,
                 (DescribedPath){field_text(path, "path"), (uint32_t)field_number(path, "depth"),
                                 (uint64_t)field_number(path, "count"), read_strings(arena, path, "kinds"),
                                 field_text(path, "sample"), read_strings(arena, path, "sites")});
    }
    return description;
}

void description_show(Arena *arena, const Description *description, bool as_json)
{
    Buffer out = {.arena = arena};
    (as_json ? description_write_json : description_draw)(description, &out);
    (as_json ? terminal_print_json : terminal_print)(arena, buffer_text(&out));
    for (uint32_t i = 0; i < description->missing_sites.count; i++)
        terminal_warn(text_format(arena, "site %s does not answer, so its data is left out",
                                  description->missing_sites.at[i]));
    if (description->truncated && !as_json)
        terminal_hint("there are more paths: links are followed until their records repeat, and `_` stands "
                      "for very many keys");
}

static void describe(Arena *arena, void *context)
{
    const CommandLine *line = context;
    Sources sources = local_sources(arena, line, line->operands.at, line->operands.count);
    Description description;
    if (sources.count) {
        Database *database = database_new(arena);
        local_load(database, sources);
        database_finish(database);
        description = describe_database(arena, database);
    } else {
        description = ask_mediator(arena, line);
    }
    description_show(arena, &description,
                     option_given(line, "format") && strcmp(option_text(line, "format"), "json") == 0);
}

static int run_describe(Arena *arena, CommandLine *line)
{
    (void)arena;
    local_run(line, describe, line);
    return 0;
}

const Command DESCRIBE_COMMAND = {
    "describe",
    .operands = "[SOURCE...]",
    .summary = "list the label paths that occur in the data",
    .description = "Prints a tree of paths that can be pasted into a query. Each has its count, the kinds of "
                   "value that it leads to, and a sample. With no sources it asks the mediator, and shows "
                   "which sites hold each path.",
    .example = "unql describe users.json orders.csv\nunql up data -- unql describe",
    .groups = {&LISTING_OPTIONS, &SOURCE_OPTIONS, &LOCAL_OPTIONS, &MEDIATOR_OPTIONS},
    .run = run_describe};
