#include "describe/description.h"

#include <inttypes.h>

#include "format/table.h"

enum { SITES_DRAWN = 4 };

static void add_cell(Table *table, Buffer *cell, bool number)
{
    (number ? table_add_number : table_add)(table, buffer_text(cell));
    cell->size = 0;
}

static void add_words(Buffer *cell, StringList words, uint32_t most)
{
    uint32_t shown = words.count > most ? most - 1 : words.count;
    for (uint32_t i = 0; i < shown; i++)
        buffer_format(cell, "%s%s", i ? ", " : "", words.at[i]);
    if (shown < words.count)
        buffer_format(cell, " and %u more", words.count - shown);
}

void description_draw(const Description *description, Buffer *out)
{
    static const char *const HEADINGS[] = {"path", "count", "kinds", "sample", "sites"};
    bool has_sites = false;
    for (uint32_t i = 0; i < description->paths.count; i++)
        has_sites |= description->paths.at[i].sites.count > 0;
    uint32_t columns = COUNT_OF(HEADINGS) - !has_sites;
    Table *table = table_new(out->arena, columns);
    for (uint32_t i = 0; i < columns; i++)
        table_add(table, text_of(HEADINGS[i]));

    Buffer cell = {.arena = out->arena};
    for (uint32_t i = 0; i < description->paths.count; i++) {
        const DescribedPath *path = &description->paths.at[i];
        buffer_format(&cell, "%*s%s", path->depth ? 2 * (int)(path->depth - 1) : 0, "", path->path);
        add_cell(table, &cell, false);
        buffer_format(&cell, "%" PRIu64, path->count);
        add_cell(table, &cell, true);
        add_words(&cell, path->kinds, UINT32_MAX);
        add_cell(table, &cell, false);
        table_add(table, text_of(path->sample));
        if (has_sites) {
            add_words(&cell, path->sites, SITES_DRAWN);
            add_cell(table, &cell, false);
        }
    }
    table_draw(table, out);
}

static void write_words(Buffer *out, StringList words)
{
    buffer_add_char(out, '[');
    for (uint32_t i = 0; i < words.count; i++) {
        buffer_add_string(out, i ? ", " : "");
        buffer_add_quoted(out, text_of(words.at[i]));
    }
    buffer_add_char(out, ']');
}

void description_write_json(const Description *description, Buffer *out)
{
    buffer_add_string(out, "{\"paths\": [");
    for (uint32_t i = 0; i < description->paths.count; i++) {
        const DescribedPath *path = &description->paths.at[i];
        buffer_format(out, "%s\n  {\"path\": ", i ? "," : "");
        buffer_add_quoted(out, text_of(path->path));
        buffer_format(out, ", \"depth\": %u, \"count\": %" PRIu64 ", \"kinds\": ", path->depth, path->count);
        write_words(out, path->kinds);
        buffer_add_string(out, ", \"sample\": ");
        buffer_add_quoted(out, text_of(path->sample));
        buffer_add_string(out, ", \"sites\": ");
        write_words(out, path->sites);
        buffer_add_char(out, '}');
    }
    buffer_format(out,
                  "\n], \"truncated\": %s, \"missing_sites\": ", description->truncated ? "true" : "false");
    write_words(out, description->missing_sites);
    buffer_add_string(out, "}\n");
}
