#include <stdlib.h>

#include "api/handlers.h"
#include "api/stats.h"
#include "base/clock.h"

enum { NOTES_HEADER_BYTES = 1024, LISTED_QUERY_BYTES = 1000 };

typedef struct {
    Federation *federation;
    QueryRequest request;
    QueryResult result;
} QueryRun;

/* ---- Reading the request */

static Text argument_json(Arena *arena, const char *name, const json_t *value, bool as_text)
{
    if (as_text && !json_is_string(value))
        fail(arena, ERROR_USAGE, "\"%.100s\" in \"args_json\" must be a string that holds JSON", name);
    if (as_text)
        return (Text){json_string_value(value), json_string_length(value)};
    char *json = json_dumps(value, JSON_ENCODE_ANY | JSON_COMPACT);
    if (!json)
        fail(arena, ERROR_LIMIT, "out of memory");
    arena_defer(arena, free, json);
    return text_of(json);
}

static void read_arguments(Arena *arena, const Exchange *exchange, QueryRequest *request)
{
    json_t *values = field_object(arena, exchange, "args");
    json_t *texts = field_object(arena, exchange, "args_json");
    Argument *arguments = arena_array(arena, Argument, json_object_size(values) + json_object_size(texts));
    const char *name;
    json_t *value;
    json_object_foreach(values, name, value)
    {
        if (json_object_get(texts, name))
            fail(arena, ERROR_USAGE, "\"%.100s\" is in both \"args\" and \"args_json\"", name);
        arguments[request->argument_count++] =
            (Argument){text_of(name), argument_json(arena, name, value, false)};
    }
    json_object_foreach(texts, name, value) arguments[request->argument_count++] =
        (Argument){text_of(name), argument_json(arena, name, value, true)};
    request->arguments = arguments;
}

static QueryRun *read_query(Arena *arena, const Exchange *exchange)
{
    static const char *const STRATEGIES[] = {
        [STRATEGY_AUTO] = "auto", [STRATEGY_DECOMPOSE] = "decompose", [STRATEGY_FRONTIER] = "frontier", NULL};
    QueryRun *run = arena_struct(arena, QueryRun);
    run->federation = exchange->mediator->federation;
    QueryRequest *request = &run->request;
    request->text = field_text(arena, exchange, "query");
    request->max_bytes = field_count(arena, exchange, "max_bytes");
    request->allow_partial = field_switch(arena, exchange, "allow_partial");
    request->no_cache = field_switch(arena, exchange, "no_cache");
    if (field_given(exchange, "format"))
        request->format = output_format_named(arena, field_text(arena, exchange, "format"));
    if (field_given(exchange, "strategy"))
        request->strategy = field_choice(arena, exchange, "strategy", STRATEGIES);
    read_arguments(arena, exchange, request);
    return run;
}

/* ---- Reporting */

static json_t *report_json(const Exchange *exchange, const QueryRun *run)
{
    const QueryResult *result = &run->result;
    json_t *stale_views = json_array();
    for (uint32_t i = 0; i < result->stale_views.count; i++) {
        const StaleView *stale = &result->stale_views.at[i];
        json_array_append_new(stale_views, JSON_OBJECT({"view", json_of_string(stale->view)},
                                                       {"site", json_of_string(stale->site)},
                                                       {"since", json_of_time(stale->since)}));
    }
    return JSON_OBJECT({"id", json_string(exchange->id)},
                       {"media_type", json_string(output_media_type(run->request.format))},
                       {"answer_bytes", json_of_count(result->body.size)},
                       {"stats", stats_json(&result->stats)},
                       {"hints", json_of_strings(result->hints.at, result->hints.count)},
                       {"warnings", json_of_strings(result->warnings.at, result->warnings.count)},
                       {"stale_views", stale_views});
}

static void add_json_header(Arena *arena, Exchange *exchange, const char *name, json_t *value)
{
    char *line = json_line(value);
    if (!line)
        fail(arena, ERROR_LIMIT, "out of memory");
    exchange_add_header(exchange, name, line);
    free(line);
}

