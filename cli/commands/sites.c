#include "cli/client.h"
#include "cli/commands/commands.h"
#include "cli/listing.h"
#include "cli/terminal.h"

static const OptionGroup ADD_OPTIONS = {
    "Options of sites add",
    (const Option[]){
        {"key-file", .value = "FILE", .help = "The file `key` from the agent's state folder",
         .required = true},
        {"force", .help = "Take the agent from another federation, or give a known site another address"},
        {0}}};

static void add_site_row(Listing *listing, const json_t *site)
{
    Arena *arena = listing->arena;
    listing_add(listing, "%s", field_text(site, "name"));
    listing_add(listing, "%s", field_text(site, "address"));
    listing_add(listing, "%s", field_text(site, "state"));
    if (strcmp(field_text(site, "state"), "up") == 0)
        listing_add(listing, "%.1f ms", field_number(site, "round_trip_ms"));
    else
        listing_add(listing, "-");
    listing_add(listing, "%s", spell_age(arena, field_text(site, "last_seen")));
    listing_add(listing, "%s", field_text(site, "version"));
    listing_add(listing, "%.0f edges, %s", field_number(site, "edges"),
                spell_bytes(arena, field_number(site, "bytes")));
    if (field_flag(site, "linked"))
        listing_add(listing, "%.0f in, %.0f out", field_number(site, "inputs"),
                    field_number(site, "outputs"));
    else
        listing_add(listing, "not linked");
}

static void add_site_trouble(Buffer *out, const json_t *site)
{
    const char *name = field_text(site, "name");
    if (*field_text(site, "reason"))
        buffer_format(out, "%s is %s: %s\n", name, field_text(site, "state"), field_text(site, "reason"));
    if (*field_text(site, "load_error"))
        buffer_format(out, "%s serves old data, loaded %s, after an error: %s\n", name,
                      spell_age(out->arena, field_text(site, "loaded_at")), field_text(site, "load_error"));
}

static int run_list(Arena *arena, CommandLine *line)
{
    Client client = client_from_line(line);
    const json_t *sites = client_call_json(arena, &client, "GET", "/v1/sites", NULL);
    if (listing_print_json(line, sites))
        return 0;
    Listing listing = listing_start(arena, "name|address|state|round trip|last seen|version|size|links");
    Buffer trouble = {.arena = arena};
    for (size_t i = 0; i < json_array_size(sites); i++) {
        add_site_row(&listing, json_array_get(sites, i));
        add_site_trouble(&trouble, json_array_get(sites, i));
    }
    listing_print(&listing);
    if (trouble.size)
        terminal_print(arena, text_of(text_format(arena, "\n%s", buffer_text(&trouble).at)));
    if (!json_array_size(sites))
        terminal_hint("there are no sites yet; an agent logs the `unql sites add` line that registers it");
    return 0;
}

static int run_add(Arena *arena, CommandLine *line)
{
    Client client = client_from_line(line);
    const char *name = line->operands.at[0];
    json_t *body =
        client_site_request(arena, &client, name, line->operands.at[1], option_text(line, "key-file"));
    document_set(arena, body, "force", json_boolean(option_switch(line, "force")));
    const json_t *reply = client_call_json(arena, &client, "POST", "/v1/sites", body);
    terminal_confirm(text_format(arena, "site %s is linked", name));
    client_print_stats(line, reply);
    return 0;
}

static int run_remove(Arena *arena, CommandLine *line)
{
    Client client = client_from_line(line);
    client_call(arena, &client, "DELETE", client_path(arena, "/v1/sites", line->operands.at[0]), NULL);
    terminal_confirm(text_format(arena, "site %s is removed", line->operands.at[0]));
    return 0;
}

static const Command LIST = {"list", .summary = "the same as `unql sites`", .example = "unql sites list",
                             .groups = {&LISTING_OPTIONS, &MEDIATOR_OPTIONS}, .run = run_list};

static const Command ADD = {
    "add",
    .operands = "NAME ADDRESS",
    .summary = "register an agent as a site",
    .description = "Registers the agent at ADDRESS, which is HOST:PORT, and returns once the site is linked. "
                   "Repeating it is harmless.",
    .example = "unql sites add shop 192.0.2.7:7411 --key-file shop.key",
    .groups = {&ADD_OPTIONS, &STATS_OPTIONS, &MEDIATOR_OPTIONS},
    .run = run_add};

static const Command REMOVE = {"remove",
                               .operands = "NAME",
                               .summary = "take a site out of the federation",
                               .example = "unql sites remove shop",
                               .groups = {&MEDIATOR_OPTIONS},
                               .run = run_remove};

const Command SITES_COMMAND = {
    "sites",
    .summary = "list the sites and their state",
    .description =
        "Shows each site's address, state (up, suspect or down), round trip, when it was last seen, "
        "and its data's version, size and links. It never waits for a site.",
    .example = "unql sites\nunql sites --format json",
    .groups = {&LISTING_OPTIONS, &MEDIATOR_OPTIONS},
    .commands = (const Command *const[]){&LIST, &ADD, &REMOVE, NULL},
    .run = run_list};
