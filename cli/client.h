/* Calls a mediator's API, and turns its problem documents back into errors. */
#pragma once

#include "base/options.h"
#include "cli/document.h"
#include "cli/http.h"

extern const OptionGroup MEDIATOR_OPTIONS;

/* `--stats`, for the commands that make the sites work. */
extern const OptionGroup STATS_OPTIONS;

Client client_from_line(const CommandLine *line);

/* A request's body, with the client's timeout in it. */
json_t *client_body(Arena *arena, const Client *client);

/* The body that registers a site. */
json_t *client_site_request(Arena *arena, const Client *client, const char *name, const char *address,
                            const char *key_file);

/* One call, which must succeed. `body` may be NULL. */
Text client_call(Arena *arena, const Client *client, const char *method, const char *path,
                 const json_t *body);

/* The same, for a reply that is JSON. */
json_t *client_call_json(Arena *arena, const Client *client, const char *method, const char *path,
                         const json_t *body);

/* Fails with what went wrong, unless the exchange succeeded. */
void client_check(Arena *arena, const Client *client, const Exchange *exchange);

/* Fails unless the reply is JSON. */
json_t *client_parse(Arena *arena, const Client *client, Text reply);

/* The error that a problem document tells of. */
Error client_problem(const json_t *problem);

/* `collection`, a slash and the escaped name. */
const char *client_path(Arena *arena, const char *collection, const char *name);

/* Prints the `stats` of a reply as the last line of standard error, if the line has `--stats`. */
void client_print_stats(const CommandLine *line, const json_t *reply);
