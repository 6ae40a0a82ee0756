/* What the command line and --config say. */
#pragma once

#include "base/log.h"
#include "base/options.h"
#include "format/source.h"
#include "proto/address.h"

extern const OptionGroup AGENT_OPTIONS, AGENT_LIMIT_OPTIONS;

typedef struct {
    const char *state;
    Address listen;
    bool writable;
    Log log;
    int ready_descriptor; /* -1 for none */
    unsigned workers;
    size_t query_memory, load_memory;
    double drain_seconds;

    const char *config, *site; /* NULL when not given */
    const char *const *operands;
    size_t operand_count;
    SourceFlags source_flags;
    Strings words; /* the command line again, without the program's name */
} Settings;

Settings settings_read(Arena *arena, CommandLine *line);

/* The sources as they are now: it reads the configuration file again. Safe from any thread. */
Sources settings_sources(Arena *arena, const Settings *settings);
