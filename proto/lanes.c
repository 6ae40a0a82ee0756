#include "proto/lanes.h"

#include <math.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "base/clock.h"
#include "proto/wire/lane_pool.h"
#include "proto/wire/socket.h"

/* Cancellation, refusal and a lost connection raise no event, so a wave looks for them at growing intervals.
 */
static const double FIRST_CHECK_SECONDS = 0.002, LONGEST_CHECK_SECONDS = 0.025;

typedef struct {
    Transport transport;
    LanePool *pool;
    Compressor *compressor;
} Lanes;

/* One call's progress. */
typedef struct {
    enum { LEG_QUEUED, LEG_SENDING, LEG_RECEIVING, LEG_ENDED } state;
    Call *call;
    Claim claim;
    Lane *lane;
    Conversation conversation;
    bool may_retry; /* the lane was idle before, and may have died unnoticed */
} Leg;

typedef struct {
    Lanes *lanes;
    Wave *wave;
    Arena *arena, *scratch;
    Leg *legs;
    struct pollfd *polls; /* one for each leg, then `wake` */
    int wake;
    size_t open;
    double started, deadline;
    uint64_t bytes_received;
    Frame received;
} Exchange;

static void leave_lane(Exchange *exchange, Leg *leg, bool reusable)
{
    if (leg->lane && !reusable)
        lane_hang_up(leg->lane);
    leg->lane = NULL;
    lane_pool_release(exchange->lanes->pool, &leg->claim);
}

static void end_leg(Exchange *exchange, Leg *leg)
{
    leave_lane(exchange, leg, leg->call->error.code == ERROR_NONE);
    leg->state = LEG_ENDED;
    leg->call->seconds = clock_now() - exchange->started;
    exchange->open--;
    if (exchange->wave->ended)
        exchange->wave->ended(exchange->wave->context, leg->call);
}

static void begin_conversation(Exchange *exchange, Leg *leg)
{
    leg->state = LEG_SENDING;
    leg->may_retry = leg->lane->session.established;
    leg->conversation = (Conversation){.arena = exchange->arena,
                                       .compressor = exchange->lanes->compressor,
                                       .session = &leg->lane->session,
                                       .call = leg->call,
                                       .urgent = exchange->wave->urgent};
}

/* Ends a call whose connection or session is gone, unless that may have happened before the call began. Then
 * it starts once more on a new connection; sites take a repeated request in their stride. */
static void retry_or_end(Exchange *exchange, Leg *leg)
{
    if (!leg->may_retry) {
        end_leg(exchange, leg);
        return;
    }
    leg->call->error = (Error){0};
    lane_hang_up(leg->lane);
    begin_conversation(exchange, leg);
}

static void lose_connection(Exchange *exchange, Leg *leg)
{
    error_set(&leg->call->error, ERROR_UNREACHABLE, "the connection to %s was lost",
              leg->call->endpoint->address);
    retry_or_end(exchange, leg);
}

static void send_frame(Exchange *exchange, Leg *leg)
{
    if (!lane_connect(leg->lane, leg->call)) {
        end_leg(exchange, leg);
        return;
    }
    if (leg->lane->state != LANE_CONNECTED)
        return;
    Arena *scratch = arena_child(exchange->scratch);
    bool sent = lane_send(leg->lane, leg->call, conversation_speak(&leg->conversation, scratch));
    arena_free(scratch);
    if (sent)
        leg->state = LEG_RECEIVING;
    else
        lose_connection(exchange, leg);
}

static bool is_over_limit(const Exchange *exchange)
{
    return exchange->wave->max_bytes && exchange->bytes_received > exchange->wave->max_bytes;
}

static void end_over_limit(Exchange *exchange, Leg *leg)
{
    error_set(&leg->call->error, ERROR_LIMIT, "the sites sent more than the byte limit (--max-bytes) allows");
    end_leg(exchange, leg);
}

static void receive_frame(Exchange *exchange, Leg *leg)
{
    if (!lane_receive(leg->lane, leg->call, &exchange->received))
        return;
    exchange->bytes_received += SOCKET_MESSAGE_BYTES + exchange->received.size;
    if (is_over_limit(exchange)) {
        socket_release(&exchange->received);
        end_over_limit(exchange, leg);
        return;
    }
    ConversationState state = conversation_hear(&leg->conversation, exchange->received);
    socket_release(&exchange->received);
    if (state == CONVERSATION_GOES_ON) {
        leg->may_retry = false;
        leg->state = LEG_SENDING;
    } else if (state == CONVERSATION_FORGOTTEN) {
        retry_or_end(exchange, leg);
    } else {
        end_leg(exchange, leg);
    }
}

static void take_lane(Exchange *exchange, Leg *leg)
{
    leg->lane = claim_lane(&leg->claim);
    if (!leg->lane)
        return;
    if (lane_is_broken(leg->lane))
        lane_hang_up(leg->lane);
    begin_conversation(exchange, leg);
}

/* Does whatever the leg can do without waiting. */
static void advance(Exchange *exchange, Leg *leg)
{
    if (leg->state == LEG_QUEUED)
        take_lane(exchange, leg);
    else if (leg->state == LEG_RECEIVING)
        receive_frame(exchange, leg);
    if (leg->lane && leg->state == LEG_SENDING)
        send_frame(exchange, leg);
}

static bool is_abandoned(const Leg *leg)
{
    return leg->call->abandon && atomic_load(leg->call->abandon);
}

