/* The real transport against listeners on loopback. */
#include <linux/tcp.h>
#include <netinet/in.h>
#include <unistd.h>

#include "base/clock.h"
#include "proto/lanes.h"
#include "tests/support/echo_site.h"
#include "tests/support/unit.h"

enum { PATIENCE = 60 };

/* One call, on a thread of its own if need be. */
typedef struct {
    Transport *transport;
    Arena *arena;
    Call call;
    Wave wave;
    Error failure;
    atomic_bool abandon, cancelled;
    pthread_t thread;
} Trial;

static void free_arena(void *arena)
{
    arena_free(arena);
}

static Trial *trial_new(Arena *arena, Transport *transport, const Endpoint *endpoint, Text request)
{
    Trial *trial = arena_struct(arena, Trial);
    trial->transport = transport;
    trial->arena = arena_new(0);
    arena_defer(arena, free_arena, trial->arena);
    arena_watch(trial->arena, &trial->cancelled, 0);
    trial->call = (Call){.endpoint = endpoint, .request = request, .abandon = &trial->abandon};
    trial->wave = (Wave){.calls = &trial->call, .count = 1, .deadline = clock_now() + PATIENCE};
    return trial;
}

static void exchange(Arena *arena, void *context)
{
    Trial *trial = context;
    trial->transport->exchange(trial->transport, arena, &trial->wave);
}

static void *run(void *context)
{
    Trial *trial = context;
    arena_try(trial->arena, exchange, trial, &trial->failure);
    return NULL;
}

static Call call(Arena *arena, Transport *transport, const Endpoint *endpoint, Text request)
{
    Trial *trial = trial_new(arena, transport, endpoint, request);
    run(trial);
    return trial->call;
}

static void assert_echoes(Arena *arena, Transport *transport, const Endpoint *endpoint)
{
    Call made = call(arena, transport, endpoint, text_of("hello"));
    assert_string_equal(made.error.message, "");
    assert_true(text_is(made.reply, "hello"));
}

/* Returns once the site has a request that it will never answer. */
static Trial *start_held(Arena *arena, Transport *transport, EchoSite *site)
{
    unsigned before = atomic_load(&site->requests);
    atomic_store(&site->holding, true);
    Trial *trial = trial_new(arena, transport, &site->endpoint, text_of("held"));
    pthread_create(&trial->thread, NULL, run, trial);
    while (atomic_load(&site->requests) == before && clock_now() < trial->wave.deadline)
        usleep(1000);
    return trial;
}

static struct tcp_info kernel_counts(uint16_t port)
{
    struct tcp_info info = {0};
    for (int descriptor = 0; descriptor < 100; descriptor++) {
        struct sockaddr_in peer = {0};
        if (getpeername(descriptor, &peer, &(socklen_t){sizeof peer}) == 0 && ntohs(peer.sin_port) == port)
            getsockopt(descriptor, IPPROTO_TCP, TCP_INFO, &info, &(socklen_t){sizeof info});
    }
    return info;
}

static void byte_counts_are_the_kernels(Arena *arena)
{
    EchoSite *site = echo_site_new(arena);
    Text request = noise_of_size(arena, PAGE_BYTES + 100);
    Call made = call(arena, lanes_new(arena), &site->endpoint, request);
    assert_true(text_equal(made.reply, request));
    struct tcp_info kernel = kernel_counts(site->listener->address.port);
    assert_int_equal(made.bytes_received, kernel.tcpi_bytes_received);
    assert_int_equal(made.bytes_sent, kernel.tcpi_bytes_sent - kernel.tcpi_bytes_retrans);
}

static void a_host_may_be_a_name(Arena *arena)
{
    EchoSite *site = echo_site_new(arena);
    Endpoint named = site->endpoint;
    snprintf(named.address, sizeof named.address, "localhost:%u", site->listener->address.port);
    assert_echoes(arena, lanes_new(arena), &named);
}

static void a_stopped_site_is_refused_and_a_restarted_one_answers(Arena *arena)
{
    EchoSite *site = echo_site_new(arena);
    Transport *transport = lanes_new(arena);
    assert_echoes(arena, transport, &site->endpoint);
    echo_site_stop(site);
    echo_site_start(site);
    assert_echoes(arena, transport, &site->endpoint);
    echo_site_stop(site);
    Call refused = call(arena, transport, &site->endpoint, text_of("x"));
    assert_int_equal(refused.error.code, ERROR_UNREACHABLE);
    assert_non_null(strstr(refused.error.message, "refused"));
}

