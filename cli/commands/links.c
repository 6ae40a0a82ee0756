#include <inttypes.h>

#include "cli/client.h"
#include "cli/commands/commands.h"
#include "cli/listing.h"
#include "cli/terminal.h"
#include "lang/spell.h"

enum { MAX_NAMES = 10000 };

static const OptionGroup LINKS_OPTIONS = {
    "Options of links",
    (const Option[]){
        {"names", .value = "N", .help = "Spell out this many names of each kind", .preset = "100"}, {0}}};

static void add_links(Buffer *out, const json_t *links)
{
    Listing listing = listing_start(out->arena, "from|to|names");
    for (size_t i = 0; i < json_array_size(links); i++) {
        const json_t *link = json_array_get(links, i);
        listing_add(&listing, "%s", field_text(link, "from"));
        listing_add(&listing, "%s", field_text(link, "to"));
        listing_add_count(&listing, field_number(link, "names"));
    }
    if (json_array_size(links))
        table_draw(listing.table, out);
    else
        buffer_add_string(out, "No site links to another.\n");
}

static void add_names(Buffer *out, const json_t *names, double count, const char *title, const char *relation)
{
    buffer_format(out, "\n%s: %.0f\n", title, count);
    for (size_t i = 0; i < json_array_size(names); i++) {
        const json_t *entry = json_array_get(names, i), *name = json_object_get(entry, "name");
        buffer_add_string(out, "  ");
        if (json_string_length(name))
            spell_marker(out, (Text){json_string_value(name), json_string_length(name)});
        else
            buffer_add_string(out, "(no site that can spell it is up)");
        buffer_format(out, "  %s %s\n", relation, field_list(out->arena, entry, "sites"));
    }
    if (count > (double)json_array_size(names))
        buffer_format(out, "  and %.0f more; --names N shows them\n", count - (double)json_array_size(names));
}

static int run_links(Arena *arena, CommandLine *line)
{
    Client client = client_from_line(line);
    const char *path =
        text_format(arena, "/v1/links?names=%" PRId64, option_integer(line, "names", 0, MAX_NAMES));
    const json_t *reply = client_call_json(arena, &client, "GET", path, NULL);
    if (listing_print_json(line, reply))
        return 0;
    Buffer out = {.arena = arena};
    add_links(&out, json_object_get(reply, "links"));
    add_names(&out, json_object_get(reply, "dangling"), field_number(reply, "dangling_count"),
              "Dangling names, defined nowhere", "mentioned by");
    add_names(&out, json_object_get(reply, "shared"), field_number(reply, "shared_count"),
              "Names defined on several sites", "defined by");
    terminal_print(arena, buffer_text(&out));
    return 0;
}

const Command LINKS_COMMAND = {
    "links",
    .summary = "list the links between sites, and the names that dangle",
    .description = "Shows how many names each site mentions that another defines, then the names that are "
                   "defined nowhere, and those that are defined on several sites.",
    .example = "unql links",
    .groups = {&LINKS_OPTIONS, &LISTING_OPTIONS, &MEDIATOR_OPTIONS},
    .run = run_links};
