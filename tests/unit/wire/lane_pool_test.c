#include <sys/eventfd.h>
#include <unistd.h>

#include "proto/wire/lane_pool.h"
#include "tests/support/unit.h"

static const Endpoint A = {"a:1", {0}}, B = {"b:1", {0}};

typedef struct {
    Arena *arena;
    LanePool *pool;
    int wake;
} Fixture;

static void close_wake(void *fixture)
{
    close(((Fixture *)fixture)->wake);
}

static Fixture *fixture_new(Arena *arena, size_t lanes)
{
    Fixture *fixture = arena_struct(arena, Fixture);
    *fixture = (Fixture){arena, lane_pool_new(arena, lanes), eventfd(0, EFD_NONBLOCK)};
    arena_defer(arena, close_wake, fixture);
    return fixture;
}

static Claim *claim(Fixture *fixture, const Endpoint *endpoint, bool urgent)
{
    Claim *made = arena_struct(fixture->arena, Claim);
    lane_pool_claim(fixture->arena, fixture->pool, endpoint, urgent, made, &fixture->wake);
    return made;
}

static void a_full_site_queues_in_order_and_keeps_its_heartbeat_lane(Arena *arena)
{
    Fixture *fixture = fixture_new(arena, MAX_LANES);
    Claim *held = NULL;
    for (int i = 0; i < MAX_LANES_PER_SITE; i++)
        assert_non_null(claim_lane(held = claim(fixture, &A, false)));
    Claim *gives_up = claim(fixture, &A, false), *first = claim(fixture, &A, false),
          *second = claim(fixture, &A, false);
    assert_non_null(claim_lane(claim(fixture, &A, true)));
    assert_null(claim_lane(first));

    lane_pool_release(fixture->pool, gives_up);
    lane_pool_release(fixture->pool, held);
    assert_non_null(claim_lane(first));
    assert_null(claim_lane(second));
    assert_int_equal(eventfd_read(fixture->wake, &(eventfd_t){0}), 0);
}

static void a_session_is_kept_for_its_site_and_never_given_to_another(Arena *arena)
{
    Fixture *fixture = fixture_new(arena, 1);
    Claim *held = claim(fixture, &A, false);
    claim_lane(held)->session.established = true;
    lane_pool_release(fixture->pool, held);
    assert_true(claim_lane(held = claim(fixture, &A, false))->session.established);
    lane_pool_release(fixture->pool, held);
    assert_false(claim_lane(claim(fixture, &B, false))->session.established);
}

static void lanes_move_until_busy_sites_have_even_shares(Arena *arena)
{
    Fixture *fixture = fixture_new(arena, 4);
    Claim *of_a[8], *of_b[4];
    for (int i = 0; i < 8; i++)
        of_a[i] = claim(fixture, &A, false);
    for (int i = 0; i < 4; i++)
        of_b[i] = claim(fixture, &B, false);
    for (int i = 0; i < 4; i++)
        lane_pool_release(fixture->pool, of_a[i]);
    for (int i = 0; i < 4; i++) {
        assert_int_equal(claim_lane(of_a[4 + i]) != NULL, i < 2);
        assert_int_equal(claim_lane(of_b[i]) != NULL, i < 2);
    }
}

static void a_forgotten_site_loses_its_lanes_even_one_in_use(Arena *arena)
{
    Fixture *fixture = fixture_new(arena, 2);
    Claim *busy = claim(fixture, &A, false), *idle = claim(fixture, &A, true);
    claim_lane(busy)->session.established = claim_lane(idle)->session.established = true;
    lane_pool_release(fixture->pool, idle);
    lane_pool_forget(fixture->pool, &A);
    assert_true(claim_lane(busy)->session.established);
    lane_pool_release(fixture->pool, busy);
    assert_false(claim_lane(claim(fixture, &A, false))->session.established);
    assert_false(claim_lane(claim(fixture, &A, true))->session.established);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        arena_test(a_full_site_queues_in_order_and_keeps_its_heartbeat_lane),
        arena_test(a_session_is_kept_for_its_site_and_never_given_to_another),
        arena_test(lanes_move_until_busy_sites_have_even_shares),
        arena_test(a_forgotten_site_loses_its_lanes_even_one_in_use),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
