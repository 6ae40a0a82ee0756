"""Past each of the mediator's limits the refusal names it, and the mediator goes on serving."""
import contextlib
import socket

import pytest

from harness import PATIENCE, wait_until

NUMBERS = "[" + ", ".join(map(str, range(300))) + "]"


@pytest.fixture(scope="module")
def mediator(module_cluster):
    return module_cluster.federation({"n.json": NUMBERS}, ["--max-request", "100K", "--max-answer", "10K",
                                                           "--query-memory", "8M", "--max-timeout", "100"])


def refusal(mediator, status=422, **request):
    problem = mediator.http("POST", "/v1/query", request, status=status).json
    assert problem["code"] == "limit"
    assert mediator.query("count(db.n[])") == 300
    return problem["detail"]


@pytest.mark.parametrize("size", [102400, 3000000])
def test_a_large_request(mediator, size):
    assert "102400 bytes" in refusal(mediator, 413, query=" " * size)


def test_a_large_request_in_chunks(mediator):
    reply = mediator.http("POST", "/v1/query", body=iter([b" " * 10000] * 100), status=413)
    assert "102400 bytes" in reply.json["detail"]


def test_a_large_answer(mediator):
    assert "limit" in refusal(mediator, query="$text", args={"text": "x" * 20000})


def test_a_query_that_needs_much_memory(mediator):
    triples = "[select [$a, $b, $c] where $a in db.n[], $b in db.n[], $c in db.n[]]"
    assert "memory limit of 8 MiB" in refusal(mediator, query=triples)


def test_a_long_timeout(mediator):
    assert "--max-timeout" in refusal(mediator, query="1", timeout=101)


def test_many_connections(cluster):
    mediator = cluster.mediator("--max-connections", "2")
    with contextlib.ExitStack() as stack:
        for _ in range(2):
            connection = stack.enter_context(contextlib.closing(mediator.connect()))
            connection.request("GET", "/healthz")
            assert connection.getresponse().read() == b"ok\n"
        reply = mediator.http("GET", "/healthz", status=503)
        assert "limit of 2 connections" in reply.json["detail"] and reply.headers["Retry-After"]
    wait_until(lambda: mediator.http("GET", "/healthz").status == 200, "a free place")


def test_a_request_that_trickles_in_is_dropped(cluster):
    mediator = cluster.mediator("--client-timeout", "1")
    with socket.create_connection(("127.0.0.1", mediator.port), PATIENCE) as connection:
        connection.sendall(b"POST /v1/query HTTP/1.1\r\nContent-Length: 100000\r\n\r\n")

        def dropped():
            try:
                return not connection.send(b" ")
            except OSError:
                return True

        wait_until(dropped, "the connection to be closed")
