#include "split/fragment/listing.h"

static bool is_present(NameEntry entry)
{
    return entry.defined || entry.arrival;
}

static void list_label(Arena *arena, Listing *listing, Label label, bool links)
{
    if (label.kind != LABEL_SYMBOL)
        listing->label_flags |= !links ? 0 : label.kind == LABEL_INDEX ? INDEXES_LINK : VALUES_LINK;
    else if (listing->symbols.count < MAX_LISTED_SYMBOLS)
        vec_push(arena, &listing->symbols, (SymbolEntry){label_text(label), links});
    else
        listing->label_flags |= UNLISTED_SYMBOLS | (links ? UNLISTED_SYMBOLS_LINK : 0);
}

static void list_noted_labels(Arena *arena, const Fragment *fragment, uint64_t after_version,
                              Listing *listing)
{
    IdMap listed = {0};
    for (uint32_t i = fragment->label_notes.count;
         i-- && fragment->label_notes.at[i].version > after_version;) {
        Note note = fragment->label_notes.at[i];
        if (id_map_add(arena, &listed, pair_key(note.subject, note.links)))
            list_label(arena, listing, fragment_label(fragment, note.subject), note.links);
    }
}

void fragment_list_labels(Arena *arena, const Fragment *fragment, Listing *listing)
{
    list_noted_labels(arena, fragment, 0, listing);
    /* Those that link go first, since they matter most if the list is cut. */
    for (int links = 1; links >= 0; links--)
        for (LabelId id = 1; id < fragment->base.label_count; id++)
            if (links ? fragment->label_kinds[id] & LABEL_LINKS : fragment->label_kinds[id] == LABEL_SYMBOL)
                list_label(arena, listing, fragment_label(fragment, id), links);
}

Listing fragment_list_all(Arena *arena, const Fragment *fragment)
{
    Listing listing = {.whole = true};
    vec_reserve(arena, &listing.names, fragment_name_count(fragment));
    for (uint32_t name = 0; name < fragment_name_count(fragment); name++) {
        NameEntry entry = fragment_name_entry(fragment, name);
        if (is_present(entry))
            vec_push(arena, &listing.names, entry);
    }
    fragment_list_labels(arena, fragment, &listing);
    return listing;
}

Listing fragment_list_since(Arena *arena, const Fragment *fragment, uint64_t version)
{
    Listing listing = {0};
    IdMap listed = {0};
    for (uint32_t i = fragment->name_notes.count; i-- && fragment->name_notes.at[i].version > version;)
        if (id_map_add(arena, &listed, fragment->name_notes.at[i].subject))
            vec_push(arena, &listing.names,
                     fragment_name_entry(fragment, fragment->name_notes.at[i].subject));
    list_noted_labels(arena, fragment, version, &listing);
    return listing;
}

NameEntries fragment_compare_names(Arena *arena, const Fragment *before, const Fragment *after)
{
    NameEntries changes = {0};
    bool *stays = arena_array(arena, bool, fragment_name_count(before));
    for (uint32_t name = 0; name < fragment_name_count(after); name++) {
        NameEntry now = fragment_name_entry(after, name), then = {0};
        uint32_t old_name = fragment_find_name(before, now.hash);
        if (old_name != NO_ID) {
            stays[old_name] = true;
            then = fragment_name_entry(before, old_name);
        }
        if (now.defined != then.defined || now.arrival != then.arrival)
            vec_push(arena, &changes, now);
    }
    for (uint32_t name = 0; name < fragment_name_count(before); name++)
        if (!stays[name])
            vec_push(arena, &changes, (NameEntry){.hash = fragment_name_entry(before, name).hash});
    arena_release(arena, stays, fragment_name_count(before) * sizeof *stays);
    return changes;
}
