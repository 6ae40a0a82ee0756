#include "mediator/federation/sites/health.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/clock.h"
#include "mediator/federation/roster.h"

/* How fast the best round trip forgets: it follows a route that has become slower. */
#define ROUND_TRIP_DRIFT 1.05

static void record_outage(Member *member, SiteState state)
{
    Outage *last = member->outage_count ? &member->outages[member->outage_count - 1] : NULL;
    if (state == SITE_UP && last && last->until == 0)
        last->until = clock_wall();
    if (state != SITE_DOWN)
        return;
    if (member->outage_count == KEPT_OUTAGES)
        memmove(member->outages, member->outages + 1, --member->outage_count * sizeof *member->outages);
    member->outages[member->outage_count++] =
        (Outage){.from = clock_wall() - (clock_now() - member->heard_at)};
}

/* Returns whether the state changed. */
static bool set_state(Member *member, SiteState state, const char *reason)
{
    snprintf(member->reason, sizeof member->reason, "%s", reason);
    if (member->state == state)
        return false;
    record_outage(member, state);
    member->state = state;
    member->is_down = state == SITE_DOWN;
    return true;
}

static void take_report(Member *member, const Wire__Status *status)
{
    Report *report = &member->report;
    *report = (Report){.version = version_decode(status->version),
                       .numbering = status->numbering,
                       .epoch = status->epoch,
                       .digest = status->digest,
                       .instance = status->instance,
                       .nodes = status->nodes,
                       .edges = status->edges,
                       .bytes = status->bytes,
                       .loaded_at = status->loaded_at,
                       .writable = status->writable};
    wire_copy_string(report->load_error, sizeof report->load_error, status->load_error);
}

static bool note_reply(Member *member, const Ask *ask, bool is_heartbeat)
{
    member->heard_at = clock_now();
    member->last_seen = clock_wall();
    /* Other calls include work, so they can only show that the site is nearer than was thought. */
    double best = member->best_round_trip * (is_heartbeat ? ROUND_TRIP_DRIFT : 1);
    member->best_round_trip = ask->seconds < best || (is_heartbeat && best == 0) ? ask->seconds : best;
    if (!ask->reply->status)
        return false;
    take_report(member, ask->reply->status);
    member->round_trip = is_heartbeat || member->round_trip == 0 ? ask->seconds : member->round_trip;
    return set_state(member, SITE_UP, "");
}

static bool note_failure(const Federation *federation, Member *member, Ask *ask, bool is_heartbeat)
{
    if (member->state == SITE_DOWN && !is_heartbeat) {
        if (ask->error.code == ERROR_UNREACHABLE)
            error_set(&ask->error, ERROR_UNREACHABLE, "%s", member->reason);
        return false;
    }
    if (!is_heartbeat && ask->error.code != ERROR_UNREACHABLE)
        return false;
    bool silent = is_heartbeat && clock_now() - member->heard_at >= federation->options.down_after;
    return set_state(member, silent || member->state == SITE_DOWN ? SITE_DOWN : SITE_SUSPECT,
                     ask->error.code == ERROR_TIMEOUT ? "it does not answer heartbeats" : ask->error.message);
}

void health_note_call(Federation *federation, Ask *ask, const Call *call, bool is_heartbeat)
{
    static const char *const STATES[] = {"up", "suspect", "down"};
    Member *member = &federation->members[ask->peer->slot];
    char reason[REASON_BYTES];
    bool changed = false;
    pthread_mutex_lock(&federation->mutex);
    if (member->peer.registration == ask->peer->registration) {
        member->bytes_sent += call->bytes_sent;
        member->bytes_received += call->bytes_received;
        changed = ask->reply ? note_reply(member, ask, is_heartbeat)
                             : note_failure(federation, member, ask, is_heartbeat);
        changed &= member->use == SLOT_TAKEN;
    }
    SiteState state = member->state;
    memcpy(reason, member->reason, sizeof reason);
    pthread_mutex_unlock(&federation->mutex);
    if (changed)
        log_write(federation->options.log, state == SITE_UP ? LOG_INFO : LOG_WARNING, "site %s is %s%s%s",
                  ask->peer->name, STATES[state], reason[0] ? ": " : "", reason);
}

void federation_heartbeat(Arena *arena, Federation *federation)
{
    const Roster *roster = roster_take(arena, federation);
    Round round = {
        .kind = "heartbeat", .urgent = true, .deadline = clock_now() + federation->options.heartbeat_timeout};
    for (uint32_t i = 0; i < roster->sites.count; i++) {
        Wire__Request *request = asks_add(arena, &round.asks, &roster->sites.at[i].peer);
        request->body_case = WIRE__REQUEST__BODY_PING;
        request->ping = message_new(arena, &wire__empty__descriptor);
    }
    round_run(arena, federation, &round);
}

static SiteStatus status_of(Arena *arena, const Member *member)
{
    const Report *report = &member->report;
    SiteStatus status = {
        .name = member->peer.name,
        .address = member->peer.endpoint.address,
        .state = member->state,
        .reason = member->reason,
        .load_error = report->load_error,
        .round_trip_ms = member->round_trip * 1000,
        .last_seen = member->last_seen,
        .loaded_at = report->loaded_at,
        .version =
            report->version.generation ? version_spell(arena, report->digest, report->version.update) : "",
        .linked = member->peer.linked && version_equal(member->peer.version, report->version),
        .writable = report->writable,
        .nodes = report->nodes,
        .edges = report->edges,
        .bytes = report->bytes,
        .inputs = member->inputs,
        .outputs = member->outputs,
        .bytes_sent = member->bytes_sent,
        .bytes_received = member->bytes_received,
    };
    for (uint32_t i = 0; i < member->outage_count; i++)
        vec_push(arena, &status.outages, member->outages[i]);
    return status;
}

const char *version_spell(Arena *arena, uint64_t digest, uint64_t update)
{
    return text_format(arena, "%08x.%" PRIu64, key_high(digest), update);
}

static int compare_statuses(const void *a, const void *b)
{
    return strcmp(((const SiteStatus *)a)->name, ((const SiteStatus *)b)->name);
}

SiteStatuses federation_sites(Arena *arena, Federation *federation)
{
    SiteStatuses statuses = {0};
    Member *copy = NULL;
    vec_reserve(arena, &statuses, 1);
    for (uint32_t slot = 0; slot < MAX_SITES; slot++) {
        copy = copy ? copy : arena_struct(arena, Member);
        pthread_mutex_lock(&federation->mutex);
        bool taken = federation->members[slot].use == SLOT_TAKEN;
        if (taken)
            memcpy(copy, &federation->members[slot], offsetof(Member, releases));
        pthread_mutex_unlock(&federation->mutex);
        if (taken) {
            vec_push(arena, &statuses, status_of(arena, copy));
            copy = NULL;
        }
    }
    qsort(statuses.at, statuses.count, sizeof *statuses.at, compare_statuses);
    return statuses;
}
