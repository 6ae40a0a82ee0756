#include "daemon/settings.h"

#include "format/daemon_options.h"

enum { MOST_WORKERS = 1024, MOST_WAITING = 100000, LONGEST_TIMER = 30 * 24 * 3600 };

const OptionGroup SERVING_OPTIONS = {
    "Options",
    (const Option[]){
        {"state", .value = "DIR", .help = "Keep sites, views and tokens in this folder", .required = true},
        {"listen", .value = "HOST:PORT", .help = "Serve HTTP here; port 0 picks a free one",
         .preset = "127.0.0.1:7410"},
        {"require-token", .help = "Ask for a token on loopback too"},
        {"tls-cert", .value = "FILE",
         .help = "Serve HTTPS with this PEM certificate chain; SIGHUP reads it again"},
        {"tls-key", .value = "FILE", .help = "The certificate's private key"},
        {"config", .value = "FILE", .help = "Read options from this YAML file; the command line wins"},
        {0},
    }};

const OptionGroup LIMIT_OPTIONS = {
    "Limits",
    (const Option[]){
        {"workers", .value = "N", .help = "Queries that run at once", .preset = "16"},
        {"queue", .value = "N", .help = "Queries that may wait for a worker", .preset = "256"},
        {"query-memory", .value = "SIZE", .help = "Memory for one query", .preset = "2G"},
        {"admin-workers", .value = "N", .help = "Changes to sites, data, views and tokens that run at once",
         .preset = "4"},
        {"admin-queue", .value = "N", .help = "Changes that may wait for a worker", .preset = "256"},
        {"admin-memory", .value = "SIZE", .help = "Memory for one change, or one pass of linking",
         .preset = "4G"},
        {"view-memory", .value = "SIZE", .help = "Memory for one materialised view", .preset = "2G"},
        {"cache", .value = "SIZE", .help = "Memory for the sites' summaries", .preset = "256M"},
        {"max-request", .value = "SIZE", .help = "The largest request body", .preset = "16M"},
        {"max-answer", .value = "SIZE", .help = "The largest answer", .preset = "512M"},
        {"max-connections", .value = "N", .help = "Open connections of clients", .preset = "1024"},
        {"max-watchers", .value = "N", .help = "Clients that follow views", .preset = "256"},
        {"watcher-backlog", .value = "SIZE", .help = "Unread events after which a watcher is cut off",
         .preset = "8M"},
        {0},
    }};

const OptionGroup TIMER_OPTIONS = {
    "Timers",
    (const Option[]){
        {"timeout", .value = "SECONDS", .help = "For a query that sets none", .preset = "60"},
        {"admin-timeout", .value = "SECONDS", .help = "For a change that sets none, or one pass of linking",
         .preset = "5m"},
        {"max-timeout", .value = "SECONDS", .help = "The longest that a request may set", .preset = "1d"},
        {"client-timeout", .value = "SECONDS", .help = "For a client to send its request, or stay idle",
         .preset = "60"},
        {"drain-timeout", .value = "SECONDS", .help = "For running work to finish after SIGTERM",
         .preset = "20"},
        {"heartbeat-interval", .value = "SECONDS", .help = "Between heartbeats", .preset = "1"},
        {"heartbeat-timeout", .value = "SECONDS", .help = "For a site to answer one before it is suspect",
         .preset = "1.5"},
        {"down-after", .value = "SECONDS", .help = "Silence after which a site is down", .preset = "3"},
        {0},
    }};

static void read_config(Arena *arena, CommandLine *line, const char *path)
{
    const Config *config = config_read(arena, path);
    for (uint32_t i = 0; i < config->items.count; i++)
        daemon_configure(arena, line, config->items.at[i]);
}

static size_t read_size(const CommandLine *line, const char *name)
{
    uint64_t size = option_size(line, name);
    if (size == 0 || size > SIZE_MAX / 1024)
        option_refuse(line, name, "a size above 0, such as 64M");
    return size;
}

static double read_timer(const CommandLine *line, const char *name)
{
    double seconds = option_seconds(line, name);
    if (seconds <= 0 || seconds > LONGEST_TIMER)
        option_refuse(line, name, "a time above 0 and of at most 30d");
    return seconds;
}

static ServerLimits read_server_limits(const CommandLine *line)
{
    return (ServerLimits){
        .connections = {.max_connections = option_integer(line, "max-connections", 1, MOST_WAITING),
                        .max_request_bytes = read_size(line, "max-request"),
                        .client_timeout = read_timer(line, "client-timeout")},
        .work[ON_QUERY_WORKER] = {.workers = option_integer(line, "workers", 1, MOST_WORKERS),
                                  .queue_length = option_integer(line, "queue", 0, MOST_WAITING),
                                  .memory = read_size(line, "query-memory"),
                                  .timeout = read_timer(line, "timeout")},
        .work[ON_ADMIN_WORKER] = {.workers = option_integer(line, "admin-workers", 1, MOST_WORKERS),
                                  .queue_length = option_integer(line, "admin-queue", 0, MOST_WAITING),
                                  .memory = read_size(line, "admin-memory"),
                                  .timeout = read_timer(line, "admin-timeout")},
        .max_timeout = read_timer(line, "max-timeout"),
    };
}

Settings settings_read(Arena *arena, CommandLine *line)
{
    if (option_given(line, "config"))
        read_config(arena, line, option_text(line, "config"));
    if (option_given(line, "tls-cert") != option_given(line, "tls-key"))
        command_line_fail(line, "--tls-cert and --tls-key go together");
    return (Settings){
        .state_folder = option_text(line, "state"),
        .listen = option_text(line, "listen"),
        .tls_certificate = option_text(line, "tls-cert"),
        .tls_key = option_text(line, "tls-key"),
        .require_token = option_switch(line, "require-token"),
        .ready_descriptor = daemon_ready_descriptor(line),
        .drain_timeout = read_timer(line, "drain-timeout"),
        .log = daemon_log(line),
        .server = read_server_limits(line),
        .watchers = {.max_watchers = option_integer(line, "max-watchers", 0, MOST_WAITING),
                     .backlog_bytes = read_size(line, "watcher-backlog")},
        .upkeep = {.interval = read_timer(line, "heartbeat-interval"),
                   .timeout = read_timer(line, "admin-timeout"),
                   .memory = read_size(line, "admin-memory")},
        .federation = {.heartbeat_timeout = read_timer(line, "heartbeat-timeout"),
                       .down_after = read_timer(line, "down-after"),
                       .cache_bytes = option_size(line, "cache"),
                       .max_answer_bytes = read_size(line, "max-answer"),
                       .view_memory = read_size(line, "view-memory")},
    };
}
