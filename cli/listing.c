#include "cli/listing.h"

#include <stdarg.h>
#include <time.h>

#include "base/clock.h"
#include "base/usage.h"
#include "cli/terminal.h"

const OptionGroup LISTING_OPTIONS = {
    "Listing options",
    (const Option[]){{"format", .value = "FORMAT", .help = "For people, or as the API returns it",
                      .preset = "table", .choices = "table|json"},
                     {0}}};

bool listing_print_json(const CommandLine *line, const json_t *reply)
{
    if (strcmp(option_text(line, "format"), "json") != 0)
        return false;
    terminal_print_json(line->arena, document_text(line->arena, reply, true));
    return true;
}

Listing listing_start(Arena *arena, const char *headings)
{
    uint32_t columns = 1;
    for (const char *at = headings; *at; at++)
        columns += *at == '|';
    Listing listing = {arena, table_new(arena, columns)};
    for (const char *rest = headings; rest;)
        table_add(listing.table, usage_next_part(&rest, '|'));
    return listing;
}

void listing_add(Listing *listing, const char *format, ...)
{
    char cell[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cell, sizeof cell, format, arguments);
    va_end(arguments);
    text_mend_utf8(cell);
    table_add(listing->table, text_of(cell));
}

void listing_add_count(Listing *listing, double count)
{
    table_add_number(listing->table, text_of(text_format(listing->arena, "%.0f", count)));
}

void listing_print(const Listing *listing)
{
    Buffer out = {.arena = listing->arena};
    table_draw(listing->table, &out);
    terminal_print(listing->arena, buffer_text(&out));
}

const char *spell_age(Arena *arena, const char *time)
{
    enum { MINUTE = 60, HOUR = 60 * MINUTE, DAY = 24 * HOUR };
    struct tm parts = {0};
    if (!strptime(time, "%Y-%m-%dT%H:%M:%S", &parts))
        return "never";
    long age = (long)clock_wall() - timegm(&parts);
    if (age < 2)
        return "now";
    if (age < 2 * MINUTE)
        return text_format(arena, "%ld s ago", age);
    if (age < 2 * HOUR)
        return text_format(arena, "%ld min ago", age / MINUTE);
    return age < 2 * DAY ? text_format(arena, "%ld h ago", age / HOUR)
                         : text_format(arena, "%ld days ago", age / DAY);
}