static void add_notes_header(Arena *arena, Exchange *exchange, const char *name, const Hints *notes)
{
    json_t *fitting = json_array();
    for (uint32_t i = 0; i < notes->count; i++) {
        json_array_append_new(fitting, json_of_string(notes->at[i]));
        if (json_dumpb(fitting, NULL, 0, JSON_COMPACT | JSON_ENSURE_ASCII) > NOTES_HEADER_BYTES)
            json_array_remove(fitting, json_array_size(fitting) - 1);
    }
    if (json_array_size(fitting))
        add_json_header(arena, exchange, name, fitting);
    else
        json_decref(fitting);
}

/* ---- Handlers */

static void run_query(Arena *arena, void *context)
{
    QueryRun *run = context;
    federation_query(arena, run->federation, &run->request, &run->result);
}

void handle_query(Arena *arena, Exchange *exchange)
{
    QueryRun *run = read_query(arena, exchange);
    bool with_report = field_switch(arena, exchange, "report");
    const QueryResult *result = &run->result;
    stats_measure(arena, exchange, &result->stats, run_query, run);

    add_json_header(arena, exchange, "Unql-Stats",
                    stats_totals_json(&result->stats, result->stale_views.count > 0));
    add_notes_header(arena, exchange, "Unql-Warnings", &result->warnings);
    add_notes_header(arena, exchange, "Unql-Hints", &result->hints);
    if (with_report)
        exchange_reply_json(arena, exchange, report_json(exchange, run));
    exchange_reply(arena, exchange,
                   with_report ? "application/vnd.unql.report" : output_media_type(run->request.format),
                   result->body);
}

void handle_describe(Arena *arena, Exchange *exchange)
{
    Description description = federation_describe(arena, exchange->mediator->federation);
    Buffer body = {.arena = arena};
    description_write_json(&description, &body);
    exchange_reply(arena, exchange, "application/json", buffer_text(&body));
}

void handle_explain(Arena *arena, Exchange *exchange)
{
    QueryRun *run = read_query(arena, exchange);
    bool analyze = field_switch(arena, exchange, "analyze");
    Explanation explanation = federation_explain(arena, run->federation, &run->request);
    if (analyze)
        stats_measure(arena, exchange, &run->result.stats, run_query, run);
    exchange_reply_json(
        arena, exchange,
        JSON_OBJECT(
            {"form", json_of_string(explanation.form)}, {"reason", json_of_string(explanation.reason)},
            {"plan", json_of_text(explanation.plan)},
            {"start_sites", json_of_strings(explanation.start_sites.at, explanation.start_sites.count)},
            {"sites", json_of_strings(explanation.sites.at, explanation.sites.count)},
            {"report", analyze ? report_json(exchange, run) : NULL}));
}

/* The running queries that the caller may see: an admin all, and a reader its own. */
static Exchange *next_visible_query(const Exchange *asking, Exchange *query)
{
    while ((query = server_next_in_flight(asking->server, query)))
        if (query->id[0] &&
            (asking->caller.role == ROLE_ADMIN || strcmp(asking->caller.name, query->caller.name) == 0))
            break;
    return query;
}

void handle_list_queries(Arena *arena, Exchange *exchange)
{
    json_t *list = json_array();
    for (Exchange *query = NULL; (query = next_visible_query(exchange, query));) {
        const json_t *source = json_object_get(query->body, "query");
        Text text = {json_string_value(source), json_string_length(source)};
        text.size = text.size < LISTED_QUERY_BYTES ? text.size : LISTED_QUERY_BYTES;
        double elapsed = clock_now() - query->started;
        const char *state = server_is_queued(exchange->server, query) ? "queued" : "running";
        json_array_append_new(list, JSON_OBJECT({"id", json_string(query->id)}, {"query", json_of_text(text)},
                                                {"state", json_string(state)},
                                                {"client", json_of_string(exchange_client(query))},
                                                {"started_at", json_of_time(clock_wall() - elapsed)},
                                                {"elapsed_ms", json_of_milliseconds(elapsed * 1000)}));
    }
    exchange_reply_json(arena, exchange, list);
}

void handle_cancel_query(Arena *arena, Exchange *exchange)
{
    for (Exchange *query = NULL; (query = next_visible_query(exchange, query));) {
        if (strcmp(query->id, exchange->name) == 0) {
            server_cancel(exchange->server, query);
            exchange->status = STATUS_NO_CONTENT;
            return;
        }
    }
    fail(arena, ERROR_NOT_FOUND, "no query with the id %s is running", exchange->name);
}
