"""How `unql` copes with the way to its mediator."""
import http.server
import json
import threading

import pytest

from harness import free_port


@pytest.fixture
def stand_in():
    """A server that gives the next of its `replies` to each request; None closes the connection instead."""
    class Handler(http.server.BaseHTTPRequestHandler):
        def do_POST(self):
            server.requests.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            if reply := server.replies.pop(0):
                self.wfile.write(reply)

    server = http.server.HTTPServer(("127.0.0.1", 0), Handler)
    server.requests, server.url = [], f"http://127.0.0.1:{server.server_port}"
    threading.Thread(target=server.serve_forever, args=[0.02]).start()
    yield server
    server.shutdown()
    server.server_close()


def test_an_absent_mediator_is_named_but_a_bad_query_comes_first(unql):
    url = f"127.0.0.1:{free_port()}"
    result = unql("query", "db", "-m", url, status=4)
    assert url in result.stderr and "unql up" in result.stderr
    assert "column" in unql("query", "db.", "-m", url, status=2).stderr


def test_a_lost_reply_is_retried_with_the_same_id(unql, stand_in):
    stand_in.replies = [None, b'HTTP/1.0 200 OK\r\n\r\n{"version": "2"}']
    unql("insert", "shop", "db", "{a: 1}", "-m", stand_in.url)
    first, second = stand_in.requests
    assert first == second and len(first["id"]) == 32


@pytest.mark.parametrize("reply", [
    b"HTTP/1.0 200 OK\r\nContent-Length: 100\r\n\r\n{}\n[1, 2",
    b"HTTP/1.0 200 OK\r\n\r\n<html>\n",
    b"HTTP/1.0 404 Not Found\r\n\r\n",
])
def test_a_cut_or_foreign_reply_is_never_an_answer(unql, stand_in, reply):
    stand_in.replies = [reply]
    assert unql("query", "db", "-m", stand_in.url, status=4).stdout == ""


def test_a_frozen_mediator_does_not_hang_it(cluster):
    mediator = cluster.mediator()
    mediator.freeze()
    assert "time ran out" in mediator.unql("sites", "--timeout", "0.1", status=4).stderr


def test_a_proxy_in_the_environment_is_not_used(cluster):
    proxy = f"http://127.0.0.1:{free_port()}"
    assert cluster.mediator().unql("query", "1", env={"http_proxy": proxy, "ALL_PROXY": proxy}).json == 1


@pytest.mark.parametrize("subject, status", [("IP:127.0.0.1", 0), ("DNS:other.invalid", 4)])
def test_the_certificate_and_its_name_are_checked(cluster, subject, status):
    cluster.run(["openssl", "req", "-x509", "-newkey", "ed25519", "-nodes", "-subj", "/CN=test",
                 "-addext", f"subjectAltName={subject}", "-keyout", "key.pem", "-out", "cert.pem"])
    mediator = cluster.mediator("--tls-cert", "cert.pem", "--tls-key", "key.pem")
    assert "--ca-file" in mediator.unql("query", "1", status=4).stderr
    mediator.unql("query", "1", "--ca-file", "cert.pem", status=status)
