#include "mediator/federation/sites/registry.h"

#include <inttypes.h>

#include "base/clock.h"
#include "mediator/federation/sites/linker.h"
#include "proto/codec/linking.h"

#define SITE_PREFIX "site/"

enum { TOLERATED_CHANGE_BYTES = 1 << 20, STORED_ENTRY_OVERHEAD = 64 };

static Text site_key(Arena *arena, const char *name)
{
    return text_of(text_format(arena, SITE_PREFIX "%s", name));
}

static Text names_prefix(Arena *arena, uint32_t slot)
{
    return text_of(text_format(arena, "names/%03u/", slot));
}

void registry_seat(Federation *federation, uint32_t slot, const char *name, const Endpoint *endpoint,
                   bool joining)
{
    Member *member = &federation->members[slot];
    pthread_mutex_lock(&federation->mutex);
    /* Calls may still be watching `is_down`, so it alone is not simply wiped. */
    memset(member, 0, offsetof(Member, is_down));
    memset(member->reason, 0, sizeof *member - offsetof(Member, reason));
    member->is_down = false;
    member->use = joining ? SLOT_JOINING : SLOT_TAKEN;
    member->peer = (Peer){.slot = slot, .registration = ++federation->registrations, .endpoint = *endpoint};
    snprintf(member->peer.name, sizeof member->peer.name, "%s", name);
    member->state = SITE_SUSPECT;
    snprintf(member->reason, sizeof member->reason, "it has not answered yet");
    member->heard_at = clock_now();
    member->changed_at = clock_wall();
    pthread_mutex_unlock(&federation->mutex);
}

static void restore_names(Arena *arena, Federation *federation, uint32_t slot)
{
    struct Linkage *linkage = &federation->members[slot].linkage;
    Arena *scratch = arena_child(arena);
    StoreEntries entries = store_scan(scratch, federation->options.store, names_prefix(scratch, slot));
    for (uint32_t i = 0; i < entries.count; i++) {
        Listing listing =
            listing_decode(scratch, message_unpack(scratch, &wire__listing__descriptor, entries.at[i].value));
        linker_apply(scratch, federation, slot, &listing);
        *(i ? &linkage->stored_change_bytes : &linkage->stored_whole_bytes) += entries.at[i].value.size;
    }
    linkage->has_names = entries.count > 0;
    linkage->stored_listings = entries.count;
    arena_free(scratch);
}

void registry_restore(Arena *arena, Federation *federation)
{
    StoreEntries entries = store_scan(arena, federation->options.store, text_of(SITE_PREFIX));
    for (uint32_t i = 0; i < entries.count; i++) {
        const Wire__StoredSite *stored =
            message_unpack(arena, &wire__stored_site__descriptor, entries.at[i].value);
        message_require(arena, stored->slot < MAX_SITES && stored->key.len == SITE_KEY_BYTES, "stored site");
        Endpoint endpoint = {0};
        wire_copy_string(endpoint.address, sizeof endpoint.address, stored->address);
        memcpy(endpoint.key, stored->key.data, SITE_KEY_BYTES);
        registry_seat(federation, stored->slot, entries.at[i].key.at + strlen(SITE_PREFIX), &endpoint, false);
        restore_names(arena, federation, stored->slot);
    }
    linker_publish(federation, false);
}

typedef struct {
    Federation *federation;
    uint32_t slot;
    const Wire__Listing *listing;
} Storing;

static void store_listing(Arena *arena, void *context)
{
    const Storing *storing = context;
    struct Linkage *linkage = &storing->federation->members[storing->slot].linkage;
    bool whole = storing->listing->whole;
    uint64_t place = whole ? 0 : linkage->stored_listings;
    Text prefix = names_prefix(arena, storing->slot), packed = message_pack(arena, storing->listing);
    StoreChange changes[] = {
        {STORE_DELETE_PREFIX, prefix, {0}},
        {STORE_PUT, text_of(text_format(arena, "%s%016" PRIx64, prefix.at, place)), packed}};
    federation_store(arena, storing->federation, changes + !whole, 1 + whole);
    linkage->stored_listings = place + 1;
    linkage->stored_whole_bytes = whole ? packed.size : linkage->stored_whole_bytes;
    linkage->stored_change_bytes =
        whole ? 0 : linkage->stored_change_bytes + packed.size + STORED_ENTRY_OVERHEAD;
    linkage->store_is_behind =
        !whole && (linkage->store_is_behind ||
                   linkage->stored_change_bytes > linkage->stored_whole_bytes + TOLERATED_CHANGE_BYTES);
}

