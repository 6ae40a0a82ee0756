/* `unql insert` and `unql replace`. */
#include <inttypes.h>
#include <sys/random.h>
#include <unistd.h>

#include "base/clock.h"
#include "cli/commands/commands.h"
#include "cli/input.h"
#include "cli/question.h"
#include "cli/terminal.h"
#include "lang/unql_reader.h"

enum { RETRY_SECONDS = 10, RETRY_PAUSE_MICROSECONDS = 250000 };

static const OptionGroup UPDATE_OPTIONS = {
    "Update options",
    (const Option[]){
        {"retry-id", .value = "ID", .help = "Apply once, however often this id is sent (default: random)"},
        {0}}};

static const char *choose_retry_id(const CommandLine *line)
{
    uint64_t random[2];
    if (option_given(line, "retry-id"))
        return option_text(line, "retry-id");
    if (getentropy(random, sizeof random) != 0)
        fail(line->arena, ERROR_INTERNAL, "the system gives no random numbers");
    return text_format(line->arena, "%016" PRIx64 "%016" PRIx64, random[0], random[1]);
}

/* Once the request has gone out, a lost reply leaves its fate unknown; the id makes asking again safe. */
static Text send_update(Arena *arena, const Client *client, const char *path, const json_t *body)
{
    Text request = document_text(arena, body, false);
    double give_up = 0;
    for (;;) {
        Exchange exchange = {"POST", path, request};
        http_exchange(arena, client, &exchange, 1);
        if (exchange.status || (!exchange.sent && give_up == 0)) {
            client_check(arena, client, &exchange);
            return exchange.reply;
        }
        if (give_up == 0)
            give_up = clock_now() + (client->timeout > 0 ? client->timeout : RETRY_SECONDS);
        if (clock_now() > give_up) {
            error_hint(&exchange.failure,
                       "the update may have been applied; to be sure, repeat it with --retry-id %s",
                       field_text(body, "id"));
            fail_with(arena, &exchange.failure);
        }
        usleep(RETRY_PAUSE_MICROSECONDS);
    }
}

static int run_update(Arena *arena, CommandLine *line)
{
    const char *site = line->operands.at[0];
    Text marker = text_of(line->operands.at[1]), tree = input_take(line, 2, "TREE"), name;
    input_expect_no_more(line, 2);
    unql_read_marker(arena, marker, &name);
    Client client = client_from_line(line);
    json_t *body = client_body(arena, &client);
    document_set_text(arena, body, "action", text_of(line->command->name));
    document_set_text(arena, body, "marker", marker);
    document_set_text(arena, body, "tree", tree);
    document_set_text(arena, body, "id", text_of(choose_retry_id(line)));
    const char *path = text_format(arena, "%s/updates", client_path(arena, "/v1/sites", site));
    const json_t *reply = client_parse(arena, &client, send_update(arena, &client, path, body));
    terminal_confirm(text_format(arena, "site %s is at version %s", site, field_text(reply, "version")));
    client_print_stats(line, reply);
    return 0;
}

#define UPDATE_TERMS                                                                                         \
    "MARKER is db or &name, and the site need not have defined it before. TREE is .unql text, and may hold " \
    "definitions. The command returns once the change is durable and linked, and every view has it or is "   \
    "marked stale."

const Command INSERT_COMMAND = {"insert",
                                .operands = "SITE MARKER [TREE]",
                                .summary = "add edges to a node of a writable site",
                                .description = "Adds the edges of TREE to the node. " UPDATE_TERMS,
                                .example = "unql insert people '&ann' '{knows: &cy} &cy := {name: \"Cy\"}'",
                                .groups = {&UPDATE_OPTIONS, &FILE_OPTIONS, &STATS_OPTIONS, &MEDIATOR_OPTIONS},
                                .run = run_update};

const Command REPLACE_COMMAND = {
    "replace",
    .operands = "SITE MARKER [TREE]",
    .summary = "replace a writable site's edges at a node",
    .description = "The site's edges at the node become those of TREE. " UPDATE_TERMS,
    .example = "unql replace people '&ann' '{name: \"Ann\", age: 41}'",
    .groups = {&UPDATE_OPTIONS, &FILE_OPTIONS, &STATS_OPTIONS, &MEDIATOR_OPTIONS},
    .run = run_update};
