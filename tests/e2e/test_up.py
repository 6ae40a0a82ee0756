"""`unql up` starts a federation, and leaves nothing behind."""
import os
import pathlib
import signal
import socket

import pytest

from harness import program, wait_until

UNQL = program("unql")


@pytest.fixture(autouse=True)
def temporary(cluster):
    cluster.write("data/a.unql", '{start: &a} &a := {name: "A", next: &b}')
    cluster.write("data/b.unql", '&b := {name: "B", next: &a}')
    folder = cluster.folder / "temporary"
    folder.mkdir()
    cluster.env["TMPDIR"] = str(folder)
    yield folder
    wait_until(lambda: not list(folder.iterdir()), "the temporary folder to go")


def member(process, word):
    return next(pid for pid in process.family()
                if word.encode() in pathlib.Path(f"/proc/{pid}/cmdline").read_bytes())


def test_a_command_runs_against_the_federation(cluster):
    process = cluster.spawn_unql("up", "data", "--", UNQL, "query", "db.start.next*.name", "--stats",
                                 "--strategy", "decompose", env={"UNQL_TOKEN": "for-another-mediator"})
    result = process.wait(status=0)
    assert result.json == ["A", "B"]
    assert result.stats["round_trips"] <= 2 and set(result.stats["sites"]) == {"a", "b"}
    assert result.stderr.startswith("ready http://127.0.0.1:") and result.stderr.count("\n") == 2
    assert process.family() == []


def test_the_status_is_the_command_s_and_its_children_end_too(cluster):
    process = cluster.spawn_unql("up", "data", "--", "sh", "-c", "sleep 600 & exit 7")
    process.wait(status=7)
    assert process.family() == []
    assert "cannot run" in cluster.unql("up", "data", "--", "./absent", status=127).stderr


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_stops_it_quietly(cluster, number):
    process = cluster.up("data").process
    process.signal(number)
    assert process.wait(status=0).stderr == ""
    assert process.family() == []


@pytest.mark.parametrize("kill", [os.kill, os.killpg])
def test_kill_9_leaves_nothing_behind(cluster, kill):
    process = cluster.spawn_unql("up", "data", "--", "sh", "-c", "sleep 600 & echo started; wait")
    wait_until(lambda: "started" in process.stdout)
    kill(process.pid, signal.SIGKILL)
    wait_until(lambda: not process.family(), "every process to end")


def test_it_outlives_an_agent_but_not_its_mediator(cluster):
    mediator = cluster.up("data")
    os.kill(member(mediator.process, "sites/b"), signal.SIGKILL)
    mediator.wait_for_state("b", "down")
    assert "agent of site b has ended" in mediator.log
    os.kill(member(mediator.process, "unql-mediator"), signal.SIGKILL)
    mediator.process.wait(status=4)


def test_bad_data_stops_it_with_the_file_and_line(cluster, unql):
    cluster.write("data/c.json", '{"a":\n}')
    result = unql("up", "data", "--", "echo", "ran", status=3)
    assert "c.json:2" in result.stderr and result.stdout == ""


def test_a_taken_port_is_named(unql):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "--port" in unql("up", "data", "--port", taken.getsockname()[1], status=2).stderr


def test_link_flags_and_warnings_reach_through(cluster, unql):
    cluster.write("shop/orders.csv", "item,buyer\ntea,7\n")
    cluster.write("shop/people.json", '[{"id": 7, "name": "Ann"}]')
    cluster.write("shop/notes.pdf", "%PDF")
    result = unql("up", "shop", "--id", "id", "--ref", "buyer", "--", UNQL, "query", "db.orders[].buyer.name")
    assert result.json == "Ann"
    assert "notes.pdf" in result.stderr


def test_state_keeps_updates_and_views_and_follows_the_folder(cluster):
    first = cluster.up("data", "--state", "data/state")
    first.unql("view", "create", "names", "db.start.next*.name")
    first.unql("insert", "a", "&a", '{name: "A2"}')
    first.stop()
    again = cluster.unql("up", "data", "--state", "data/state", "--", UNQL, "query", "view(names)")
    assert again.json == ["A", "A2", "B"] and "warning" not in again.stderr
    (cluster.folder / "data/b.unql").rename(cluster.folder / "data/c.unql")
    second = cluster.up("data", "--state", "data/state")
    assert set(second.sites()) == {"a", "c"}
    assert second.query("view(names)") == ["A", "A2", "B"]
