#include "mediator/federation/sites/registry.h"

#include <inttypes.h>

#include "base/clock.h"
#include "mediator/federation/roster.h"
#include "mediator/federation/sites/linker.h"
#include "mediator/federation/views/view.h"
#include "proto/codec/linking.h"

#define SITE_PREFIX "site/"

enum {
    TOLERATED_CHANGE_BYTES = 1 << 20,
    STORED_ENTRY_OVERHEAD = 64,
    KNOCK_SECONDS = 10,
    LEAVE_SECONDS = 2,
    LINK_ATTEMPTS = 4
};

static Text site_key(Arena *arena, const char *name)
{
    return text_of(text_format(arena, SITE_PREFIX "%s", name));
}

static Text names_prefix(Arena *arena, uint32_t slot)
{
    return text_of(text_format(arena, "names/%03u/", slot));
}

static void seat(Federation *federation, uint32_t slot, const char *name, const Endpoint *endpoint,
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
        seat(federation, stored->slot, entries.at[i].key.at + strlen(SITE_PREFIX), &endpoint, false);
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

static void store_site(Arena *arena, Federation *federation, uint32_t slot, const char *name,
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
        store_site(arena, federation, slot, member->peer.name, &member->peer.endpoint);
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

typedef struct {
    const char *name;
    const Endpoint *endpoint;
    bool force;
    bool doubted[MAX_SITES];
} Adding;

static bool same_endpoint(const Endpoint *a, const Endpoint *b)
{
    return strcmp(a->address, b->address) == 0 && memcmp(a->key, b->key, SITE_KEY_BYTES) == 0;
}

/* A known site moves, or takes a new key, only once it has answered there. */
static void move_site(LinkPass *pass, Member *member, const Endpoint *endpoint, bool force)
{
    Federation *federation = pass->federation;
    Peer moved = member->peer;
    moved.endpoint = *endpoint;
    moved.registration = UINT64_MAX;
    Round round = {.kind = "list", .meter = pass->meter, .ignores_down = true};
    Wire__Request *request = asks_add(pass->arena, &round.asks, &moved);
    request->body_case = WIRE__REQUEST__BODY_LIST;
    request->list = message_new(pass->arena, &wire__list_names__descriptor);
    request->list->known = version_encode(pass->arena, member->linkage.listed);
    request->list->force = force;
    round_run(pass->arena, federation, &round);
    if (!round.asks.at[0].reply)
        fail_with(pass->arena, &round.asks.at[0].error);

    store_site(pass->arena, federation, moved.slot, moved.name, endpoint);
    Endpoint old = member->peer.endpoint;
    pthread_mutex_lock(&federation->mutex);
    member->peer.endpoint = *endpoint;
    member->peer.registration = ++federation->registrations;
    member->state = member->state == SITE_DOWN ? SITE_SUSPECT : member->state;
    member->is_down = false;
    member->heard_at = clock_now();
    pthread_mutex_unlock(&federation->mutex);
    if (strcmp(old.address, endpoint->address) != 0)
        federation->options.transport->forget(federation->options.transport, &old);
}

static uint32_t find_seat(LinkPass *pass, const Adding *adding)
{
    const Member *members = pass->federation->members;
    uint32_t own = NO_ID, vacant = NO_ID;
    for (uint32_t slot = MAX_SITES; slot--;) {
        if (members[slot].use == SLOT_FREE)
            vacant = slot;
        else if (strcmp(members[slot].peer.name, adding->name) == 0)
            own = slot;
        else if (same_endpoint(&members[slot].peer.endpoint, adding->endpoint))
            fail(pass->arena, ERROR_CONFLICT, "that agent is already the site %s", members[slot].peer.name);
    }
    if (own == NO_ID && vacant == NO_ID)
        fail(pass->arena, ERROR_LIMIT, "the federation has its limit of %d sites", MAX_SITES);
    return own != NO_ID ? own : vacant;
}

static void begin_adding(LinkPass *pass, void *context)
{
    Adding *adding = context;
    uint32_t slot = find_seat(pass, adding);
    Member *member = &pass->federation->members[slot];
    if (member->use == SLOT_FREE) {
        seat(pass->federation, slot, adding->name, adding->endpoint, true);
    } else if (!adding->force &&
               memcmp(member->peer.endpoint.key, adding->endpoint->key, SITE_KEY_BYTES) != 0 &&
               strcmp(member->peer.endpoint.address, adding->endpoint->address) != 0) {
        Error error;
        error_set(&error, ERROR_CONFLICT, "site %s is another agent, at %s", adding->name,
                  member->peer.endpoint.address);
        error_hint(&error, "--force gives the name to this one");
        fail_with(pass->arena, &error);
    } else if (member->is_down || !same_endpoint(&member->peer.endpoint, adding->endpoint)) {
        move_site(pass, member, adding->endpoint, adding->force);
    }
    adding->doubted[slot] = true;
    pass->watched = slot;
    pass->forced = adding->force ? slot : NO_ID;
}

/* Finds out that nobody answers at an address before the link turn is taken, which would hold up all linking.
 */
static void knock(Arena *arena, Federation *federation, const char *name, const Endpoint *endpoint)
{
    Peer stranger = {.registration = UINT64_MAX, .endpoint = *endpoint};
    snprintf(stranger.name, sizeof stranger.name, "%s", name);
    Round round = {.kind = "heartbeat", .urgent = true, .deadline = clock_now() + KNOCK_SECONDS};
    Wire__Request *request = asks_add(arena, &round.asks, &stranger);
    request->body_case = WIRE__REQUEST__BODY_PING;
    request->ping = message_new(arena, &wire__empty__descriptor);
    round_run(arena, federation, &round);
    const Error *error = &round.asks.at[0].error;
    if (error->code != ERROR_UNREACHABLE && error->code != ERROR_TIMEOUT)
        return;
    const Roster *roster = roster_take(arena, federation);
    bool in_use = false;
    for (uint32_t i = 0; i < roster->sites.count; i++)
        in_use |= strcmp(roster->sites.at[i].peer.endpoint.address, endpoint->address) == 0;
    if (!in_use)
        federation->options.transport->forget(federation->options.transport, endpoint);
    fail_with(arena, error);
}

void federation_add_site(Arena *arena, Federation *federation, const char *name, const Endpoint *endpoint,
                         bool force, Stats *stats)
{
    check_name(arena, "site", name);
    knock(arena, federation, name, endpoint);
    Meter meter = meter_start(arena, stats ? stats : arena_struct(arena, Stats));
    for (int attempt = 0;; attempt++) {
        Adding adding = {name, endpoint, force, {0}};
        LinkPass pass = {arena_child(arena), federation, &meter, 0, adding.doubted, NO_ID, NO_ID, false};
        linker_run(&pass, begin_adding, &adding);
        const RosterSite *site = roster_find(pass.arena, roster_take(pass.arena, federation), name);
        if (site->peer.linked)
            break;
        if (attempt == LINK_ATTEMPTS) {
            Error error = roster_absence(site);
            fail_with(arena, &error);
        }
        arena_free(pass.arena);
    }
    views_keep_up(arena, federation, &meter);
    meter_stop(&meter);
}

/* An agent that does not hear this stays bound to the federation, and needs --force to join another. */
static void say_goodbye(LinkPass *pass, const Peer *peer)
{
    Round round = {.kind = "leave", .deadline = clock_now() + LEAVE_SECONDS};
    Wire__Request *request = asks_add(pass->arena, &round.asks, peer);
    request->body_case = WIRE__REQUEST__BODY_LEAVE;
    request->leave = message_new(pass->arena, &wire__empty__descriptor);
    round_run(pass->arena, pass->federation, &round);
}

static void remove_site(LinkPass *pass, void *context)
{
    Federation *federation = pass->federation;
    const RosterSite *site = roster_find(pass->arena, roster_take(pass->arena, federation), context);
    const Peer *peer = &site->peer;
    if (!federation->members[peer->slot].is_down)
        say_goodbye(pass, peer);
    StoreChange changes[] = {{STORE_DELETE, site_key(pass->arena, peer->name), {0}},
                             {STORE_DELETE_PREFIX, names_prefix(pass->arena, peer->slot), {0}}};
    federation_store(pass->arena, federation, changes, COUNT_OF(changes));
    vacate(federation, peer->slot);
    log_write(federation->options.log, LOG_INFO, "site %s was removed", peer->name);
}

void federation_remove_site(Arena *arena, Federation *federation, const char *name)
{
    Meter meter = meter_start(arena, arena_struct(arena, Stats));
    linker_run(&(LinkPass){arena, federation, &meter, 0, NULL, NO_ID, NO_ID, false}, remove_site,
               (void *)name);
    views_keep_up(arena, federation, &meter);
}
