"""What the mediator says, and still answers, while a site is away."""
from harness import wait_until
from harness.ring import ANSWER, QUERY, assert_blames


def test_a_dead_site_is_down_with_a_reason_and_the_change_is_logged(ring):
    ring.a.kill()
    ring.mediator.wait_for_state("a", "down")
    site = ring.mediator.sites()["a"]
    assert "refused" in site["reason"]
    assert site["last_seen"] and site["outages"]
    assert "down" in ring.mediator.unql("sites").stdout
    ring.mediator.wait_for_log("is down")
    ring.a.start()
    ring.mediator.wait_for_state("a", "up")
    assert ring.mediator.sites()["a"]["round_trip_ms"] > 0


def test_a_frozen_site_is_suspect_and_then_down_while_the_others_stay_up(ring):
    ring.c.freeze()
    ring.mediator.wait_for_state("c", "suspect")
    ring.mediator.wait_for_state("c", "down")
    assert ring.ask().json == ANSWER
    ring.c.thaw()
    ring.mediator.wait_for_state("c", "up")


def test_only_a_query_that_needs_the_missing_site_fails(ring):
    ring.b.kill()
    for _ in ("before it is known to be down", "after"):
        assert ring.ask("&c1.name").json == "c1"
        assert_blames(ring.ask(), "b", "unreachable")
        ring.mediator.wait_for_state("b", "down")
    assert "--allow-partial" in ring.mediator.unql("query", QUERY, status=4).stderr


def test_a_partial_answer_says_so_and_is_never_cached(ring):
    ring.b.kill()
    result = ring.mediator.unql("query", QUERY, "--allow-partial", "--stats")
    assert result.json == "a1"
    assert (result.stats["complete"], result.stats["missing_sites"]) == (False, ["b"])
    assert "partial" in result.stderr
    ring.b.start()
    ring.wait_for_answer()
    result = ring.mediator.unql("query", QUERY, "--allow-partial", "--stats")
    assert (result.json, result.stats["complete"]) == (ANSWER, True)


def test_a_site_lost_in_the_second_round_leaves_the_exact_answer_over_the_rest(ring):
    reply, trap = ring.ask_until(2, allow_partial=True)
    ring.b.kill()
    trap.release()
    assert reply.result().json == "a1"


def test_a_slow_site_does_not_cost_the_others_results(ring):
    reply, trap = ring.ask_until(1, allow_partial=True, timeout=4)
    assert reply.result().json == "a1"
    assert ring.mediator.sites()["b"]["state"] != "down"
    trap.release()


def test_a_mediator_restarts_and_serves_while_a_site_is_down(ring):
    ring.b.kill()
    ring.mediator.restart()
    wait_until(lambda: ring.ask("&c1.name").status == 200, "the sites that are up")
    assert_blames(ring.ask(), "b", "unreachable")
    ring.b.start()
    ring.wait_for_answer()


def test_max_bytes_caps_what_the_sites_send(ring):
    assert "--max-bytes" in ring.mediator.unql("query", QUERY, "--max-bytes", "60", status=5).stderr
    assert ring.mediator.unql("query", QUERY, "--max-bytes", "100000").json == ANSWER
