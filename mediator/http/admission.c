#include "http/admission.h"

#include <stdlib.h>
#include <strings.h>

static const char PLACEHOLDER[] = "{name}";

/* ---- Routing */

static const char *method_name(const struct evhttp_request *request)
{
    switch (evhttp_request_get_command(request)) {
    case EVHTTP_REQ_GET:
        return "GET";
    case EVHTTP_REQ_HEAD:
        return "HEAD";
    case EVHTTP_REQ_POST:
        return "POST";
    case EVHTTP_REQ_PUT:
        return "PUT";
    case EVHTTP_REQ_DELETE:
        return "DELETE";
    default:
        return "";
    }
}

static bool path_matches(const char *pattern, const char *path, Text *name)
{
    *name = (Text){0};
    const char *hole = strstr(pattern, PLACEHOLDER);
    if (!hole)
        return strcmp(pattern, path) == 0;
    size_t before = (size_t)(hole - pattern);
    if (strncmp(pattern, path, before) != 0)
        return false;
    *name = (Text){path + before, strcspn(path + before, "/")};
    return name->size && strcmp(hole + strlen(PLACEHOLDER), name->at + name->size) == 0;
}

static bool method_matches(const Route *route, const char *method)
{
    bool as_get = strcmp(method, "HEAD") == 0 && !route->stream;
    return strcmp(route->method, as_get ? "GET" : method) == 0;
}

static void decode_name(Arena *arena, Exchange *exchange, Text encoded)
{
    size_t size = 0;
    char *name = evhttp_uridecode(text_copy(arena, encoded).at, 0, &size);
    bool fits =
        name && size < NAME_SIZE && strlen(name) == size && text_valid_utf8((Text){name, size}) == size;
    if (fits)
        memcpy(exchange->name, name, size + 1);
    free(name);
    if (!fits)
        fail(arena, ERROR_USAGE, "a name must be text within the limit of %d bytes", NAME_SIZE - 1);
}

void admission_route(Arena *arena, Exchange *exchange, const Route *routes)
{
    const struct evhttp_uri *uri = evhttp_request_get_evhttp_uri(exchange->request);
    const char *path = uri && evhttp_uri_get_path(uri) ? evhttp_uri_get_path(uri) : "";
    Buffer allowed = {.arena = arena};
    Text name = {0};
    for (const Route *route = routes; route->path && !exchange->route; route++) {
        if (!path_matches(route->path, path, &name))
            continue;
        if (method_matches(route, method_name(exchange->request)))
            exchange->route = route;
        else
            buffer_format(&allowed, "%s%s", allowed.size ? ", " : "", route->method);
    }
    if (!exchange->route && !allowed.size)
        fail(arena, ERROR_NOT_FOUND, "there is no route %.200s; /openapi.json lists them", path);
    if (!exchange->route) {
        exchange->status = STATUS_BAD_METHOD;
        exchange_add_header(exchange, "Allow", buffer_text(&allowed).at);
        fail(arena, ERROR_USAGE, "%.200s takes only %s", path, buffer_text(&allowed).at);
    }
    if (name.size)
        decode_name(arena, exchange, name);
    const char *parameters = evhttp_uri_get_query(uri);
    if (parameters && evhttp_parse_query_str(parameters, &exchange->parameters) != 0)
        fail(arena, ERROR_USAGE, "the URL's parameters must be NAME=VALUE, joined by &");
}

/* ---- Requests with no token: any page in the operator's browser can reach loopback */

static _Noreturn void deny(Arena *arena, const char *message, const char *hint)
{
    Error error;
    error_set(&error, ERROR_DENIED, "%s", message);
    error_hint(&error, "%s", hint);
    fail_with(arena, &error);
}

/* A page whose own name has been pointed at 127.0.0.1 is same-origin, but still sends that name. */
static void check_host(Arena *arena, const char *host)
{
    bool bracketed = host[0] == '[';
    Text name = {host + bracketed, strcspn(host + bracketed, bracketed ? "]" : ":")};
    if (!host_is_loopback(text_copy(arena, name).at))
        deny(arena, "without a token, the Host header must be localhost or a loopback address",
             "behind a proxy, start the mediator with --require-token and send a token");
}

static void check_origin(Arena *arena, const Exchange *exchange, const char *host)
{
    const char *origin = exchange_header(exchange, "Origin");
    const char *authority = origin ? strstr(origin, "://") : NULL;
    const char *site = exchange_header(exchange, "Sec-Fetch-Site");
    if ((origin && (!authority || strcasecmp(authority + strlen("://"), host) != 0)) ||
        (site && strcmp(site, "same-origin") != 0 && strcmp(site, "none") != 0))
        deny(arena, "without a token, a request may not come from a page of another origin",
             "use the console that the mediator serves");
}

/* A form can post only types other than this one. */
static void check_media_type(Arena *arena, Exchange *exchange)
{
    static const char JSON[] = "application/json";
    const char *type = exchange_header(exchange, "Content-Type");
    if (type && strcspn(type, "; ") == strlen(JSON) && strncasecmp(type, JSON, strlen(JSON)) == 0)
        return;
    exchange->status = STATUS_BAD_MEDIA_TYPE;
    fail(arena, ERROR_USAGE, "the request needs the header Content-Type: %s", JSON);
}

static void admit_local(Arena *arena, Exchange *exchange)
{
    const char *host = exchange_header(exchange, "Host");
    host = host ? host : "localhost"; /* only HTTP/1.0 leaves it out, and no browser does */
    check_host(arena, host);
    if (exchange->route->role != ROLE_ANYONE)
        check_origin(arena, exchange, host);
    if (exchange->route->fields)
        check_media_type(arena, exchange);
    exchange->caller.role = ROLE_ADMIN;
}

/* ---- Tokens */

static void admit_bearer(Arena *arena, Exchange *exchange, Tokens *tokens, const char *authorization)
{
    static const char SCHEME[] = "Bearer ";
    const char *secret = authorization && strncasecmp(authorization, SCHEME, strlen(SCHEME)) == 0
                             ? authorization + strlen(SCHEME)
                             : NULL;
    if (!secret || !tokens_find(tokens, secret + strspn(secret, " "), &exchange->caller)) {
        exchange->status = STATUS_UNAUTHORIZED;
        deny(
            arena, secret ? "the token is not valid" : "this mediator needs a token",
            "the first token is in the file admin-token of its state folder; `unql token create` makes more");
    }
    if (exchange->caller.role < exchange->route->role)
        deny(arena, "this needs an admin token", "the token that was sent has the role reader");
}

void admission_check(Arena *arena, Exchange *exchange, Tokens *tokens, bool require_token)
{
    const char *authorization = exchange_header(exchange, "Authorization");
    if (!authorization && !require_token)
        admit_local(arena, exchange);
    else if (exchange->route->role != ROLE_ANYONE)
        admit_bearer(arena, exchange, tokens, authorization);
}
