/* The mediator's end of the sessions at sites. */
#include <math.h>

#include "base/clock.h"
#include "base/sort.h"
#include "mediator/federation/query/gather_run.h"
#include "proto/codec/query.h"

enum { UNTIMED_SESSION_SECONDS = 3600 };

/* A slow site gets this share of the time that is left, and the rest is kept for an answer without it. */
#define PATIENCE 0.6

void walk_release(Walk *walk, bool idle_only)
{
    for (uint32_t slot = 0; slot < MAX_SITES; slot++) {
        Visit *visit = walk->visits[slot];
        if (visit && visit->session && !(idle_only && visit->has_collected)) {
            member_release(walk->federation, &visit->peer, visit->session);
            visit->session = 0;
        }
    }
}

static void release_sessions(void *walk)
{
    walk_release(walk, false);
}

Walk *walk_new(Arena *arena, Federation *federation, const Plan *plan)
{
    Walk *walk = arena_struct(arena, Walk);
    walk->arena = arena;
    walk->federation = federation;
    walk->plan = plan;
    arena_defer(arena, release_sessions, walk);
    return walk;
}

double gather_patience(const Arena *arena, bool allow_partial)
{
    double now = clock_now();
    return allow_partial && arena_deadline(arena) > 0 ? now + (arena_deadline(arena) - now) * PATIENCE : 0;
}

static Wire__Open *open_session(GatherRun *run, Arena *arena, const Peer *peer)
{
    Wire__Open *open = message_new(arena, &wire__open__descriptor);
    open->program = run->shipped;
    open->version = version_encode(arena, peer->version);
    open->numbering = run->federation->numbering;
    open->epoch = peer->epoch;
    double left = arena_deadline(arena) > 0 ? arena_deadline(arena) - clock_now() : UNTIMED_SESSION_SECONDS;
    open->seconds = run->gathering->for_view ? 0 : (uint32_t)fmin(fmax(left, 0) + 2, INT32_MAX);
    return open;
}

Wire__Step *add_step(GatherRun *run, Arena *arena, Asks *asks, const RosterSite *site, SiteStarts starts,
                     KeyList ports)
{
    Walk *walk = run->walk;
    Visit **slot = &walk->visits[site->peer.slot];
    Visit *visit = *slot = *slot ? *slot : arena_struct(walk->arena, Visit);
    Wire__Request *request = asks_add(arena, asks, &site->peer);
    Wire__Step *step = request->step = message_new(arena, &wire__step__descriptor);
    request->body_case = WIRE__REQUEST__BODY_STEP;
    if (!visit->session) {
        step->open = open_session(run, arena, &site->peer);
        *visit = (Visit){.session = random_id(arena)};
    }
    visit->peer = site->peer;
    step->session = visit->session;
    step->sequence = visit->sequence++;
    starts_encode(arena, starts, step);
    ports.count = (uint32_t)sort_unique_keys(arena, ports.at, ports.count);
    KeyList differences = ports_encode(arena, ports);
    wire_put(step, ports, differences);
    return step;
}

bool step_succeeded(GatherRun *run, const Ask *ask, bool may_go_on)
{
    if (ask->reply) {
        message_require(run->arena, ask->reply->step, "step");
        return true;
    }
    Gathering *gathering = run->gathering;
    RosterSite *site = gathering->roster->by_slot[ask->peer->slot];
    Error error = ask->error;
    gathering->doubted[ask->peer->slot] = error.code == ERROR_STALE;
    if (!error_is_outage(&error) || (error.code == ERROR_TIMEOUT && !gathering->allow_partial))
        fail_with(run->arena, &error);
    site->away = site->failed = true;
    snprintf(site->reason, sizeof site->reason, "%s", error_cause(&error));
    const Errand *errand = &run->errands[ask->peer->slot];
    if (errand->is_needed || errand->ports.count)
        site_if_present(run, ask->peer->slot);
    if (may_go_on && !run->walk->visits[ask->peer->slot]->has_collected)
        return false;
    /* What the others have sent may hang on this site's links, so the attempt is void. */
    error.code = ERROR_STALE;
    fail_with(run->arena, &error);
}
