#include "api/metrics.h"

#include <dirent.h>
#include <stdlib.h>
#include <unistd.h>

#include "api/handlers.h"
#include "base/clock.h"

static const double LATENCY_BOUNDS[] = {0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25,
                                        0.5,   1,      2.5,   5,    10,    30,   60};

enum { STATUS_CLASSES = 4 }; /* 2xx to 5xx */

struct Metrics {
    double started_at;
    atomic_uint_least64_t round_trips, partial_answers;
    uint64_t replies[STATUS_CLASSES];
    uint64_t errors[ERROR_CODE_COUNT], queries[ERROR_CODE_COUNT];
    uint64_t latencies[COUNT_OF(LATENCY_BOUNDS)], query_count;
    double query_seconds;
};

Metrics *metrics_new(Arena *arena)
{
    Metrics *metrics = arena_struct(arena, Metrics);
    metrics->started_at = clock_wall();
    return metrics;
}

void metrics_count_cost(Metrics *metrics, const Stats *stats, bool succeeded)
{
    atomic_fetch_add(&metrics->round_trips, stats->round_trips);
    atomic_fetch_add(&metrics->partial_answers, succeeded && stats->missing_sites.count);
}

void metrics_count_exchange(Metrics *metrics, const Exchange *exchange)
{
    metrics->replies[exchange->status / 100 - 2]++;
    metrics->errors[exchange->error.code]++;
    if (!exchange->route || exchange->route->handle != handle_query)
        return;
    double seconds = clock_now() - exchange->started;
    metrics->queries[exchange->error.code]++;
    metrics->query_count++;
    metrics->query_seconds += seconds;
    for (size_t i = 0; i < COUNT_OF(LATENCY_BOUNDS); i++)
        metrics->latencies[i] += seconds <= LATENCY_BOUNDS[i];
}

/* ---- The text format */

typedef struct {
    Buffer text;
    const char *name; /* of the family being written */
} Exposition;

static void family(Exposition *out, const char *name, const char *type, const char *help)
{
    out->name = name;
    buffer_format(&out->text, "# HELP %s %s\n# TYPE %s %s\n", name, help, name, type);
}

static void single(Exposition *out, const char *name, const char *type, const char *help, double value)
{
    family(out, name, type, help);
    buffer_format(&out->text, "%s %.15g\n", name, value);
}

static void add_label(Exposition *out, const char *label, const char *text)
{
    buffer_format(&out->text, "%s=\"", label);
    for (; *text; text++) {
        if (*text == '"' || *text == '\\' || *text == '\n')
            buffer_add_char(&out->text, '\\');
        buffer_add_char(&out->text, *text == '\n' ? 'n' : *text);
    }
    buffer_add_char(&out->text, '"');
}

static void open_labels(Exposition *out, const char *label, const char *text)
{
    buffer_format(&out->text, "%s{", out->name);
    add_label(out, label, text);
}

static void sample(Exposition *out, const char *label, const char *text, double value)
{
    open_labels(out, label, text);
    buffer_format(&out->text, "} %.15g\n", value);
}

/* ---- What is exposed */

static void expose_requests(Exposition *out, const Metrics *metrics)
{
    static const char *const CLASSES[STATUS_CLASSES] = {"2xx", "3xx", "4xx", "5xx"};
    family(out, "unql_http_replies_total", "counter", "Replies, by class of status.");
    for (int i = 0; i < STATUS_CLASSES; i++)
        sample(out, "status", CLASSES[i], (double)metrics->replies[i]);
    family(out, "unql_errors_total", "counter", "Requests of any kind that failed, by error code.");
    for (ErrorCode code = ERROR_NONE + 1; code < ERROR_CODE_COUNT; code++)
        sample(out, "code", error_code_name(code), (double)metrics->errors[code]);
    family(out, "unql_queries_total", "counter", "Queries, by outcome: ok, or an error code.");
    for (ErrorCode code = ERROR_NONE; code < ERROR_CODE_COUNT; code++)
        sample(out, "outcome", code ? error_code_name(code) : "ok", (double)metrics->queries[code]);
    single(out, "unql_partial_answers_total", "counter", "Answers that lacked a site.",
           (double)metrics->partial_answers);
    single(out, "unql_round_trips_total", "counter",
           "Waves of requests to the sites that clients waited for.", (double)metrics->round_trips);
}

static void expose_latency(Exposition *out, const Metrics *metrics)
{
    family(out, "unql_query_duration_seconds", "histogram",
           "From a query's arrival to the start of its reply.");
    for (size_t i = 0; i < COUNT_OF(LATENCY_BOUNDS); i++)
        buffer_format(&out->text, "%s_bucket{le=\"%g\"} %.15g\n", out->name, LATENCY_BOUNDS[i],
                      (double)metrics->latencies[i]);
    double count = (double)metrics->query_count;
    buffer_format(&out->text, "%s_bucket{le=\"+Inf\"} %.15g\n%s_sum %.15g\n%s_count %.15g\n", out->name,
                  count, out->name, metrics->query_seconds, out->name, count);
}

