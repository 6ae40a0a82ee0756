/* The mediator's options, from its command line and its --config. */
#pragma once

#include "api/watchers.h"
#include "base/options.h"
#include "daemon/upkeep.h"
#include "http/server.h"

typedef struct {
    const char *state_folder, *listen;
    const char *tls_certificate, *tls_key; /* NULL without TLS */
    bool require_token;
    int ready_descriptor; /* or -1 */
    double drain_timeout;
    Log log;
    ServerLimits server;
    WatcherLimits watchers;
    UpkeepLimits upkeep;
    FederationOptions federation; /* its limits and timers */
} Settings;

extern const OptionGroup SERVING_OPTIONS, LIMIT_OPTIONS, TIMER_OPTIONS;

Settings settings_read(Arena *arena, CommandLine *line);
