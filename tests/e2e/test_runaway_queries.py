"""A query that would keep a site busy for a long time: it can be stopped there, and it starves nobody."""
import json
import os
import pathlib
import signal

import pytest

from harness import wait_until

# The cycle's length and the stride have no common factor, so the walk meets every node in every state.
NODES, STRIDE = 20011, 1000
CYCLE = "".join(f"&n{node} := {{to: &n{(node + 1) % NODES}}}\n" for node in range(NODES)) + "{small: 1}"
RUNAWAY = "&n0.(" + ".".join(["to"] * STRIDE) + ")*.name"


def serve(cluster, *agent_flags):
    mediator = cluster.federation({"a.unql": CYCLE}, ["--heartbeat-interval", "0.1"],
                                  ["--log-level", "debug", *agent_flags])
    return mediator, mediator.agents["a"]


@pytest.fixture(scope="module")
def shared(module_cluster):
    return serve(module_cluster)


def cpu_seconds(daemon):
    fields = pathlib.Path(f"/proc/{daemon.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def wait_for_work(agent):
    before = cpu_seconds(agent)
    wait_until(lambda: cpu_seconds(agent) > before + 0.15, "the site to be busy")


def send(mediator, **fields):
    connection = mediator.connect()
    connection.request("POST", "/v1/query", json.dumps({"query": RUNAWAY, **fields}),
                       {"Content-Type": "application/json"})
    return connection


def by_interrupt(mediator, agent):
    client = mediator.spawn_unql("query", RUNAWAY)
    wait_for_work(agent)
    client.signal(signal.SIGINT)
    assert client.wait().status != 0


def by_closing(mediator, agent):
    connection = send(mediator)
    wait_for_work(agent)
    connection.close()


def by_deleting(mediator, agent):
    connection = send(mediator)
    wait_for_work(agent)
    assert mediator.query("db.small") == 1
    assert mediator.sites()["a"]["state"] == "up"
    [running] = mediator.http("GET", "/v1/queries").json
    mediator.http("DELETE", f"/v1/queries/{running['id']}", status=204)
    assert json.load(connection.getresponse())["code"] == "cancelled"
    connection.close()


@pytest.mark.parametrize("cancel", [by_interrupt, by_closing, by_deleting])
def test_cancelling_stops_the_work_at_the_site(shared, cancel):
    mediator, agent = shared
    start = len(agent.log)
    cancel(mediator, agent)
    wait_until(lambda: "was cancelled" in agent.log[start:], "the site to stop")
    assert mediator.http("GET", "/v1/queries").json == []


def test_a_deadline_stops_the_work_at_the_site(shared):
    mediator, agent = shared
    start = len(agent.log)
    assert "site a" in mediator.unql("query", RUNAWAY, "--timeout", "1.5", status=4).stderr
    wait_until(lambda: "a request failed" in agent.log[start:], "the site to stop")


def test_a_site_refuses_a_query_past_its_memory_and_goes_on(cluster):
    mediator, _ = serve(cluster, "--query-memory", "8M")
    assert "limit of 8 MiB" in mediator.unql("query", RUNAWAY, status=5).stderr
    assert mediator.query("db.small") == 1


def test_a_stopping_agent_declines_new_work_and_cancels_the_rest_in_the_end(cluster):
    mediator, agent = serve(cluster, "--drain-timeout", "1")
    connection = send(mediator)
    wait_for_work(agent)
    agent.signal(signal.SIGTERM)
    agent.wait_for_log("stopping")
    assert mediator.http("POST", "/v1/query", {"query": "db.small"}).json["code"] == "unreachable"
    assert json.load(connection.getresponse())["site"] == "a"
    connection.close()
    assert "cancelled 1 request" in agent.process.wait(status=0).stderr
