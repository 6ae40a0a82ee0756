#include "proto/codec/linking.h"

#include "proto/codec/query.h"

/* Names with a flag and a mask each. Few masks are distinct, so each is sent once. */
typedef struct {
    Buffer hashes;
    Ids uses;
    KeyList masks;
    IdMap places;
} NameColumns;

static void add_name(NameColumns *columns, NameHash hash, bool flag, ArrivalMask mask)
{
    Arena *arena = columns->hashes.arena;
    if (id_map_add(arena, &columns->places, mask))
        vec_push(arena, &columns->masks, mask);
    name_hash_write(&columns->hashes, hash);
    vec_push(arena, &columns->uses, id_map_get(&columns->places, mask) * 2 + flag);
}

static ArrivalMask mask_of(Arena *arena, KeyList masks, uint32_t use)
{
    message_require(arena, use / 2 < masks.count, "name");
    return masks.at[use / 2];
}

Wire__Listing *listing_encode(Arena *arena, const Listing *listing)
{
    NameColumns names = {.hashes.arena = arena};
    for (uint32_t i = 0; i < listing->names.count; i++)
        add_name(&names, listing->names.at[i].hash, listing->names.at[i].defined,
                 listing->names.at[i].arrival);
    LabelColumns symbols = {0};
    LabelWriter writer = {.arena = arena, .columns = &symbols};
    VEC(protobuf_c_boolean) links = {0};
    for (uint32_t i = 0; i < listing->symbols.count; i++) {
        label_columns_add(&writer, label_symbol(listing->symbols.at[i].text));
        vec_push(arena, &links, listing->symbols.at[i].links);
    }
    Wire__Listing *message = message_new(arena, &wire__listing__descriptor);
    message->whole = listing->whole;
    message->hashes = wire_bytes(buffer_text(&names.hashes));
    wire_put(message, uses, names.uses);
    wire_put(message, masks, names.masks);
    message->symbols = labels_encode(arena, &symbols);
    wire_put(message, symbol_links, links);
    message->label_flags = listing->label_flags;
    return message;
}

Listing listing_decode(Arena *arena, const Wire__Listing *message)
{
    message_require(arena, message && message->hashes.len == message->n_uses * NAME_HASH_BYTES, "listing");
    Listing listing = {.whole = message->whole, .label_flags = message->label_flags};
    vec_reserve(arena, &listing.names, message->n_uses);
    for (size_t i = 0; i < message->n_uses; i++)
        vec_push(arena, &listing.names,
                 (NameEntry){name_hash_read(wire_text(message->hashes), i), message->uses[i] % 2,
                             mask_of(arena, wire_get(KeyList, message, masks), message->uses[i])});
    LabelColumns symbols = labels_decode(message->symbols);
    LabelReader reader = {.columns = &symbols, .text.arena = arena};
    for (size_t i = 0; i < message->n_symbol_links; i++) {
        Label label = label_columns_next(&reader);
        message_require(arena, label.kind == LABEL_SYMBOL, "symbol");
        vec_push(arena, &listing.symbols,
                 (SymbolEntry){text_copy(arena, label_text(label)), message->symbol_links[i]});
    }
    return listing;
}

Wire__Link *link_encode(Arena *arena, LinkEntries entries)
{
    NameColumns names = {.hashes.arena = arena};
    Ids gaps = {0};
    for (uint32_t i = 0; i < entries.count; i++) {
        add_name(&names, entries.at[i].hash, entries.at[i].elsewhere, entries.at[i].arrival);
        vec_push(arena, &gaps, entries.at[i].number - (i ? entries.at[i - 1].number : 0));
    }
    Wire__Link *message = message_new(arena, &wire__link__descriptor);
    message->hashes = wire_bytes(buffer_text(&names.hashes));
    wire_put(message, number_gaps, gaps);
    wire_put(message, uses, names.uses);
    wire_put(message, masks, names.masks);
    return message;
}

LinkEntries link_decode(Arena *arena, const Wire__Link *message)
{
    message_require(arena,
                    message->hashes.len == message->n_uses * NAME_HASH_BYTES &&
                        message->n_number_gaps == message->n_uses,
                    "link");
    LinkEntries entries = {0};
    vec_reserve(arena, &entries, message->n_uses);
    uint64_t number = 0;
    for (size_t i = 0; i < message->n_uses; i++) {
        number += message->number_gaps[i];
        message_require(arena, number < INT32_MAX, "boundary number");
        vec_push(arena, &entries,
                 (LinkEntry){name_hash_read(wire_text(message->hashes), i), (uint32_t)number,
                             message->uses[i] % 2,
                             mask_of(arena, wire_get(KeyList, message, masks), message->uses[i])});
    }
    return entries;
}
