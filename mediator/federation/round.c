#include "mediator/federation/round.h"

#include "base/clock.h"
#include "mediator/federation/sites/health.h"

enum { MAX_RECORDED_ROUNDS = 256, LONGEST_WAIT_SECONDS = 3600 };

Meter meter_start(Arena *arena, Stats *stats)
{
    return (Meter){.arena = arena, .stats = stats, .started = clock_now()};
}

void meter_stop(Meter *meter)
{
    meter->stats->elapsed_ms = (clock_now() - meter->started) * 1000;
}

Wire__Request *asks_add(Arena *arena, Asks *asks, const Peer *peer)
{
    vec_push(arena, asks, (Ask){.peer = peer, .request = message_new(arena, &wire__request__descriptor)});
    return vec_last(asks).request;
}

bool error_is_outage(const Error *error)
{
    return error->code == ERROR_UNREACHABLE || error->code == ERROR_TIMEOUT || error->code == ERROR_DENIED ||
           error->code == ERROR_BUSY;
}

void error_blame(Error *error, const char *site)
{
    /* A message with a place is about the user's own text, and reads better bare. */
    if (!error->line) {
        char cause[sizeof error->message];
        memcpy(cause, error->message, sizeof cause);
        snprintf(error->message, sizeof error->message, "site %s: %s", site, cause);
        text_mend_utf8(error->message);
    }
    snprintf(error->site, sizeof error->site, "%s", site);
}

const char *error_cause(const Error *error)
{
    return error->message + (error->line ? 0 : strlen("site : ") + strlen(error->site));
}

void member_release(Federation *federation, const Peer *peer, uint64_t session)
{
    Member *member = &federation->members[peer->slot];
    pthread_mutex_lock(&federation->mutex);
    if (member->peer.registration == peer->registration && member->release_count < MAX_WAITING_RELEASES)
        member->releases[member->release_count++] = session;
    pthread_mutex_unlock(&federation->mutex);
}

static void attach_releases(Arena *arena, Federation *federation, const Ask *ask)
{
    Member *member = &federation->members[ask->peer->slot];
    uint64_t taken[MAX_WAITING_RELEASES];
    pthread_mutex_lock(&federation->mutex);
    size_t count = member->peer.registration == ask->peer->registration ? member->release_count : 0;
    memcpy(taken, member->releases, count * sizeof *taken);
    member->release_count -= count;
    pthread_mutex_unlock(&federation->mutex);
    ask->request->releases = arena_copy(arena, taken, count * sizeof *taken);
    ask->request->n_releases = count;
}

typedef struct {
    Arena *arena;
    Federation *federation;
    const Round *round;
    Wave wave;
    double started;
    RoundCost *cost; /* or NULL */
    Ask *ask;        /* the one that has just ended */
    Text reply;
} Running;

static SiteCost *cost_of(Arena *arena, SiteCosts *costs, const char *site)
{
    uint32_t at = costs->count;
    while (at > 0 && strcmp(costs->at[at - 1].site, site) >= 0)
        at--;
    if (at == costs->count || strcmp(costs->at[at].site, site) != 0) {
        SiteCost fresh = {.site = text_copy(arena, text_of(site)).at};
        vec_push(arena, costs, fresh);
        memmove(costs->at + at + 1, costs->at + at, (costs->count - 1 - at) * sizeof fresh);
        costs->at[at] = fresh;
    }
    return &costs->at[at];
}

static void add_cost(SiteCost *cost, const Ask *ask, const Call *call)
{
    cost->round_trips++;
    cost->pages += call->pages;
    cost->bytes_sent += call->bytes_sent;
    cost->bytes_received += call->bytes_received;
    cost->elapsed_ms += call->seconds * 1000;
    cost->pairs += ask->reply && ask->reply->step ? ask->reply->step->pairs : 0;
}

static void measure(Running *running, const Ask *ask, const Call *call)
{
    Meter *meter = running->round->meter;
    Stats *stats = meter->stats;
    stats->pages += call->pages;
    stats->bytes_sent += call->bytes_sent;
    stats->bytes_received += call->bytes_received;
    add_cost(cost_of(meter->arena, &stats->sites, ask->peer->name), ask, call);
    if (running->cost) {
        add_cost(cost_of(meter->arena, &running->cost->sites, ask->peer->name), ask, call);
        running->cost->elapsed_ms = (clock_now() - running->started) * 1000;
    }
    meter_stop(meter);
}

