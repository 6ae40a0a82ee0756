#include "format/daemon_options.h"

#include <limits.h>

const OptionGroup DAEMON_OPTIONS = {
    "Supervision",
    (const Option[]){
        {"log-format", .value = "FORMAT", .help = "How log lines look", .preset = "text",
         .choices = "text|json"},
        {"log-level", .value = "LEVEL", .help = "The least to log; debug adds every request",
         .preset = "info", .choices = "debug|info|warning|error"},
        {"ready-fd", .value = "N", .help = "Once serving, write the address to this descriptor and close it"},
        {0},
    }};

static bool names_a_path(const char *key)
{
    return strcmp(key, "state") == 0 || strncmp(key, "tls", strlen("tls")) == 0;
}

void daemon_configure(Arena *arena, CommandLine *line, const Config *item)
{
    if (strcmp(item->key, "config") == 0)
        config_fail(arena, item, "one configuration file cannot name another");
    const char *value = names_a_path(item->key) ? config_path(arena, item) : config_text(arena, item);
    command_line_configure(line, item->key, value, item->file, item->line);
}

Log daemon_log(const CommandLine *line)
{
    static const char *const LEVELS[] = {
        [LOG_DEBUG] = "debug", [LOG_INFO] = "info", [LOG_WARNING] = "warning", [LOG_ERROR] = "error"};
    Log log = {.program = line->program->name, .json = strcmp(option_text(line, "log-format"), "json") == 0};
    while (log.least < LOG_ERROR && strcmp(LEVELS[log.least], option_text(line, "log-level")) != 0)
        log.least++;
    return log;
}

int daemon_ready_descriptor(const CommandLine *line)
{
    return option_given(line, "ready-fd") ? (int)option_integer(line, "ready-fd", 1, INT_MAX) : -1;
}