void registry_store_listing(Arena *arena, Federation *federation, uint32_t slot, const Wire__Listing *listing)
{
    Member *member = &federation->members[slot];
    Error error;
    if (arena_try(arena, store_listing, &(Storing){federation, slot, listing}, &error))
        return;
    member->linkage.store_is_behind = true;
    if (member->use == SLOT_JOINING)
        fail_with(arena, &error);
    log_write(federation->options.log, LOG_ERROR, "the names of site %s are not saved: %s", member->peer.name,
              error.message);
}

SiteVersion registry_known_version(const Federation *federation, uint32_t slot)
{
    const struct Linkage *linkage = &federation->members[slot].linkage;
    return linkage->store_is_behind ? (SiteVersion){0} : linkage->listed;
}

void registry_check_distinct(Arena *arena, Federation *federation, uint32_t slot)
{
    const Member *members = federation->members, *twin = NULL;
    pthread_mutex_lock(&federation->mutex);
    for (uint32_t other = 0; members[slot].use == SLOT_JOINING && other < MAX_SITES; other++)
        if (members[other].use == SLOT_TAKEN &&
            members[other].report.instance == members[slot].report.instance)
            twin = &members[other];
    pthread_mutex_unlock(&federation->mutex);
    if (twin)
        fail(arena, ERROR_CONFLICT, "that agent is already the site %s", twin->peer.name);
}

void registry_store_site(Arena *arena, Federation *federation, uint32_t slot, const char *name,
                         const Endpoint *endpoint)
{
    Wire__StoredSite stored = WIRE__STORED_SITE__INIT;
    stored.slot = slot;
    stored.address = wire_bytes(text_of(endpoint->address));
    stored.key = wire_bytes((Text){(const char *)endpoint->key, SITE_KEY_BYTES});
    federation_store(arena, federation,
                     &(StoreChange){STORE_PUT, site_key(arena, name), message_pack(arena, &stored)}, 1);
}

void registry_finish_joining(Arena *arena, Federation *federation)
{
    for (uint32_t slot = 0; slot < MAX_SITES; slot++) {
        Member *member = &federation->members[slot];
        if (member->use != SLOT_JOINING)
            continue;
        registry_store_site(arena, federation, slot, member->peer.name, &member->peer.endpoint);
        pthread_mutex_lock(&federation->mutex);
        member->use = SLOT_TAKEN;
        pthread_mutex_unlock(&federation->mutex);
        log_write(federation->options.log, LOG_INFO, "site %s joined at %s", member->peer.name,
                  member->peer.endpoint.address);
    }
}

static void forget_names(Arena *arena, void *context)
{
    const Storing *storing = context;
    linker_apply(arena, storing->federation, storing->slot, &(Listing){.whole = true});
}

/* It has an arena of its own, since the work's may be the one that failed. */
static void vacate(Federation *federation, uint32_t slot)
{
    Member *member = &federation->members[slot];
    Arena *arena = arena_new(0);
    Error error;
    if (!arena || !arena_try(arena, forget_names, &(Storing){federation, slot, NULL}, &error))
        log_write(federation->options.log, LOG_ERROR, "the names of site %s stay in memory",
                  member->peer.name);
    arena_free(arena);
    pthread_mutex_lock(&federation->mutex);
    member->use = SLOT_FREE;
    member->peer.registration = 0;
    pthread_mutex_unlock(&federation->mutex);
    federation->options.transport->forget(federation->options.transport, &member->peer.endpoint);
}

void registry_abandon_joining(Federation *federation)
{
    for (uint32_t slot = 0; slot < MAX_SITES; slot++)
        if (federation->members[slot].use == SLOT_JOINING)
            vacate(federation, slot);
}

void registry_remove(Arena *arena, Federation *federation, const Peer *peer)
{
    StoreChange changes[] = {{STORE_DELETE, site_key(arena, peer->name), {0}},
                             {STORE_DELETE_PREFIX, names_prefix(arena, peer->slot), {0}}};
    federation_store(arena, federation, changes, COUNT_OF(changes));
    vacate(federation, peer->slot);
    log_write(federation->options.log, LOG_INFO, "site %s was removed", peer->name);
}