static void read_reply(Arena *arena, void *context)
{
    Running *running = context;
    const Wire__Reply *reply = message_unpack(arena, &wire__reply__descriptor, running->reply);
    message_check_protocol(arena, reply->protocol);
    if (!reply->failure) {
        running->ask->reply = reply;
        return;
    }
    Error error = failure_decode(reply->failure);
    if (error.code == ERROR_CANCELLED)
        error_set(&error, ERROR_UNREACHABLE, "it stopped in the middle of the query");
    fail_with(arena, &error);
}

static _Noreturn void fail_past_max_bytes(Arena *arena, const Meter *meter)
{
    Error error;
    error_set(&error, ERROR_LIMIT, "the sites would send more than the limit of %llu bytes",
              (unsigned long long)meter->max_bytes);
    error_hint(&error, "raise --max-bytes, or see with `unql explain` what the query reads whole");
    fail_with(arena, &error);
}

static void call_ended(void *context, Call *call)
{
    Running *running = context;
    const Round *round = running->round;
    Ask *ask = &round->asks.at[call - running->wave.calls];
    ask->seconds = call->seconds;
    ask->error = call->error;
    running->ask = ask;
    running->reply = call->reply;
    if (call->error.code == ERROR_NONE)
        arena_try(running->arena, read_reply, running, &ask->error);
    for (size_t i = 0; call->error.code != ERROR_NONE && i < ask->request->n_releases; i++)
        member_release(running->federation, ask->peer, ask->request->releases[i]);
    health_note_call(running->federation, ask, call, round->urgent);
    if (!ask->reply)
        error_blame(&ask->error, ask->peer->name);

    Meter *meter = round->meter;
    if (meter)
        measure(running, ask, call);
    if (meter && meter->max_bytes &&
        (meter->stats->bytes_received > meter->max_bytes || call->error.code == ERROR_LIMIT))
        fail_past_max_bytes(running->arena, meter);
    if (round->ended)
        round->ended(round->context, ask);
}

static void begin_measuring(Running *running)
{
    Meter *meter = running->round->meter;
    Stats *stats = meter->stats;
    if (meter->max_bytes && stats->bytes_received >= meter->max_bytes)
        fail_past_max_bytes(running->arena, meter);
    running->wave.max_bytes = meter->max_bytes ? meter->max_bytes - stats->bytes_received : 0;
    stats->round_trips++;
    if (stats->rounds.count < MAX_RECORDED_ROUNDS) {
        vec_push(meter->arena, &stats->rounds,
                 (RoundCost){.kind = running->round->kind,
                             .start_ms = (running->started - meter->started) * 1000});
        running->cost = &vec_last(&stats->rounds);
    }
}

void round_run(Arena *arena, Federation *federation, const Round *round)
{
    if (!round->asks.count)
        return;
    arena_check(arena);
    Running running = {.arena = arena, .federation = federation, .round = round, .started = clock_now()};
    double deadline =
        arena_deadline(arena) > 0 ? arena_deadline(arena) : running.started + LONGEST_WAIT_SECONDS;
    running.wave =
        (Wave){.calls = arena_array(arena, Call, round->asks.count),
               .count = round->asks.count,
               .urgent = round->urgent,
               .deadline = round->deadline > 0 && round->deadline < deadline ? round->deadline : deadline,
               .ended = call_ended,
               .context = &running};
    if (round->meter)
        begin_measuring(&running);
    for (uint32_t i = 0; i < round->asks.count; i++) {
        const Ask *ask = &round->asks.at[i];
        Call *call = &running.wave.calls[i];
        ask->request->protocol = SITE_PROTOCOL;
        ask->request->federation = federation->id;
        attach_releases(arena, federation, ask);
        call->endpoint = &ask->peer->endpoint;
        call->request = message_pack(arena, ask->request);
        call->abandon =
            round->urgent || round->ignores_down ? NULL : &federation->members[ask->peer->slot].is_down;
    }
    Transport *transport = federation->options.transport;
    transport->exchange(transport, arena, &running.wave);
}
