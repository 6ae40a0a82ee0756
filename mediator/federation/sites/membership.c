/* Adds, moves and removes sites. */
#include "base/clock.h"
#include "mediator/federation/roster.h"
#include "mediator/federation/sites/linker.h"
#include "mediator/federation/sites/registry.h"
#include "mediator/federation/views/view.h"

enum { KNOCK_SECONDS = 10, LEAVE_SECONDS = 2, LINK_ATTEMPTS = 4 };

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

    registry_store_site(pass->arena, federation, moved.slot, moved.name, endpoint);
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
        registry_seat(pass->federation, slot, adding->name, adding->endpoint, true);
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
    registry_remove(pass->arena, federation, peer);
}

void federation_remove_site(Arena *arena, Federation *federation, const char *name)
{
    Meter meter = meter_start(arena, arena_struct(arena, Stats));
    linker_run(&(LinkPass){arena, federation, &meter, 0, NULL, NO_ID, NO_ID, false}, remove_site,
               (void *)name);
    views_keep_up(arena, federation, &meter);
}
