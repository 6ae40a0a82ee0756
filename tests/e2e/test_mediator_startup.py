"""The mediator's configuration and its state folder."""
import json

import pytest

from harness import program


def refusal(cluster, *flags):
    result = cluster.run([program("unql-mediator"), *flags], status=None)
    assert result.status > 0
    return result.stderr


def test_a_state_folder_and_a_port_serve_one_process(cluster):
    mediator = cluster.mediator()
    assert "in use by another process" in refusal(cluster, "--state", mediator.state)
    assert "cannot listen on 127.0.0.1" in refusal(cluster, "--state", "x", "--listen", mediator.address)
    mediator.kill()
    assert mediator.start().query("1") == 1


@pytest.mark.parametrize("name", ["federation.mdb", "tokens.mdb"])
def test_a_newer_or_damaged_store_is_refused_and_left_alone(cluster, name):
    mediator = cluster.mediator()
    mediator.stop()
    path = mediator.state / name
    whole = path.read_bytes()
    for content, words in [(whole.replace(b"format1", b"format9"), "format 9"), (b"junk" * 5000, name),
                           (whole[:9000], "cut short")]:
        path.write_bytes(content)
        assert words in refusal(cluster, "--state", mediator.state, "--listen", "127.0.0.1:0")
        assert path.read_bytes() == content


def test_the_command_line_wins_over_the_configuration(cluster):
    config = cluster.write("etc/mediator.yaml", "log_format: json\nrequire_token: true\nmax_timeout: 5\n")
    mediator = cluster.mediator("--config", config, "--max-timeout", "50")
    mediator.http("GET", "/v1/sites", status=401)
    mediator.token = mediator.admin_token
    assert mediator.query("1", timeout=49) == 1
    assert mediator.url in "".join(json.loads(line)["message"] for line in mediator.log.splitlines())


@pytest.mark.parametrize("config, words", [
    ("state: s\nwrokers: 4", ["m.yaml:2", "workers"]),
    ("state: s\nquery_memory: lots", ["m.yaml:2", "lots"]),
    ("state: s\nheartbeat_interval: 0", ["m.yaml:2", "above 0"]),
    ("state: s\ntls_cert: c.pem", ["--tls-key"]),
    ("state: s\ntls_cert: c.pem\ntls_key: k.pem", ["etc/c.pem", "No such file"]),
    ("workers: 4", ["--state"]),
])
def test_a_wrong_configuration_is_refused_with_its_place(cluster, config, words):
    message = refusal(cluster, "--config", cluster.write("etc/m.yaml", config))
    assert all(word in message for word in words), message
