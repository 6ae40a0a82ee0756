#include "api/stats.h"

enum { MISSING_SITES_IN_TOTALS = 16 };

static bool is_missing(const Stats *stats, const char *site)
{
    for (uint32_t i = 0; i < stats->missing_sites.count; i++)
        if (strcmp(stats->missing_sites.at[i], site) == 0)
            return true;
    return false;
}

static json_t *cost_json(SiteCost cost, bool complete)
{
    return JSON_OBJECT({"round_trips", json_of_count(cost.round_trips)}, {"pages", json_of_count(cost.pages)},
                       {"bytes_sent", json_of_count(cost.bytes_sent)},
                       {"bytes_received", json_of_count(cost.bytes_received)},
                       {"elapsed_ms", json_of_milliseconds(cost.elapsed_ms)},
                       {"complete", json_boolean(complete)});
}

static json_t *site_costs_json(const Stats *stats, const SiteCosts *costs)
{
    json_t *sites = json_object();
    for (uint32_t i = 0; i < costs->count; i++) {
        json_t *site = cost_json(costs->at[i], !is_missing(stats, costs->at[i].site));
        json_object_set_new(site, "pairs", json_of_count(costs->at[i].pairs));
        json_object_set_new(sites, costs->at[i].site, site);
    }
    return sites;
}

static json_t *whole_cost_json(const Stats *stats, uint32_t most_missing)
{
    const NameList *missing = &stats->missing_sites;
    SiteCost whole = {.bytes_sent = stats->bytes_sent,
                      .bytes_received = stats->bytes_received,
                      .round_trips = stats->round_trips,
                      .pages = stats->pages,
                      .elapsed_ms = stats->elapsed_ms};
    json_t *json = cost_json(whole, missing->count == 0);
    json_object_set_new(
        json, "missing_sites",
        json_of_strings(missing->at, missing->count < most_missing ? missing->count : most_missing));
    return json;
}

json_t *stats_json(const Stats *stats)
{
    json_t *rounds = json_array();
    for (uint32_t i = 0; i < stats->rounds.count; i++) {
        const RoundCost *round = &stats->rounds.at[i];
        json_array_append_new(rounds, JSON_OBJECT({"kind", json_of_string(round->kind)},
                                                  {"start_ms", json_of_milliseconds(round->start_ms)},
                                                  {"elapsed_ms", json_of_milliseconds(round->elapsed_ms)},
                                                  {"sites", site_costs_json(stats, &round->sites)}));
    }
    json_t *json = whole_cost_json(stats, MAX_SITES);
    json_object_set_new(json, "sites", site_costs_json(stats, &stats->sites));
    json_object_set_new(json, "rounds", rounds);
    return json;
}

json_t *stats_totals_json(const Stats *stats, bool stale)
{
    json_t *json = whole_cost_json(stats, MISSING_SITES_IN_TOTALS);
    json_object_set_new(json, "missing_count", json_of_count(stats->missing_sites.count));
    json_object_set_new(json, "stale", json_boolean(stale));
    return json;
}

void stats_measure(Arena *arena, Exchange *exchange, const Stats *stats,
                   void (*work)(Arena *arena, void *context), void *context)
{
    Error error;
    bool done = arena_try(arena, work, context, &error);
    metrics_count_cost(exchange->mediator->metrics, stats, done);
    if (done)
        return;
    if (stats->round_trips || stats->missing_sites.count)
        exchange->problem_stats = stats_json(stats);
    fail_with(arena, &error);
}
