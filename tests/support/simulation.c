#include "tests/support/simulation.h"

Cluster *simulate_cluster(Trial *trial, const Texts *files, bool durable)
{
    Cluster *cluster = cluster_new(trial->arena, durable);
    cluster->story = &trial->story;
    cluster->faults.reorders = true;
    cluster->fault_seed = hash_mix(trial->random.state, 1);

    /* The data is tiny, so `auto` follows the frontier only if it is told that any summary is large. */
    if (random_chance(&trial->random, 60)) {
        cluster->options.large_summary = 1;
        cluster_restart_mediator(cluster);
    }
    for (uint32_t i = 0; i < files->count; i++) {
        buffer_format(&trial->story, "site s%u:\n%s\n", i, files->at[i].at);
        cluster_add(cluster, files->at[i].at);
    }
    return cluster;
}

Faults random_faults(Random *random)
{
    static const uint32_t RATES[] = {0, 0, 2, 5, 15};
    Faults faults = {.reorders = true};
    uint32_t *rates[] = {&faults.lost_requests, &faults.lost_replies, &faults.duplicates, &faults.delays,
                         &faults.restarts};
    for (size_t i = 0; i < COUNT_OF(rates); i++)
        *rates[i] = random_choice(random, RATES);
    return faults;
}

QueryRequest random_request(Random *random, Text query)
{
    static const OutputFormat FORMATS[] = {OUTPUT_UNQL, OUTPUT_UNQL, OUTPUT_JSON, OUTPUT_JSONL, OUTPUT_CSV};
    QueryRequest request = {.text = query, .format = random_choice(random, FORMATS)};
    request.strategy = (Strategy)random_below(random, 3);
    request.no_cache = random_chance(random, 30);
    request.projection_only = random_chance(random, 30);
    return request;
}

typedef struct {
    Federation *federation;
    const QueryRequest *request;
    QueryResult *result;
} Asking;

static void ask(Arena *arena, void *context)
{
    const Asking *asking = context;
    federation_query(arena, asking->federation, asking->request, asking->result);
}

Outcome simulate_query(Trial *trial, Cluster *cluster, QueryRequest request)
{
    static const char *const STRATEGIES[] = {"auto", "decompose", "frontier"};
    buffer_format(&trial->story, "query (%s, format %d%s%s%s) %s\n", STRATEGIES[request.strategy],
                  request.format, request.projection_only ? ", projection" : "",
                  request.no_cache ? ", no cache" : "", request.allow_partial ? ", partial" : "",
                  request.text.at);
    Outcome outcome = {0};
    Arena *own = arena_child(trial->arena);
    if (!arena_try(own, ask, &(Asking){cluster->federation, &request, &outcome.result}, &outcome.error))
        buffer_format(&trial->story, "    fails: %s\n", outcome.error.message);
    return outcome;
}

Text expected_answer(Trial *trial, const Texts *files, const Texts *views, QueryRequest request)
{
    Arena *scratch = arena_child(trial->arena);
    Database *database = database_of_files(scratch, files->at, files->count);
    Text answer = text_copy(trial->arena, one_process_answer(database, request.text, views, request.format));
    arena_free(scratch);
    return answer;
}

void expect_answer(Trial *trial, const Outcome *outcome, Text expected)
{
    if (outcome->error.code != ERROR_NONE)
        fail_with(trial->arena, &outcome->error);
    if (outcome->result.stats.missing_sites.count)
        fail(trial->arena, ERROR_INTERNAL, "the answer is partial");
    trial_expect_same(trial, "the answer", outcome->result.body, expected);
}

void expect_named_outage(Trial *trial, const Error *error)
{
    if ((error->code != ERROR_UNREACHABLE && error->code != ERROR_TIMEOUT) || !error->site[0] ||
        !strstr(error->message, error->site))
        fail(trial->arena, ERROR_INTERNAL, "the failure (%s) is no named outage: %s",
             error_code_name(error->code), error->message);
}
