/* What the API's handlers work on. */
#pragma once

#include "api/metrics.h"
#include "api/watchers.h"
#include "federation/federation.h"
#include "http/server.h"

struct Mediator {
    Federation *federation;
    Tokens *tokens;
    Watchers *watchers;
    Metrics *metrics;
    const Log *log;
    struct Upkeep *upkeep; /* the daemon's own */
};

/* Every route of openapi.json, ending with {0}. */
extern const Route ROUTES[];
