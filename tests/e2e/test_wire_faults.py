"""Wrong keys, second mediators, and frames that are replayed, cut or altered."""
import pytest

from harness import relay, wait_until
from harness.ring import ANSWER, QUERY, assert_blames


def test_a_wrong_key_is_refused_in_so_many_words(cluster):
    mediator, agent = cluster.mediator(), cluster.agent("a", cluster.write("a.json", "7"))
    wrong = cluster.write("wrong-key", "ab" * 32)
    result = mediator.unql("sites", "add", "a", agent.address, "--key-file", wrong, status=5)
    assert "refuses the key" in result.stderr
    agent.wait_for_log("not sealed under this site's key")
    assert mediator.sites() == {}
    mediator.unql("sites", "add", "a", agent.address, "--key-file", agent.key_file)
    assert mediator.query("db.a") == 7
    assert agent.key_file.read_text().strip() not in agent.log + mediator.log


def test_a_site_whose_key_changes_is_down_until_it_is_added_again(ring):
    ring.a.key_file.unlink()
    ring.a.restart()
    ring.mediator.wait_for_state("a", "down")
    wait_until(lambda: "key" in ring.mediator.sites()["a"]["reason"], "a reason that names the key")
    assert_blames(ring.ask(), "a", "unreachable", "denied")
    ring.mediator.add(ring.a, force=True)
    ring.wait_for_answer()


def test_a_second_mediator_is_refused_unless_it_insists(cluster, ring):
    second = cluster.mediator(name="second")
    add = ["sites", "add", "a", ring.a.address, "--key-file", ring.a.key_file]
    assert "--force" in second.unql(*add, status=5).stderr
    assert ring.ask().json == ANSWER

    second.unql(*add, "--force")
    assert second.query("&a1.name") == "a1"
    assert_blames(ring.ask(), "a", "unreachable", "denied", "conflict")
    ring.mediator.add(ring.a, force=True)
    ring.wait_for_answer()


def replay(port, transcript):
    with relay.dial(port) as connection:
        kinds = []
        for message in transcript:
            connection.sendall(relay.framed(message))
            kinds.append(relay.kind_of(relay.read_message(connection)))
        return kinds


def test_replayed_frames_are_refused_before_and_after_a_restart(ring):
    ring.mediator.unql("replace", "b", "&note", '"old"')
    recorded = [list(transcript) for transcript in ring.relay.transcripts if len(transcript) > 1]
    ring.mediator.unql("replace", "b", "&note", '"new"')
    assert any(relay.is_ordinary_page(message) for transcript in recorded for message in transcript)
    for _ in range(2):
        for transcript in recorded:
            assert replay(ring.b.port, transcript) == [relay.WELCOME] + [relay.REFUSAL] * len(transcript[1:])
            assert set(replay(ring.b.port, transcript[1:])) == {relay.REFUSAL}
        ring.b.restart()
    ring.wait_for_answer()
    assert ring.ask("&note").json == "new"


DAMAGES = {
    "shortened": lambda message: relay.framed(message[:-5]),
    "only an id": lambda message: relay.framed(message[:relay.ID_BYTES]),
    "altered": lambda message: relay.framed(message[:-1] + bytes([message[-1] ^ 1])),
}


@pytest.mark.parametrize("on_reply", [False, True], ids=["request", "reply"])
def test_a_damaged_frame_is_a_named_error(ring, on_reply):
    for damage in DAMAGES.values():
        reply, trap = ring.ask_until(2, on_reply)
        trap.release(damage)
        assert_blames(reply.result(), "b", "unreachable")
        assert "damaged" in reply.result().json["detail"]
    ring.wait_for_answer()


def test_a_frame_that_never_ends_meets_the_deadline(ring):
    reply, trap = ring.ask_until(2, on_reply=True, timeout=2)
    trap.release(lambda message: relay.framed(message)[:-5])
    assert_blames(reply.result(), "b", "timeout")
    ring.wait_for_answer()


def test_a_dropped_connection_is_made_again_within_the_query(ring):
    reply, trap = ring.ask_until(1)
    trap.release(lambda message: None)
    assert reply.result().json == ANSWER


def test_stray_bytes_on_the_port_do_no_harm(ring):
    for junk in (b"\xff" * 8, relay.framed(b""), relay.framed(b"\0" * 64), b"GET / HTTP/1.0\r\n\r\n"):
        with relay.dial(ring.b.port) as connection:
            connection.sendall(junk)
    assert ring.mediator.query(QUERY) == ANSWER


def test_neither_the_query_nor_the_data_crosses_in_the_clear(ring):
    ring.mediator.unql("insert", "b", "&b1", "{confidential: 1}")
    assert ring.ask("&b1.confidential").json == 1
    assert not any(b"confidential" in message for sent in ring.relay.transcripts for message in sent)