static void expose_load(Exposition *out, const Exchange *exchange)
{
    uint32_t running = 0;
    uint32_t queued = 0;
    for (const Exchange *other = NULL; (other = server_next_in_flight(exchange->server, other));)
        if (other->route->place == ON_QUERY_WORKER)
            ++*(server_is_queued(exchange->server, other) ? &queued : &running);
    single(out, "unql_queries_running", "gauge", "Queries on a worker.", running);
    single(out, "unql_queries_queued", "gauge", "Queries that wait for a worker.", queued);
    single(out, "unql_connections", "gauge", "Open connections of clients.",
           server_connections(exchange->server));
    single(out, "unql_view_watchers", "gauge", "Clients that follow a view.",
           watchers_count(exchange->mediator->watchers));
}

static const struct {
    const char *name, *type, *help;
} SITE_FAMILIES[] = {
    {"unql_site_up", "gauge", "Whether the site answers heartbeats."},
    {"unql_site_load_error", "gauge", "Whether the site serves older data than its sources hold."},
    {"unql_site_round_trip_seconds", "gauge", "The time that a heartbeat takes."},
    {"unql_site_last_seen_timestamp_seconds", "gauge", "When the site last answered."},
    {"unql_site_edges", "gauge", "Edges in the site's fragment."},
    {"unql_site_sent_bytes_total", "counter", "Bytes sent to the site."},
    {"unql_site_received_bytes_total", "counter", "Bytes received from the site."},
};

static double site_value(const SiteStatus *site, size_t which)
{
    const double values[COUNT_OF(SITE_FAMILIES)] = {
        site->state == SITE_UP, site->load_error[0] != '\0', site->round_trip_ms / 1000,  site->last_seen,
        (double)site->edges,    (double)site->bytes_sent,    (double)site->bytes_received};
    return values[which];
}

static void expose_sites(Exposition *out, SiteStatuses sites)
{
    family(out, "unql_site_state", "gauge", "1 for the state that the site is in.");
    for (uint32_t i = 0; i < sites.count; i++) {
        for (SiteState state = SITE_UP; state <= SITE_DOWN; state++) {
            open_labels(out, "site", sites.at[i].name);
            buffer_format(&out->text, ",state=\"%s\"} %d\n", SITE_STATE_NAMES[state],
                          sites.at[i].state == state);
        }
    }
    for (size_t which = 0; which < COUNT_OF(SITE_FAMILIES); which++) {
        family(out, SITE_FAMILIES[which].name, SITE_FAMILIES[which].type, SITE_FAMILIES[which].help);
        for (uint32_t i = 0; i < sites.count; i++)
            sample(out, "site", sites.at[i].name, site_value(&sites.at[i], which));
    }
}

static void expose_views(Exposition *out, ViewStatuses views)
{
    family(out, "unql_view_stale", "gauge", "Whether the view may lack changes.");
    for (uint32_t i = 0; i < views.count; i++)
        sample(out, "view", views.at[i].name, views.at[i].stale);
    family(out, "unql_view_stale_since_timestamp_seconds", "gauge",
           "Since when a stale view has waited for a site.");
    for (uint32_t i = 0; i < views.count; i++) {
        const ViewStatus *view = &views.at[i];
        for (uint32_t site = 0; site < view->stale_sites.count; site++) {
            open_labels(out, "view", view->name);
            buffer_add_char(&out->text, ',');
            add_label(out, "site", view->stale_sites.at[site]);
            buffer_format(&out->text, "} %.15g\n", view->stale_since);
        }
    }
    family(out, "unql_view_size_bytes", "gauge", "Memory kept for the view.");
    for (uint32_t i = 0; i < views.count; i++)
        sample(out, "view", views.at[i].name, (double)views.at[i].bytes);
}

static double resident_bytes(void)
{
    char line[128] = "";
    FILE *file = fopen("/proc/self/statm", "re");
    const char *second = file && fgets(line, sizeof line, file) ? strchr(line, ' ') : NULL;
    if (file)
        fclose(file);
    return second ? strtod(second, NULL) * (double)sysconf(_SC_PAGESIZE) : 0;
}

static double open_descriptors(void)
{
    DIR *folder = opendir("/proc/self/fd");
    if (!folder)
        return 0;
    int count = -1; /* the folder's own */
    for (const struct dirent *entry; (entry = readdir(folder));)
        count += entry->d_name[0] != '.';
    closedir(folder);
    return count;
}

static void expose_process(Exposition *out, const Metrics *metrics)
{
    family(out, "unql_build_info", "gauge", "The mediator's version.");
    sample(out, "version", UNQL_VERSION, 1);
    single(out, "process_start_time_seconds", "gauge", "When the process started.", metrics->started_at);
    single(out, "process_resident_memory_bytes", "gauge", "Memory in use.", resident_bytes());
    single(out, "process_open_fds", "gauge", "Open file descriptors.", open_descriptors());
}

void handle_metrics(Arena *arena, Exchange *exchange)
{
    const Mediator *mediator = exchange->mediator;
    Exposition out = {.text.arena = arena};
    expose_requests(&out, mediator->metrics);
    expose_latency(&out, mediator->metrics);
    expose_load(&out, exchange);
    expose_sites(&out, federation_sites(arena, mediator->federation));
    expose_views(&out, federation_views(arena, mediator->federation));
    expose_process(&out, mediator->metrics);
    exchange_reply(arena, exchange, "text/plain; version=0.0.4; charset=utf-8", buffer_text(&out.text));
}

void handle_health(Arena *arena, Exchange *exchange)
{
    exchange_reply(arena, exchange, "text/plain; charset=utf-8", text_of("ok\n"));
}
