#include "site-agent/settings.h"

#include "format/daemon_options.h"

const OptionGroup AGENT_OPTIONS = {
    "Options",
    (const Option[]){
        {"state", .value = "DIR", .help = "Keep the key and the update log in this folder", .required = true},
        {"listen", .value = "HOST:PORT", .help = "Serve the mediator here; port 0 takes a free one",
         .required = true},
        {"writable", .help = "Accept inserts and replacements"},
        {"config", .value = "FILE", .help = "Read the sources and any option from this YAML file"},
        {"site", .value = "NAME", .help = "Serve this site of the federation that --config describes"},
        {"load-into-fd", .value = "N", .help = "Only parse the sources, for the agent that asks",
         .hidden = true},
        {0}}};

const OptionGroup AGENT_LIMIT_OPTIONS = {
    "Limits",
    (const Option[]){
        {"workers", .value = "N", .help = "Work on this many requests at once", .preset = "20"},
        {"query-memory", .value = "SIZE", .help = "Let one query use this much memory", .preset = "2G"},
        {"load-memory", .value = "SIZE", .help = "Let the parsing of the sources use this much memory",
         .preset = "8G"},
        {"drain-timeout", .value = "SECONDS", .help = "At SIGTERM, give running requests this long",
         .preset = "10"},
        {0}}};

static Strings spell_again(Arena *arena, const CommandLine *line)
{
    Strings words = {0};
    for (uint32_t i = 0; i < line->given.count; i++) {
        const OptionValue *given = &line->given.at[i];
        vec_push(arena, &words, text_format(arena, "--%s=%s", given->option->name, given->value));
    }
    vec_push(arena, &words, "--");
    for (uint32_t i = 0; i < line->operands.count; i++)
        vec_push(arena, &words, line->operands.at[i]);
    return words;
}

static void configure(Arena *arena, CommandLine *line, const Config *entry)
{
    for (uint32_t i = 0; entry && i < entry->items.count; i++) {
        const Config *item = entry->items.at[i];
        if (strcmp(item->key, "sources") == 0)
            continue;
        daemon_configure(arena, line, item);
    }
}

Settings settings_read(Arena *arena, CommandLine *line)
{
    Settings settings = {
        .config = option_text(line, "config"),
        .site = option_text(line, "site"),
        .operands = line->operands.at,
        .operand_count = line->operands.count,
        .words = spell_again(arena, line),
    };
    if (settings.config)
        configure(arena, line, site_entry_read(arena, settings.config, settings.site).entry);

    settings.source_flags = source_flags(line);
    settings.state = option_text(line, "state");
    settings.listen = address_parse(arena, option_text(line, "listen"));
    settings.writable = option_switch(line, "writable");
    settings.log = daemon_log(line);
    /* The agents of `unql up` share one terminal. */
    if (settings.site && !settings.log.json)
        settings.log.program = text_format(arena, "%s[%s]", settings.log.program, settings.site);
    settings.ready_descriptor = daemon_ready_descriptor(line);
    settings.workers = (unsigned)option_integer(line, "workers", 1, 1000);
    settings.query_memory = option_size(line, "query-memory");
    settings.load_memory = option_size(line, "load-memory");
    settings.drain_seconds = option_seconds(line, "drain-timeout");
    for (size_t i = 0; i < settings.operand_count; i++)
        if (strcmp(settings.operands[i], "-") == 0)
            command_line_fail(
                line, "an agent reads its sources again when they change, so none can be standard input");
    return settings;
}

Sources settings_sources(Arena *arena, const Settings *settings)
{
    Sources sources = {0};
    if (settings->config) {
        sources = site_entry_read(arena, settings->config, settings->site).sources;
        sources_apply_flags(arena, &sources, settings->source_flags);
    }
    Sources named = sources_from_operands(arena, settings->operands, settings->operand_count,
                                          settings->source_flags, SOURCES_OF_SITE);
    for (uint32_t i = 0; i < named.count; i++)
        vec_push(arena, &sources, named.at[i]);
    return sources;
}
