"""The commands that talk to a mediator."""
import json
import signal

import pytest

from harness import wait_until

FILES = {"a.unql": '{start: &a} &a := {name: "A", next: &b, lost: &nowhere}',
         "b.unql": '&b := {name: "B", next: &a}'}
NAMES = "db.start.next*.name"


@pytest.fixture(scope="module")
def shared(module_cluster):
    return module_cluster.federation(FILES)


def test_query_passes_its_options_on(shared):
    result = shared.unql("query", "&$who.next.name union $big", "--arg", "who=a", "--format", "jsonl",
                         "--argjson", "big=9007199254740993", "--no-cache", "--stats")
    assert "9007199254740993" in result.stdout and '"B"' in result.stdout
    assert result.stats["bytes_received"] > 0 and result.stats["missing_sites"] == []
    assert shared.unql("query", NAMES, "--max-bytes", "10", "--no-cache", status=5).stdout == ""


def test_query_shows_the_mediator_s_hints_and_errors(shared):
    assert "name" in shared.unql("query", "db.start.nmae").stderr
    assert "absent" in shared.unql("query", "view(absent)", status=2).stderr


def test_explain_shows_the_form_the_sites_and_the_rounds(shared):
    assert "Sites: a, b" in shared.unql("explain", NAMES).stdout
    assert "bytes received" in shared.unql("explain", NAMES, "--analyze").stdout
    assert shared.unql("explain", NAMES, "--format", "json").json["form"] == "direct"


def test_sites_and_links_are_listed(shared):
    rows = [line.split() for line in shared.unql("sites").stdout.splitlines()]
    assert ["b", shared.agents["b"].address, "up"] in [row[:3] for row in rows]
    assert [site["name"] for site in shared.unql("sites", "--format", "json").json] == ["a", "b"]
    assert "&nowhere  mentioned by a" in shared.unql("links").stdout
    assert shared.unql("links", "--format", "json").json["dangling_count"] == 1


def test_sites_are_added_and_removed_and_outages_are_named(cluster):
    mediator = cluster.federation({"a.unql": FILES["a.unql"]})
    agent = cluster.agent("branch", cluster.write("b.unql", FILES["b.unql"]))
    for _ in range(2):
        mediator.unql("sites", "add", "branch", agent.address, "--key-file", agent.key_file)
    assert mediator.unql("query", NAMES).json == ["A", "B"]
    assert "writable" in mediator.unql("insert", "branch", "db", "{x: 1}", status=5).stderr
    agent.kill()
    mediator.wait_for_state("branch", "down")
    assert "branch is down: " in mediator.unql("sites").stdout
    assert "branch" in mediator.unql("query", NAMES, status=4).stderr
    partial = mediator.unql("query", NAMES, "--allow-partial", "--stats")
    assert partial.json == "A" and "warning:" in partial.stderr
    assert partial.stats["missing_sites"] == ["branch"]
    mediator.unql("sites", "remove", "branch")
    assert mediator.unql("query", NAMES).json == "A"
    mediator.unql("sites", "remove", "branch", status=2)


def test_updates_reach_views_and_their_watchers(cluster):
    mediator = cluster.federation(FILES)
    mediator.unql("view", "create", "names", NAMES)
    watcher = mediator.spawn_unql("view", "watch", "names")
    wait_until(lambda: "watching" in watcher.stderr)
    assert mediator.unql("insert", "b", "&b", '{name: "C"}', "--stats").stats["bytes_sent"] > 0
    wait_until(lambda: '"C"' in watcher.stdout)
    mediator.unql("replace", "b", "&b", "-f", "-", stdin='{name: "C"}')
    wait_until(lambda: '"B"' in watcher.stdout)
    assert mediator.unql("query", "view(names)").json == ["A", "C"]
    assert "fresh" in mediator.unql("view", "list").stdout
    mediator.unql("view", "drop", "names")
    changes = [(change["added"], change["removed"]) for change in watcher.wait(status=0).rows]
    assert changes == [(["C"], []), ([], ["B"])]
    assert mediator.unql("view", "list", "--format", "json").json == []


def test_tokens_are_created_used_and_revoked(cluster):
    mediator = cluster.federation({"a.unql": "{a: 1}"}, mediator_flags=["--require-token"])
    secret = mediator.unql("token", "create", "viewer", "--role", "reader").stdout
    as_viewer = ["--token-file", cluster.write("token", secret)]
    assert mediator.unql("query", "db.a", *as_viewer).json == 1
    mediator.unql("insert", "a", "db", "{a: 2}", *as_viewer, status=5)
    listing = mediator.unql("token", "list").stdout
    assert "viewer" in listing and secret.strip() not in listing
    mediator.unql("token", "revoke", "viewer")
    mediator.unql("query", "db.a", *as_viewer, status=5)
    assert "--token-file" in mediator.unql("query", "db.a", env={"UNQL_TOKEN": None}, status=5).stderr


def test_ctrl_c_cancels_the_query(cluster):
    mediator = cluster.federation({"n.json": json.dumps(list(range(2000)))})
    endless = "count(select 1 where $a in db.n[], $b in db.n[], $c in db.n[], $a * $b * $c < 0)"
    client = mediator.spawn_unql("query", endless, "--timeout", "600")
    wait_until(lambda: mediator.http("GET", "/v1/queries").json, "the query to start")
    client.signal(signal.SIGINT)
    client.wait(status=-signal.SIGINT)
    wait_until(lambda: not mediator.http("GET", "/v1/queries").json, "the query to stop")
