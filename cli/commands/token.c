#include "cli/client.h"
#include "cli/commands/commands.h"
#include "cli/listing.h"
#include "cli/terminal.h"

static const OptionGroup CREATE_OPTIONS = {
    "Options of token create", (const Option[]){{"role", .value = "ROLE", .help = "What the token may do",
                                                 .choices = "reader|admin", .required = true},
                                                {0}}};

static int run_create(Arena *arena, CommandLine *line)
{
    Client client = client_from_line(line);
    json_t *body = document_new(arena);
    document_set_text(arena, body, "name", text_of(line->operands.at[0]));
    document_set_text(arena, body, "role", text_of(option_text(line, "role")));
    const json_t *token = client_call_json(arena, &client, "POST", "/v1/tokens", body);
    if (!listing_print_json(line, token))
        terminal_print(arena, text_of(text_format(arena, "%s\n", field_text(token, "token"))));
    terminal_confirm("keep the token now: it cannot be shown again");
    return 0;
}

static int run_list(Arena *arena, CommandLine *line)
{
    Client client = client_from_line(line);
    const json_t *tokens = client_call_json(arena, &client, "GET", "/v1/tokens", NULL);
    if (listing_print_json(line, tokens))
        return 0;
    Listing listing = listing_start(arena, "name|role|created");
    for (size_t i = 0; i < json_array_size(tokens); i++) {
        const json_t *token = json_array_get(tokens, i);
        listing_add(&listing, "%s", field_text(token, "name"));
        listing_add(&listing, "%s", field_text(token, "role"));
        listing_add(&listing, "%s", field_text(token, "created_at"));
    }
    listing_print(&listing);
    return 0;
}

static int run_revoke(Arena *arena, CommandLine *line)
{
    Client client = client_from_line(line);
    client_call(arena, &client, "DELETE", client_path(arena, "/v1/tokens", line->operands.at[0]), NULL);
    terminal_confirm(text_format(arena, "token %s is revoked", line->operands.at[0]));
    return 0;
}

static const Command CREATE = {
    "create",
    .operands = "NAME",
    .summary = "make a token and print it",
    .description =
        "Prints a new token, once: the mediator keeps only its hash. A reader may query and list; an "
        "admin may also change sites, data, views and tokens.",
    .example = "(umask 077; unql token create dashboard --role reader > dashboard.token)",
    .groups = {&CREATE_OPTIONS, &LISTING_OPTIONS, &MEDIATOR_OPTIONS},
    .run = run_create};

static const Command LIST = {"list", .summary = "list the tokens' names and roles",
                             .example = "unql token list", .groups = {&LISTING_OPTIONS, &MEDIATOR_OPTIONS},
                             .run = run_list};

static const Command REVOKE = {"revoke",
                               .operands = "NAME",
                               .summary = "stop a token from working",
                               .example = "unql token revoke dashboard",
                               .groups = {&MEDIATOR_OPTIONS},
                               .run = run_revoke};

const Command TOKEN_COMMAND = {"token", .summary = "manage the tokens of the HTTP API",
                               .example = "unql token create dashboard --role reader",
                               .commands = (const Command *const[]){&CREATE, &LIST, &REVOKE, NULL}};