static void end_abandoned(Exchange *exchange, Leg *leg)
{
    error_set(&leg->call->error, ERROR_UNREACHABLE, "the agent at %s does not answer",
              leg->call->endpoint->address);
    end_leg(exchange, leg);
}

static void end_late(Exchange *exchange, Leg *leg, double now)
{
    const char *awaited = leg->state == LEG_QUEUED ? "no free connection to" : "no answer from";
    error_set(&leg->call->error, ERROR_TIMEOUT, "%s %s within %.1f seconds", awaited,
              leg->call->endpoint->address, now - exchange->started);
    end_leg(exchange, leg);
}

static void check_leg(Exchange *exchange, Leg *leg, double now)
{
    if (is_over_limit(exchange)) {
        end_over_limit(exchange, leg);
        return;
    }
    advance(exchange, leg);
    if (leg->state == LEG_ENDED)
        return;
    if (is_abandoned(leg))
        end_abandoned(exchange, leg);
    else if (now >= exchange->deadline)
        end_late(exchange, leg, now);
    else if (leg->state == LEG_RECEIVING && lane_is_broken(leg->lane))
        lose_connection(exchange, leg);
}

static void advance_ready_legs(Exchange *exchange, double until)
{
    size_t count = exchange->wave->count;
    for (size_t i = 0; i < count; i++) {
        const Leg *leg = &exchange->legs[i];
        int descriptor = leg->lane ? lane_descriptor(leg->lane, leg->state == LEG_SENDING) : -1;
        exchange->polls[i] = (struct pollfd){.fd = descriptor, .events = POLLIN};
    }
    exchange->polls[count] = (struct pollfd){.fd = exchange->wake, .events = POLLIN};
    if (poll(exchange->polls, count + 1, (int)ceil(fmax(until - clock_now(), 0) * 1000)) <= 0)
        return;

    eventfd_t turns = 0;
    if (exchange->polls[count].revents)
        eventfd_read(exchange->wake, &turns);
    for (size_t i = 0; i < count; i++)
        if (exchange->polls[i].revents || (turns && exchange->legs[i].state == LEG_QUEUED))
            advance(exchange, &exchange->legs[i]);
}

static void start_leg(Exchange *exchange, Leg *leg, Call *call)
{
    *call = (Call){.endpoint = call->endpoint, .request = call->request, .abandon = call->abandon};
    leg->call = call;
    if (is_abandoned(leg)) {
        end_abandoned(exchange, leg);
        return;
    }
    lane_pool_claim(exchange->arena, exchange->lanes->pool, call->endpoint, exchange->wave->urgent,
                    &leg->claim, &exchange->wake);
    advance(exchange, leg);
}

static void fail_if_cancelled(Arena *arena)
{
    if (arena_cancelled(arena))
        arena_check(arena);
}

static void run_wave(Arena *arena, void *context)
{
    Exchange *exchange = context;
    size_t count = exchange->wave->count;
    fail_if_cancelled(arena);
    exchange->polls = arena_array(exchange->scratch, struct pollfd, count + 1);
    exchange->legs = arena_array(exchange->scratch, Leg, count);
    for (size_t i = 0; i < count; i++)
        start_leg(exchange, &exchange->legs[i], &exchange->wave->calls[i]);

    double interval = FIRST_CHECK_SECONDS, next_check = fmin(clock_now() + interval, exchange->deadline);
    while (exchange->open) {
        advance_ready_legs(exchange, next_check);
        fail_if_cancelled(arena);
        double now = clock_now();
        if (now < next_check && !is_over_limit(exchange))
            continue;
        for (size_t i = 0; i < count; i++)
            if (exchange->legs[i].state != LEG_ENDED)
                check_leg(exchange, &exchange->legs[i], now);
        interval = fmin(interval * 2, LONGEST_CHECK_SECONDS);
        next_check = fmin(now + interval, exchange->deadline);
    }
}

static double deadline_or_never(double deadline)
{
    return deadline > 0 ? deadline : INFINITY;
}

static void lanes_exchange(Transport *transport, Arena *arena, Wave *wave)
{
    Exchange exchange = {
        .lanes = (Lanes *)transport,
        .wave = wave,
        .arena = arena,
        .scratch = arena_child(arena),
        .wake = -1,
        .open = wave->count,
        .started = clock_now(),
        .deadline = fmin(deadline_or_never(wave->deadline), deadline_or_never(arena_deadline(arena))),
    };
    Error error;
    bool finished = arena_try(arena, run_wave, &exchange, &error);
    for (size_t i = 0; exchange.legs && i < wave->count; i++)
        leave_lane(&exchange, &exchange.legs[i], false);
    socket_release(&exchange.received);
    if (exchange.wake >= 0)
        close(exchange.wake);
    arena_free(exchange.scratch);
    if (!finished)
        fail_with(arena, &error);
}

static void lanes_forget(Transport *transport, const Endpoint *endpoint)
{
    lane_pool_forget(((Lanes *)transport)->pool, endpoint);
}

Transport *lanes_new(Arena *arena)
{
    frames_prepare(arena);
    socket_raise_descriptor_limit();
    Lanes *lanes = arena_struct(arena, Lanes);
    lanes->transport = (Transport){lanes_exchange, lanes_forget};
    lanes->compressor = compressor_new(arena);
    lanes->pool = lane_pool_new(arena, MAX_LANES);
    return &lanes->transport;
}
