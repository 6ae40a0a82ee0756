"""What a request may say, and what comes with the reply."""
import json
import socket

import pytest

from harness import PATIENCE

JSON = {"Content-Type": "application/json"}


@pytest.fixture(scope="module")
def mediator(module_cluster):
    return module_cluster.federation({"users.json": '[{"name": "Ann", "age": 30}, {"name": "Bob"}]'})


def test_arguments_arrive_unharmed(mediator):
    text = 'a "quote", a \\, a \0, é and 😀'
    assert mediator.query("[$a, $b]", args={"a": text, "b": [0.1, 2**63 - 1]}) == [text, [0.1, 2**63 - 1]]
    assert mediator.query("$n", args_json={"n": "9007199254740993"}) == 9007199254740993


def test_a_report_precedes_the_same_answer(mediator):
    request = {"query": "db.users[]", "format": "csv"}
    plain = mediator.http("POST", "/v1/query", request, status=200)
    reported = mediator.http("POST", "/v1/query", {**request, "report": True, "id": "mine"}, status=200)
    line, _, answer = reported.body.partition(b"\n")
    report = json.loads(line)
    assert answer == plain.body and report["answer_bytes"] == len(answer)
    assert report["media_type"] == plain.headers["Content-Type"]
    assert report["id"] == reported.headers["Unql-Query-Id"] == "mine"
    assert report["stats"]["sites"]["users"]["bytes_received"] == report["stats"]["bytes_received"] > 0


def test_hints_come_in_a_header(mediator):
    reply = mediator.http("POST", "/v1/query", {"query": "db.users[].naem"}, status=200)
    assert "name" in json.loads(reply.headers["Unql-Hints"])[0]


def test_an_error_in_the_query_has_its_place(mediator):
    reply = mediator.http("POST", "/v1/query", {"query": 'select "é"\nwhere {é: $x} in $nope'}, status=400)
    problem = reply.json
    assert reply.headers["Content-Type"] == "application/problem+json"
    assert (problem["code"], problem["line"], problem["column"]) == ("query", 2, 18)
    assert problem["excerpt"][problem["caret"]:] == "$nope"


@pytest.mark.parametrize("body, words", [
    ("", "JSON"),
    ("[]", "object"),
    ("{}", 'no "query"'),
    ('{"query": 1}', "a string"),
    ('{"query": "1", "query": "2"}', "duplicate"),
    ('{"query": "1", "fromat": "csv"}', 'did you mean "format"'),
    ('{"query": "1", "format": "cvs"}', "csv"),
    ('{"query": "1", "strategy": "fast"}', '"auto", "decompose" or "frontier"'),
    ('{"query": "1", "timeout": 0}', "above 0"),
    ('{"query": "1", "max_bytes": -1}', "whole number"),
    ('{"query": "1", "no_cache": "yes"}', "true or false"),
    ('{"query": "1", "id": "a\\r\\nb"}', "letters"),
    ('{"query": "$n", "args": {"n": 123456789012345678901}}', "args_json"),
    ('{"query": "$n", "args": {"n": 1}, "args_json": {"n": "1"}}', "both"),
    (b'{"query": "\xff"}', "JSON"),
    pytest.param("[" * 100000, "depth", id="deep"),
])
def test_a_bad_request_says_what_is_wrong(mediator, body, words):
    problem = mediator.http("POST", "/v1/query", body=body, headers=JSON, status=400).json
    assert words in f"{problem['detail']} {problem.get('hint')}"


def test_wrong_routes_methods_and_names_are_problems(mediator):
    assert mediator.http("GET", "/v2/query", status=404).json["code"] == "not-found"
    assert mediator.http("PATCH", "/v1/sites", status=405).headers["Allow"] == "GET, POST"
    assert mediator.http("GET", "/v1/links?names=many", status=400).json["code"] == "usage"
    for name in "a%00b", "%ff", "x" * 64:
        assert mediator.http("DELETE", f"/v1/sites/{name}", status=400).json["code"] == "usage"


def test_requests_may_be_pipelined(mediator):
    paths = [("GET", "/v1/links"), ("HEAD", "/healthz"), ("GET", "/v1/sites")]
    requests = "".join(f"{method} {path} HTTP/1.1\r\nHost: localhost\r\n\r\n" for method, path in paths)
    with socket.create_connection(("127.0.0.1", mediator.port), PATIENCE) as connection:
        connection.sendall(f"{requests}GET /readyz HTTP/1.0\r\n\r\n".encode())
        replies = connection.makefile("rb").read()
    assert replies.count(b" 200 OK\r\n") == 4
    assert replies.count(b"\r\n\r\nok\n") == 1


def test_the_console_is_cached_by_its_contents(mediator):
    page = mediator.http("GET", "/", status=200)
    assert "default-src 'none'" in page.headers["Content-Security-Policy"]
    mediator.http("GET", "/", headers={"If-None-Match": page.headers["ETag"]}, status=304)
    mediator.http("GET", "/console/main.js", headers={"If-None-Match": page.headers["ETag"]}, status=200)
