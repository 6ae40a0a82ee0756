/* The counters behind /metrics. */
#pragma once

#include "federation/federation.h"
#include "http/exchange.h"

typedef struct Metrics Metrics;

Metrics *metrics_new(Arena *arena);

/* From any thread: work at the sites that has ended, well or not. */
void metrics_count_cost(Metrics *metrics, const Stats *stats, bool succeeded);

/* From the loop's thread: an exchange that has been answered. */
void metrics_count_exchange(Metrics *metrics, const Exchange *exchange);
