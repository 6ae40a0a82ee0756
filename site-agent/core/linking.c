/* The site's side of linking: it lists its names, and learns which of them are on the boundary. */
#include "proto/codec/linking.h"

#include <malloc.h>

#include "site-agent/core/site_state.h"
#include "split/fragment/listing.h"

enum { MAX_SPELT_NAMES = 100000 };

static Listing list_changes(Arena *arena, const Generation *generation, SiteVersion known)
{
    const Fragment *fragment = generation->fragment;
    if (known.generation == generation->version.generation && known.update <= generation->version.update)
        return fragment_list_since(arena, fragment, known.update);
    if (!known.generation || !version_equal(known, generation->predecessor))
        return fragment_list_all(arena, fragment);

    /* A later entry for a name overrides an earlier one. */
    Listing listing = {0};
    NameEntries since = fragment_list_since(arena, fragment, known.update).names;
    for (uint32_t i = 0; i < generation->changed_names.count; i++)
        vec_push(arena, &listing.names, generation->changed_names.at[i]);
    for (uint32_t i = 0; i < since.count; i++)
        vec_push(arena, &listing.names, since.at[i]);
    fragment_list_labels(arena, fragment, &listing);
    return listing;
}

void site_list_names(Arena *arena, Site *site, SiteVersion known, Wire__Reply *reply)
{
    Listing listing = list_changes(arena, site_generation(arena, site), known);
    reply->listing = listing_encode(arena, &listing);
}

typedef struct {
    Generation *generation;
    const Wire__Link *link;
} Linking;

static void store_link(Arena *arena, void *context)
{
    const Linking *linking = context;
    Generation *generation = linking->generation;
    const Wire__Link *link = linking->link;
    LinkEntries entries = link_decode(arena, link);
    if (generation->numbering != link->numbering) {
        boundary_clear(&generation->boundary);
        generation->renumberings++;
        generation->numbering = generation->epoch = 0;
    }
    for (uint32_t i = 0; i < entries.count; i++)
        boundary_link(&generation->boundary, generation->fragment, entries.at[i]);
    generation->numbering = link->numbering;
    generation->epoch = link->epoch > generation->epoch ? link->epoch : generation->epoch;
}

void site_take_link(Arena *arena, Site *site, const Wire__Link *link)
{
    Generation *generation = site_generation(arena, site);
    if (generation->version.generation != link->generation ||
        (!link->whole && generation->numbering != link->numbering))
        fail(arena, ERROR_STALE, "its data changed while it was being linked");
    if (generation->numbering && generation->numbering != link->numbering)
        site_cancel_all(site);
    shared_write(arena, &generation->shared, store_link, &(Linking){generation, link});
    site_publish(site);
    /* The whole listing before this took memory in proportion to the site, which no query is likely to reuse.
     */
    if (link->whole)
        malloc_trim(0);
}

typedef struct {
    const Fragment *fragment;
    Text hashes;
    Wire__Reply *reply;
} Spelling;

static void spell_names(Arena *arena, void *context)
{
    const Spelling *spelling = context;
    Wire__Reply *reply = spelling->reply;
    reply->n_spellings = spelling->hashes.size / NAME_HASH_BYTES;
    reply->spellings = arena_array(arena, ProtobufCBinaryData, reply->n_spellings);
    for (size_t i = 0; i < reply->n_spellings; i++) {
        uint32_t name = fragment_find_name(spelling->fragment, name_hash_read(spelling->hashes, i));
        if (name != NO_ID)
            reply->spellings[i] = wire_bytes(fragment_name_text(spelling->fragment, name));
    }
}

void site_spell_names(Arena *arena, Site *site, const Wire__Spell *spell, Wire__Reply *reply)
{
    message_require(arena, spell->hashes.len <= (size_t)MAX_SPELT_NAMES * NAME_HASH_BYTES, "list of names");
    Generation *generation = site_generation(arena, site);
    shared_read(arena, &generation->shared, spell_names,
                &(Spelling){generation->fragment, wire_text(spell->hashes), reply});
}
