"""An agent follows its files."""
import os
import signal

from harness import wait_until


def wait_for(mediator, query, answer):
    wait_until(lambda: mediator.query(query) == answer, f"{query} to be {answer}")


def serve(cluster, *sources):
    mediator, agent = cluster.mediator("--heartbeat-interval", "0.1"), cluster.agent("a", *sources)
    mediator.add(agent)
    return mediator, agent


def test_a_file_is_followed_through_renames_and_rewrites(cluster):
    path = cluster.write("a.json", "1")
    mediator, agent = serve(cluster, path)
    cluster.write("a.json", "2")
    wait_for(mediator, "db.a", 2)
    path.write_text("3")
    wait_for(mediator, "db.a", 3)
    assert agent.process.family() == [agent.pid]


def test_a_broken_or_missing_file_leaves_the_old_data_and_shows_as_an_error(cluster):
    path = cluster.write("a.json", '{"n": 1}')
    mediator, agent = serve(cluster, path)
    path.write_text('{\n"n": [2,')
    wait_until(lambda: "a.json:2" in (mediator.sites()["a"]["load_error"] or ""), "the error")
    assert "a.json" in mediator.unql("sites").stdout
    assert mediator.query("db.a.n") == 1
    path.unlink()
    agent.wait_for_log("No such file")
    assert mediator.query("db.a.n") == 1
    cluster.write("a.json", '{"n": 3}')
    wait_for(mediator, "db.a.n", 3)
    wait_until(lambda: not mediator.sites()["a"]["load_error"], "the error to clear")


def test_a_folder_is_followed_at_any_depth(cluster):
    cluster.write("data/one.json", "1")
    mediator, _ = serve(cluster, "data")
    cluster.write("data/new/deep/two.json", "2")
    wait_for(mediator, "db", {"one": 1, "two": 2})
    (cluster.folder / "data/one.json").unlink()
    wait_for(mediator, "db", {"two": 2})


def test_a_swapped_symbolic_link_is_followed(cluster):
    cluster.write("v1/a.json", "1")
    cluster.write("v2/a.json", "2")
    for link, target in (("current", "v1"), ("next", "v2"), ("a.json", "current/a.json")):
        os.symlink(target, cluster.folder / link)
    mediator, _ = serve(cluster, "a.json")
    os.replace(cluster.folder / "next", cluster.folder / "current")
    wait_for(mediator, "db.a", 2)


def test_a_change_to_the_configuration_changes_the_sources(cluster):
    cluster.write("a.json", "1")
    cluster.write("site.yaml", "sources: [{path: a.json}]")
    mediator, _ = serve(cluster, "--config", "site.yaml")
    cluster.write("site.yaml", "sources: [{path: a.json, as: renamed}]")
    wait_for(mediator, "db", {"renamed": 1})


def test_new_links_between_sites_are_found(cluster, own_ring):
    cluster.write("b.unql", '&b1 := {name: "b1", next: &c1}')
    wait_for(own_ring.mediator, "&a1.next*.name", ["a1", "b1", "c1"])


def test_sighup_reloads_and_unchanged_data_keeps_its_version(cluster):
    mediator, agent = serve(cluster, cluster.write("a.json", "1"))
    before = mediator.sites()["a"]["version"]
    agent.signal(signal.SIGHUP)
    agent.wait_for_log("reloaded")
    assert mediator.query("db.a") == 1
    assert mediator.sites()["a"]["version"] == before


def test_a_parser_that_dies_is_only_a_load_error(cluster):
    mediator, agent = serve(cluster, cluster.write("a.json", "1"))
    cluster.write("a.json", "[" + "1.5," * 3_000_000 + "1]")
    child = wait_until(lambda: set(agent.process.family()) - {agent.pid}, "the parser").pop()
    os.kill(child, signal.SIGKILL)
    wait_until(lambda: "signal" in (mediator.sites()["a"]["load_error"] or ""), "the error")
    assert mediator.query("db.a") == 1
