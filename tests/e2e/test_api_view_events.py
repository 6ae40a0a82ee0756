"""Following a view as server-sent events."""
import socket

import pytest

from harness import wait_until
from harness.api import Watcher, create_view, insert, metrics


@pytest.fixture
def mediator(cluster):
    flags = ["--watcher-backlog", "1K", "--max-watchers", "2"]
    started = cluster.federation({"a.unql": '{name: "Ann"}'}, flags)
    create_view(started, "names", "select $n where {name: $n} in db")
    return started


def test_watchers_get_each_change_and_then_the_drop(mediator):
    watchers = [Watcher(mediator, "names") for _ in range(2)]
    assert "--max-watchers" in mediator.http("GET", "/v1/views/names/events", status=503).json["detail"]
    insert(mediator, "a", "db", '{name: "Bob\\n\\nevent: dropped"}')
    insert(mediator, "a", "db", '{name: "Cy", name: "Bob\\n\\nevent: dropped"}', action="replace")
    mediator.http("DELETE", "/v1/views/names", status=204)
    for watcher in watchers:
        events = [(kind, data["added"], data["removed"]) for kind, data in iter(watcher.next, None)]
        assert events == [("change", ["Bob\n\nevent: dropped"], []), ("change", ["Cy"], ["Ann"]),
                          ("dropped", [], [])]
        watcher.close()
    assert metrics(mediator)["unql_view_watchers"] == 0


def test_staleness_is_an_event_a_header_and_a_metric(mediator):
    watcher = Watcher(mediator, "names")
    assert not watcher.ready["stale"]
    mediator.agents["a"].kill()
    assert watcher.next()[1]["stale"]
    read = mediator.http("POST", "/v1/query", {"query": "view(names)"}, status=200)
    assert '"stale":true' in read.headers["Unql-Stats"]
    now = metrics(mediator)
    assert now['unql_view_stale{view="names"}'] == 1
    assert now['unql_view_stale_since_timestamp_seconds{view="names",site="a"}'] > 0
    mediator.agents["a"].start()
    assert not watcher.next()[1]["stale"]
    watcher.close()
    wait_until(lambda: metrics(mediator)["unql_view_watchers"] == 0, "the watcher to be forgotten")


def test_a_watcher_that_does_not_read_is_cut_off(mediator):
    with socket.socket() as idle:
        idle.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        idle.connect(("127.0.0.1", mediator.port))
        idle.sendall(b"GET /v1/views/names/events HTTP/1.1\r\nHost: localhost\r\n\r\n")
        wait_until(lambda: metrics(mediator)["unql_view_watchers"] == 1)
        for number in range(100):
            insert(mediator, "a", "db", f'{{name: "{number}{"x" * 400000}"}}', action="replace")
            if metrics(mediator)["unql_view_watchers"] == 0:
                break
        assert "fell behind" in mediator.log


def test_a_stream_ends_with_its_token_or_with_the_mediator(mediator):
    token = mediator.http("POST", "/v1/tokens", {"name": "guest", "role": "reader"}).json["token"]
    guest, other = Watcher(mediator, "names", token), Watcher(mediator, "names")
    mediator.http("DELETE", "/v1/tokens/guest", status=204)
    assert [(kind, data["code"]) for kind, data in iter(guest.next, None)] == [("error", "denied")]
    mediator.stop()
    assert [(kind, data["code"]) for kind, data in iter(other.next, None)] == [("error", "unreachable")]
