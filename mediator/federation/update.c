/* Sends an update to its site, links what it changed, and brings the views up to date. */
#include <inttypes.h>

#include "lang/unql_reader.h"
#include "mediator/federation/roster.h"
#include "mediator/federation/sites/health.h"
#include "mediator/federation/sites/linker.h"
#include "mediator/federation/sites/registry.h"
#include "mediator/federation/views/view.h"

enum { SEND_ATTEMPTS = 3 };

typedef struct {
    Federation *federation;
    const UpdateRequest *request;
    Wire__Update *update;
    Meter meter;
    const char *version;
} Updating;

static Ask send_once(LinkPass *pass, const Peer *peer, Wire__Update *update)
{
    Round round = {.kind = "update", .meter = pass->meter};
    Wire__Request *request = asks_add(pass->arena, &round.asks, peer);
    request->body_case = WIRE__REQUEST__BODY_UPDATE;
    request->update = update;
    round_run(pass->arena, pass->federation, &round);
    return round.asks.at[0];
}

static void send_update(LinkPass *pass, void *context)
{
    Updating *updating = context;
    Arena *arena = pass->arena;
    const RosterSite *site =
        roster_find(arena, roster_take(arena, pass->federation), updating->request->site);
    const Member *member = &pass->federation->members[site->peer.slot];
    if (member->is_down) {
        Error error = roster_absence(site);
        fail_with(arena, &error);
    }
    updating->update->known =
        version_encode(arena, registry_known_version(pass->federation, site->peer.slot));
    /* The id makes it safe to send again when only the reply may have been lost. */
    Ask ask = send_once(pass, &site->peer, updating->update);
    for (int attempt = 1; attempt < SEND_ATTEMPTS && ask.error.code == ERROR_UNREACHABLE && !member->is_down;
         attempt++)
        ask = send_once(pass, &site->peer, updating->update);
    if (!ask.reply) {
        if (ask.error.code == ERROR_UNREACHABLE || ask.error.code == ERROR_TIMEOUT)
            error_hint(&ask.error,
                       "the update may have been applied; sent again with the same id, it applies once");
        fail_with(arena, &ask.error);
    }
    linker_take_listing(pass, site->peer.slot, ask.reply);
    updating->version =
        version_spell(updating->meter.arena, ask.reply->status->digest, ask.reply->status->version->update);
}

static void update_and_keep_up(Arena *arena, void *context)
{
    Updating *updating = context;
    LinkPass pass = {arena_child(arena), updating->federation, &updating->meter, 0, NULL, NO_ID, NO_ID, true};
    linker_run(&pass, send_update, updating);
    arena_free(pass.arena);
    views_keep_up(arena, updating->federation, &updating->meter);
}

static void count_update(Federation *federation, int change)
{
    pthread_mutex_lock(&federation->mutex);
    federation->updates_under_way += change;
    /* With others still under way, views_keep_up() has made due all that it saw. */
    if (!federation->updates_under_way)
        federation->due_serial = federation->published.serial;
    pthread_mutex_unlock(&federation->mutex);
}

const char *federation_update(Arena *arena, Federation *federation, const UpdateRequest *request,
                              Stats *stats)
{
    Updating updating = {federation, request, message_new(arena, &wire__update__descriptor),
                         meter_start(arena, stats ? stats : arena_struct(arena, Stats)), NULL};
    Text name = {0};
    updating.update->at_root = !unql_read_marker(arena, request->marker, &name);
    updating.update->name = wire_bytes(name);
    updating.update->replace = request->replace;
    updating.update->tree = wire_bytes(request->tree);
    updating.update->id = wire_bytes(
        request->id.size
            ? request->id
            : text_of(text_format(arena, "%" PRIx64 "%" PRIx64, random_id(arena), random_id(arena))));
    linker_catch_up(arena, federation, &updating.meter, NULL, 0);

    Error error;
    count_update(federation, 1);
    bool done = arena_try(arena, update_and_keep_up, &updating, &error);
    count_update(federation, -1);
    meter_stop(&updating.meter);
    if (!done)
        fail_with(arena, &error);
    return updating.version;
}
