/* What a piece of work cost, as the API reports it. */
#pragma once

#include "api/mediator.h"

json_t *stats_json(const Stats *stats);

/* The totals alone, which stay small enough for a header however many sites there are. */
json_t *stats_totals_json(const Stats *stats, bool stale);

/* Runs `work`, which fills in `stats`. Those count in the metrics, and if it fails they go into the problem.
 */
void stats_measure(Arena *arena, Exchange *exchange, const Stats *stats,
                   void (*work)(Arena *arena, void *context), void *context);
