"""A daemon dies, freezes or stops while a query is held at a known round."""
import http.client

import pytest

from harness.ring import ANSWER, assert_blames

ROUNDS = pytest.mark.parametrize("round_number", [1, 2])


@ROUNDS
def test_a_killed_agent_is_named_and_relinked_when_it_returns(ring, round_number):
    reply, trap = ring.ask_until(round_number)
    ring.b.kill()
    trap.release()
    assert_blames(reply.result(), "b", "unreachable")
    ring.b.start()
    ring.wait_for_answer()


@ROUNDS
def test_a_frozen_agent_is_named_long_before_the_deadline(ring, round_number):
    reply, trap = ring.ask_until(round_number, timeout=3600)
    ring.b.freeze()
    trap.release()
    assert_blames(reply.result(), "b", "unreachable")
    ring.b.thaw()
    ring.wait_for_answer()


def test_an_agent_that_restarts_between_the_rounds_gives_no_wrong_answer(ring):
    reply, trap = ring.ask_until(1, on_reply=True)
    ring.b.kill()
    ring.b.start()
    trap.release()
    if reply.result().status == 200:
        assert reply.result().json == ANSWER
    else:
        assert_blames(reply.result(), "b", "unreachable")
    ring.wait_for_answer()


@ROUNDS
def test_a_killed_mediator_comes_back_with_its_sites(ring, round_number):
    reply, trap = ring.ask_until(round_number)
    ring.mediator.kill()
    trap.release()
    with pytest.raises((ConnectionError, http.client.HTTPException)):
        reply.result()
    ring.mediator.start()
    ring.wait_for_answer()


def test_a_query_sees_one_version_of_a_site_that_reloads_between_the_rounds(cluster, own_ring):
    reply, trap = own_ring.ask_until(2)
    cluster.write("b.unql", '&b0 := {name: "b0"}  &b1 := {name: "new1", next: &b0, next: &a2}'
                            '&b2 := {name: "new2"}')
    own_ring.b.wait_for_log("reloaded")
    trap.release()
    changed = ["a1", "a2", "b0", "new1", "new2"]
    assert reply.result().json in (ANSWER, changed)
    own_ring.wait_for_answer(changed)
