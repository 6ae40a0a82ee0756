#include "cli/client.h"

#include <ctype.h>
#include <stdlib.h>

#include "cli/input.h"
#include "proto/key.h"

#define DEFAULT_MEDIATOR "http://127.0.0.1:7410"

const OptionGroup MEDIATOR_OPTIONS = {
    "Mediator options",
    (const Option[]){
        {"mediator", 'm', "URL", "The mediator to ask (default: UNQL_MEDIATOR, or " DEFAULT_MEDIATOR ")"},
        {"token-file", .value = "FILE",
         .help = "Read the token from this file (default: UNQL_TOKEN holds it)"},
        {"ca-file", .value = "FILE", .help = "Trust only this certificate or authority for https"},
        {"timeout", .value = "SECONDS", .help = "Give up after this long"},
        {0}}};

const OptionGroup STATS_OPTIONS = {
    "Statistics",
    (const Option[]){{"stats", .help = "Print round trips, bytes and time as JSON on standard error"}, {0}}};

static const char *environment_text(const char *name)
{
    const char *text = getenv(name);
    return text && *text ? text : NULL;
}

static const char *read_token(const CommandLine *line)
{
    const char *path = option_text(line, "token-file"), *variable = environment_text("UNQL_TOKEN");
    if (!path && !variable)
        return NULL;
    Text token = input_trim(path ? input_read_file(line->arena, path) : text_of(variable));
    bool valid = token.size > 0;
    for (size_t i = 0; i < token.size; i++)
        valid = valid && isgraph((unsigned char)token.at[i]);
    if (!valid)
        fail(line->arena, ERROR_USAGE, "%s must hold a token and nothing else", path ? path : "UNQL_TOKEN");
    return text_copy(line->arena, token).at;
}

Client client_from_line(const CommandLine *line)
{
    const char *url = option_text(line, "mediator");
    if (!url)
        url = environment_text("UNQL_MEDIATOR");
    return (Client){http_base_url(line->arena, url ? url : DEFAULT_MEDIATOR), read_token(line),
                    option_text(line, "ca-file"), option_seconds(line, "timeout")};
}

json_t *client_body(Arena *arena, const Client *client)
{
    json_t *body = document_new(arena);
    if (client->timeout > 0)
        document_set(arena, body, "timeout", json_real(client->timeout));
    return body;
}

json_t *client_site_request(Arena *arena, const Client *client, const char *name, const char *address,
                            const char *key_file)
{
    uint8_t key[SITE_KEY_BYTES];
    char key_text[KEY_TEXT_SIZE];
    key_read_file(arena, key_file, key);
    json_t *body = client_body(arena, client);
    document_set_text(arena, body, "name", text_of(name));
    document_set_text(arena, body, "address", text_of(address));
    document_set_text(arena, body, "key", text_of(key_spell(key, key_text)));
    return body;
}

static void copy_field(char *to, size_t size, const json_t *problem, const char *key)
{
    snprintf(to, size, "%s", field_text(problem, key));
    text_mend_utf8(to);
}

static uint32_t place_field(const json_t *problem, const char *key)
{
    return (uint32_t)json_integer_value(json_object_get(problem, key));
}

Error client_problem(const json_t *problem)
{
    ErrorCode code = error_code_named(field_text(problem, "code"));
    Error error = {code ? code : ERROR_INTERNAL, .line = place_field(problem, "line"),
                   .column = place_field(problem, "column"), .caret = place_field(problem, "caret")};
    copy_field(error.message, sizeof error.message, problem, "detail");
    copy_field(error.hint, sizeof error.hint, problem, "hint");
    copy_field(error.site, sizeof error.site, problem, "site");
    copy_field(error.file, sizeof error.file, problem, "file");
    copy_field(error.excerpt, sizeof error.excerpt, problem, "excerpt");
    if (error.site[0] && !strstr(error.message, error.site))
        snprintf(error.message, sizeof error.message, "site %s: %s", field_text(problem, "site"),
                 field_text(problem, "detail"));
    return error;
}

/* For a reply that is no problem document: from a proxy, from another server, or from the HTTP library. */
static Error bare_refusal(const Client *client, long status)
{
    Error error;
    if (status == 413)
        error_set(&error, ERROR_LIMIT, "the request is past the mediator's limit on request size");
    else if (status == 401 || status == 403)
        error_set(&error, ERROR_DENIED, "%s refused the request with HTTP status %ld", client->url, status);
    else
        error_set(&error, ERROR_UNREACHABLE, "%s answered with HTTP status %ld, and not as a mediator does",
                  client->url, status);
    return error;
}

void client_check(Arena *arena, const Client *client, const Exchange *exchange)
{
    if (!exchange->status)
        fail_with(arena, &exchange->failure);
    if (exchange->status / 100 == 2)
        return;
    const json_t *problem = document_parse(arena, exchange->reply);
    Error error =
        *field_text(problem, "code") ? client_problem(problem) : bare_refusal(client, exchange->status);
    if (exchange->status == 401 && !client->token)
        error_hint(&error,
                   "give a token with --token-file FILE or UNQL_TOKEN; the first one is `admin-token` in "
                   "the mediator's state folder");
    fail_with(arena, &error);
}

Text client_call(Arena *arena, const Client *client, const char *method, const char *path, const json_t *body)
{
    Exchange exchange = {method, path, body ? document_text(arena, body, false) : (Text){0}};
    http_exchange(arena, client, &exchange, 1);
    client_check(arena, client, &exchange);
    return exchange.reply;
}

json_t *client_parse(Arena *arena, const Client *client, Text reply)
{
    json_t *document = document_parse(arena, reply);
    if (!document)
        fail(arena, ERROR_UNREACHABLE, "%s does not answer as a mediator does", client->url);
    return document;
}

json_t *client_call_json(Arena *arena, const Client *client, const char *method, const char *path,
                         const json_t *body)
{
    return client_parse(arena, client, client_call(arena, client, method, path, body));
}

const char *client_path(Arena *arena, const char *collection, const char *name)
{
    /* These would address the collection, or what is above it. */
    if (!name[strspn(name, ".")])
        fail(arena, ERROR_USAGE, "`%s` is not a name", name);
    return text_format(arena, "%s/%s", collection, http_escape(arena, name));
}

void client_print_stats(const CommandLine *line, const json_t *reply)
{
    if (option_switch(line, "stats"))
        fputs(document_text(line->arena, json_object_get(reply, "stats"), false).at, stderr);
}
