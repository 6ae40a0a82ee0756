#include "api/handlers.h"

static const char *const QUERY_FIELDS[] = {"query",     "args",          "args_json", "format",   "timeout",
                                           "max_bytes", "allow_partial", "strategy",  "no_cache", "id",
                                           "report",    "analyze",       NULL};
static const char *const SITE_FIELDS[] = {"name", "address", "key", "force", "timeout", NULL};
static const char *const UPDATE_FIELDS[] = {"action", "marker", "tree", "id", "timeout", NULL};
static const char *const VIEW_FIELDS[] = {"query", "virtual", "timeout", NULL};
static const char *const TOKEN_FIELDS[] = {"name", "role", NULL};

const Route ROUTES[] = {
    {"POST", "/v1/query", ROLE_READER, ON_QUERY_WORKER, .handle = handle_query, .fields = QUERY_FIELDS,
     .is_query = true},
    {"POST", "/v1/explain", ROLE_READER, ON_QUERY_WORKER, .handle = handle_explain, .fields = QUERY_FIELDS,
     .is_query = true},
    {"GET", "/v1/describe", ROLE_READER, ON_QUERY_WORKER, .handle = handle_describe},
    {"GET", "/v1/queries", ROLE_READER, ON_LOOP, .handle = handle_list_queries, .while_draining = true},
    {"DELETE", "/v1/queries/{name}", ROLE_READER, ON_LOOP, .handle = handle_cancel_query,
     .while_draining = true},

    {"GET", "/v1/sites", ROLE_READER, ON_LOOP, .handle = handle_list_sites},
    {"POST", "/v1/sites", ROLE_ADMIN, ON_ADMIN_WORKER, .handle = handle_add_site, .fields = SITE_FIELDS},
    {"DELETE", "/v1/sites/{name}", ROLE_ADMIN, ON_ADMIN_WORKER, .handle = handle_remove_site},
    {"POST", "/v1/sites/{name}/updates", ROLE_ADMIN, ON_ADMIN_WORKER, .handle = handle_update_site,
     .fields = UPDATE_FIELDS},
    {"GET", "/v1/links", ROLE_READER, ON_ADMIN_WORKER, .handle = handle_list_links},

    {"GET", "/v1/views", ROLE_READER, ON_LOOP, .handle = handle_list_views},
    {"GET", "/v1/views/{name}", ROLE_READER, ON_LOOP, .handle = handle_get_view},
    {"PUT", "/v1/views/{name}", ROLE_ADMIN, ON_ADMIN_WORKER, .handle = handle_create_view,
     .fields = VIEW_FIELDS},
    {"DELETE", "/v1/views/{name}", ROLE_ADMIN, ON_ADMIN_WORKER, .handle = handle_drop_view},
    {"GET", "/v1/views/{name}/events", ROLE_READER, ON_QUERY_WORKER, .handle = handle_watch_view,
     .stream = stream_view_events},

    {"GET", "/v1/tokens", ROLE_ADMIN, ON_LOOP, .handle = handle_list_tokens},
    {"POST", "/v1/tokens", ROLE_ADMIN, ON_ADMIN_WORKER, .handle = handle_create_token,
     .fields = TOKEN_FIELDS},
    {"DELETE", "/v1/tokens/{name}", ROLE_ADMIN, ON_ADMIN_WORKER, .handle = handle_revoke_token},
    {"GET", "/v1/identity", ROLE_READER, ON_LOOP, .handle = handle_identity},

    {"GET", "/healthz", ROLE_ANYONE, ON_LOOP, .handle = handle_health, .while_draining = true},
    {"GET", "/readyz", ROLE_ANYONE, ON_LOOP, .handle = handle_health},
    {"GET", "/metrics", ROLE_READER, ON_LOOP, .handle = handle_metrics, .while_draining = true},

    {"GET", "/openapi.json", ROLE_ANYONE, ON_LOOP, .handle = handle_openapi},
    {"GET", "/", ROLE_ANYONE, ON_LOOP, .handle = handle_console},
    {"GET", "/console/{name}", ROLE_ANYONE, ON_LOOP, .handle = handle_console},
    {0},
};
