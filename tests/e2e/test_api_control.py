"""The queue, deadlines, cancelling and draining. A frozen site keeps queries running."""
import signal

import pytest

from harness import wait_until
from harness.api import PATIENT_WITH_SITES, running_queries, start_query


@pytest.fixture
def stuck(cluster):
    """A mediator with one worker and room for two more queries, whose only site is frozen."""
    flags = ["--workers", "1", "--queue", "2", *PATIENT_WITH_SITES]
    mediator = cluster.federation({"a.unql": "{x: 1}"}, flags)
    mediator.agents["a"].freeze()
    return mediator


def test_a_full_queue_refuses_queries_and_nothing_else(stuck):
    waiting = [start_query(stuck, name, "db.x") for name in "abc"]
    wait_until(lambda: running_queries(stuck) == {"a": "running", "b": "queued", "c": "queued"})
    reply = stuck.http("POST", "/v1/query", {"query": "1"}, status=503)
    assert reply.headers["Retry-After"] == "1" and "--queue" in reply.json["detail"]
    for path in "/v1/sites", "/v1/views", "/metrics", "/readyz":
        stuck.http("GET", path, status=200)
    stuck.http("POST", "/v1/tokens", {"name": "t", "role": "reader"}, status=201)

    stuck.agents["a"].thaw()
    assert [query.reply() for query in waiting] == [(200, 1)] * 3


def test_queries_are_cancelled_by_id_or_by_hanging_up(stuck):
    first, second, third = (start_query(stuck, name) for name in "abc")
    stuck.http("DELETE", "/v1/queries/c", status=204)
    assert third.reply()[1]["code"] == "cancelled"
    assert stuck.http("POST", "/v1/query", {"query": "1", "id": "a"}, status=409).json["code"] == "conflict"
    first.close()
    wait_until(lambda: running_queries(stuck) == {"b": "running"}, "the abandoned query to stop")
    stuck.http("DELETE", "/v1/queries/b", status=204)
    assert second.reply()[1]["code"] == "cancelled"
    stuck.http("DELETE", "/v1/queries/b", status=404)
    stuck.agents["a"].thaw()
    assert stuck.query("db.x") == 1


def test_time_runs_out_at_a_site_and_in_the_queue(stuck):
    problem = stuck.http("POST", "/v1/query", {"query": "db.x", "timeout": 0.3}, status=504).json
    assert "0.3 seconds" in problem["hint"] or problem["site"] == "a"
    ahead = start_query(stuck, "ahead")
    problem = stuck.http("POST", "/v1/query", {"query": "1", "timeout": 0.1}, status=504).json
    assert "queue" in problem["detail"]
    ahead.close()


def test_sigterm_lets_running_queries_finish(stuck):
    waiting = [start_query(stuck, name, "db.x") for name in "ab"]
    stuck.signal(signal.SIGTERM)
    wait_until(lambda: stuck.http("GET", "/readyz").status == 503, "the drain to begin")
    stuck.http("GET", "/healthz", status=200)
    assert "shutting down" in stuck.http("POST", "/v1/query", {"query": "1"}, status=503).json["detail"]
    stuck.agents["a"].thaw()
    assert [query.reply() for query in waiting] == [(200, 1)] * 2
    stuck.process.wait(status=0)


@pytest.mark.parametrize("patience, signals", [("0.2", 1), ("1h", 2)])
def test_a_drain_ends_by_cancelling(cluster, patience, signals):
    mediator = cluster.federation({"a.unql": "{x: 1}"}, ["--drain-timeout", patience, *PATIENT_WITH_SITES])
    mediator.agents["a"].freeze()
    pending = start_query(mediator, "stuck")
    for _ in range(signals):
        mediator.signal(signal.SIGTERM)
        mediator.wait_for_log("draining")
    assert pending.reply()[1]["code"] == "cancelled"
    mediator.process.wait(status=0)
