"""How unql-agent starts, and why it does not."""
import json
import shlex
import stat

from harness import program


def start(cluster, *words, status, listen="127.0.0.1:0", state="elsewhere"):
    return cluster.run([program("unql-agent"), "--state", state, "--listen", listen, *words], status=status)


def test_the_key_is_made_once_and_kept_private(cluster):
    agent = cluster.agent("a")
    key = agent.key_file.read_text()
    assert stat.S_IMODE(agent.key_file.stat().st_mode) == 0o600
    assert agent.restart().key_file.read_text() == key


def test_the_logged_command_registers_the_site(cluster):
    agent = cluster.agent("a", cluster.write("a.json", "7"), state=cluster.folder / "Ann's shop")
    line = next(line for line in agent.log.splitlines() if "unql sites add" in line)
    mediator = cluster.mediator()
    mediator.unql(*shlex.split(line[line.index("sites add"):]))
    assert mediator.query("db.a") == 7


def test_a_bad_source_exits_with_its_name_and_line(cluster):
    result = start(cluster, cluster.write("bad.json", '{\n"a": tru}'), status=3)
    assert "bad.json:2" in result.stderr


def test_sources_past_the_memory_limit_are_refused(cluster):
    source = cluster.write("big.json", json.dumps([f"text {n}" for n in range(100_000)]))
    assert "--load-memory" in start(cluster, source, "--load-memory", "1M", status=5).stderr


def test_a_state_folder_or_a_port_in_use_is_refused(cluster):
    agent = cluster.agent("a")
    assert "in use by another process" in start(cluster, state=agent.state, status=5).stderr
    assert "already in use" in start(cluster, listen=agent.address, status=2).stderr


def test_a_damaged_key_is_refused_and_left_alone(cluster):
    key = cluster.write("elsewhere/key", "short")
    assert "64 hexadecimal digits" in start(cluster, status=2).stderr
    assert key.read_text() == "short"


def test_options_come_from_the_configuration_and_the_line_wins(cluster):
    cluster.write("etc/a.json", "1")
    cluster.write("etc/site.yaml", "log_format: json\nlisten: nowhere\nsources:\n  - path: a.json\n")
    agent = cluster.agent("a", "--config", "etc/site.yaml")
    events = [json.loads(line) for line in agent.log.splitlines()]
    assert any(agent.address in event["message"] for event in events)


def test_a_misspelt_key_in_the_configuration_gets_a_suggestion(cluster):
    config = cluster.write("site.yaml", "sources: []\nwritible: true\n")
    result = start(cluster, "--config", config, status=2)
    assert "site.yaml:2" in result.stderr and "writable" in result.stderr