static void a_connection_lost_during_a_call_is_noticed(Arena *arena)
{
    EchoSite *site = echo_site_new(arena);
    Trial *trial = start_held(arena, lanes_new(arena), site);
    echo_site_stop(site);
    pthread_join(trial->thread, NULL);
    assert_int_equal(trial->call.error.code, ERROR_UNREACHABLE);
    assert_non_null(strstr(trial->call.error.message, "was lost"));
}

static void a_silent_call_ends_when_abandoned_cancelled_or_late(Arena *arena)
{
    EchoSite *site = echo_site_new(arena);
    Transport *transport = lanes_new(arena);
    Trial *abandoned = start_held(arena, transport, site), *cancelled = start_held(arena, transport, site);
    Trial *late = trial_new(arena, transport, &site->endpoint, text_of("x"));
    late->wave.deadline = clock_now() + 0.05;
    run(late);
    assert_int_equal(late->call.error.code, ERROR_TIMEOUT);

    Trial *heartbeat = trial_new(arena, transport, &site->endpoint, text_of("beat"));
    heartbeat->wave.urgent = true;
    run(heartbeat);
    assert_true(text_is(heartbeat->call.reply, "beat"));

    atomic_store(&abandoned->abandon, true);
    atomic_store(&cancelled->cancelled, true);
    pthread_join(abandoned->thread, NULL);
    pthread_join(cancelled->thread, NULL);
    assert_int_equal(abandoned->call.error.code, ERROR_UNREACHABLE);
    assert_int_equal(cancelled->failure.code, ERROR_CANCELLED);
    atomic_store(&site->holding, false);
    assert_echoes(arena, transport, &site->endpoint);
}

static void replies_past_the_byte_limit_are_refused(Arena *arena)
{
    EchoSite *site = echo_site_new(arena);
    Trial *trial = trial_new(arena, lanes_new(arena), &site->endpoint, noise_of_size(arena, 5000));
    trial->wave.max_bytes = 4000;
    run(trial);
    assert_int_equal(trial->call.error.code, ERROR_LIMIT);
    assert_null(trial->call.reply.at);
}

static void any_failed_allocation_leaves_the_pool_usable(Arena *arena)
{
    EchoSite *site = echo_site_new(arena);
    Transport *transport = lanes_new(arena);
    for (size_t allowed = 0;; allowed++) {
        Trial *trial = trial_new(arena, transport, &site->endpoint, text_of("x"));
        trial->wave.urgent = true; /* one lane, so a leaked claim would block the next trial */
        arena_fail_after(trial->arena, allowed);
        run(trial);
        if (!trial->failure.code) {
            assert_true(allowed > 3 && text_is(trial->call.reply, "x"));
            return;
        }
        assert_int_equal(trial->failure.code, ERROR_LIMIT);
    }
}

/* Each site has more calls than lanes, so every thread both holds lanes and waits for others. */
static void many_threads_share_the_lanes(Arena *arena)
{
    enum { SITES = 4, CALLS_PER_SITE = 12, THREADS = 8, CALLS = SITES * CALLS_PER_SITE };
    EchoSite *sites[SITES];
    for (int i = 0; i < SITES; i++)
        sites[i] = echo_site_new(arena);
    Transport *transport = lanes_new(arena);
    Trial *trials[THREADS];
    for (int t = 0; t < THREADS; t++) {
        Trial *trial = trials[t] = trial_new(arena, transport, NULL, text_of(""));
        trial->wave.calls = arena_array(arena, Call, CALLS);
        trial->wave.count = CALLS;
        for (int i = 0; i < CALLS; i++)
            trial->wave.calls[i] =
                (Call){.endpoint = &sites[(i + t) % SITES]->endpoint,
                       .request = text_of(text_format(arena, "%0*d from %d", i * 50, i, t))};
        pthread_create(&trial->thread, NULL, run, trial);
    }
    for (int t = 0; t < THREADS; t++)
        pthread_join(trials[t]->thread, NULL);
    for (int t = 0; t < THREADS; t++)
        for (int i = 0; i < CALLS; i++)
            assert_true(text_equal(trials[t]->wave.calls[i].reply, trials[t]->wave.calls[i].request));
    for (int i = 0; i < SITES; i++)
        assert_int_equal(atomic_load(&sites[i]->requests), THREADS * CALLS_PER_SITE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        arena_test(byte_counts_are_the_kernels),
        arena_test(a_host_may_be_a_name),
        arena_test(a_stopped_site_is_refused_and_a_restarted_one_answers),
        arena_test(a_connection_lost_during_a_call_is_noticed),
        arena_test(a_silent_call_ends_when_abandoned_cancelled_or_late),
        arena_test(replies_past_the_byte_limit_are_refused),
        arena_test(any_failed_allocation_leaves_the_pool_usable),
        arena_test(many_threads_share_the_lanes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
