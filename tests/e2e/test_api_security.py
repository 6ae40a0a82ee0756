"""Tokens, TLS, and the checks that keep a web page from driving a mediator on loopback."""
import json
import re
import signal
import ssl
import stat

import pytest

from harness import ROOT, Mediator, program
from harness.api import PATIENT_WITH_SITES, running_queries, start_query

QUERY = {"query": "1"}


def new_token(mediator, name, role="reader"):
    return mediator.http("POST", "/v1/tokens", {"name": name, "role": role}, status=201).json["token"]


def new_certificate(cluster):
    cluster.run("openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=test "
                "-addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out cert.pem".split())
    return cluster.write("trusted.pem", (cluster.folder / "cert.pem").read_text())


def test_every_route_asks_for_its_role(cluster):
    mediator = cluster.mediator("--require-token")
    reader = mediator.http("POST", "/v1/tokens", {"name": "r", "role": "reader"}, token=mediator.admin_token)
    for path, item in json.loads((ROOT / "mediator/openapi.json").read_text())["paths"].items():
        for method in item.keys() - {"parameters"}:
            statuses = [mediator.http(method.upper(), path.replace("{name}", "x"), token=token).status
                        for token in (None, "unql_wrong", reader.json["token"], mediator.admin_token)]
            expected = {None: [], "reader": [401, 401], "admin": [401, 401, 403]}[item[method].get("x-role")]
            assert [status for status in statuses if status in (401, 403)] == expected, (method, path)


def test_tokens_are_kept_hashed_and_last_until_revoked(cluster):
    mediator = cluster.mediator("--require-token", "--log-level", "debug")
    mediator.token = mediator.admin_token
    kept, revoked = new_token(mediator, "kept"), new_token(mediator, "revoked", "admin")
    mediator.http("POST", "/v1/tokens", {"name": "kept", "role": "admin"}, status=409)
    mediator.http("DELETE", "/v1/tokens/revoked", token=revoked, status=204)
    mediator.http("POST", "/v1/query", QUERY, token=revoked, status=401)
    assert not re.search("unql_[0-9a-f]", mediator.log + mediator.http("GET", "/v1/tokens").text)

    mediator.restart()
    assert mediator.http("GET", "/v1/identity", token=kept, status=200).json["role"] == "reader"
    mediator.http("POST", "/v1/query", QUERY, token=revoked, status=401)
    assert [token["name"] for token in mediator.http("GET", "/v1/tokens").json] == ["admin", "kept"]
    for path in mediator.state.iterdir():
        assert stat.S_IMODE(path.stat().st_mode) == 0o600, path
        assert kept[5:].encode() not in path.read_bytes()


def test_a_lost_admin_token_is_replaced(cluster):
    mediator = cluster.mediator("--require-token")
    old = mediator.admin_token
    (mediator.state / "admin-token").unlink()
    mediator.restart()
    mediator.http("GET", "/v1/tokens", token=old, status=401)
    mediator.http("GET", "/v1/tokens", token=mediator.admin_token, status=200)


def test_a_reader_sees_and_cancels_only_its_own_queries(cluster):
    mediator = cluster.federation({"a.unql": "{x: 1}"}, ["--require-token", *PATIENT_WITH_SITES])
    ann, bob = new_token(mediator, "ann"), new_token(mediator, "bob")
    mediator.agents["a"].freeze()
    pending = start_query(mediator, "hers", token=ann)
    assert running_queries(mediator, bob) == {}
    mediator.http("DELETE", "/v1/queries/hers", token=bob, status=404)
    mediator.http("DELETE", "/v1/queries/hers", token=ann, status=204)
    assert pending.reply()[1]["code"] == "cancelled"


def test_any_address_but_loopback_needs_a_token(cluster):
    isolated = ["unshare", "--map-root-user", "--net", "sh", "-c", 'ip link set lo up && exec "$@"', "-"]
    if cluster.run([*isolated, "true"], status=None).status:
        pytest.skip("this system gives no network namespace to listen in")
    mediator = Mediator(cluster, "open", [], wrapper=isolated)
    mediator.address = "0.0.0.0:7410"
    inside = ["nsenter", "--target", mediator.start().pid, "--user", "--net", "--preserve-credentials"]
    assert "needs a token" in cluster.run([*inside, program("unql"), "sites"], status=5).stderr
    cluster.run([*inside, program("unql"), "sites"], env={"UNQL_TOKEN": mediator.admin_token})
    assert "in the clear" in mediator.log


def test_a_web_page_cannot_drive_loopback(cluster):
    mediator = cluster.mediator()
    for headers, status in [({"Origin": mediator.url, "Sec-Fetch-Site": "same-origin"}, 200),
                            ({"Host": "localhost:1", "Content-Type": "Application/JSON; charset=utf-8"}, 200),
                            ({"Host": "[::1]:1"}, 200),
                            ({"Host": "page.example"}, 403),
                            ({"Host": "127.0.0.1.page.example"}, 403),
                            ({"Origin": "http://page.example"}, 403),
                            ({"Origin": "http://127.0.0.1:1"}, 403),
                            ({"Origin": "null"}, 403),
                            ({"Sec-Fetch-Site": "cross-site"}, 403),
                            ({"Content-Type": "text/plain"}, 415),
                            ({"Content-Type": "application/jsonx"}, 415),
                            ({"Authorization": "Bearer wrong"}, 401)]:
        assert mediator.http("POST", "/v1/query", QUERY, headers=headers).status == status, headers
    mediator.http("POST", "/v1/query", QUERY, headers={"Host": "proxy.example"}, token=mediator.admin_token,
                  status=200)


def test_tls_serves_nothing_in_the_clear_and_is_renewed_at_sighup(cluster):
    trusted = new_certificate(cluster)
    mediator = cluster.mediator("--tls-cert", "cert.pem", "--tls-key", "key.pem")
    mediator.ca_file = trusted
    assert mediator.query("$text", args={"text": "x" * 300000}) == "x" * 300000
    secure, mediator.announced = mediator.announced, mediator.announced.replace("https", "http")
    with pytest.raises(OSError):
        mediator.http("GET", "/healthz")
    mediator.announced = secure

    cluster.write("cert.pem", "half written")
    mediator.signal(signal.SIGHUP)
    mediator.wait_for_log("the old certificate stays")
    assert mediator.query("1") == 1
    new_certificate(cluster)
    with pytest.raises(ssl.SSLCertVerificationError):
        mediator.query("1")
    mediator.signal(signal.SIGHUP)
    mediator.wait_for_log("read the TLS certificate again")
    assert mediator.query("1") == 1
