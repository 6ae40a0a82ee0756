"""Acknowledged updates outlive crashes, lost replies and a full disk, and none is half applied."""
import concurrent.futures
import http.client
import itertools
import resource
import threading

from harness import wait_until

UNLIMITED = resource.RLIM_INFINITY


def insert(mediator, marker, tree):
    return mediator.http("POST", "/v1/sites/a/updates", {"action": "insert", "marker": marker, "tree": tree})


def stream(mediator, acknowledged, stop):
    for number in itertools.count():
        if stop.is_set():
            return
        try:
            tree = f"{{left: {number}, entry: &e{number}}} &e{number} := {{right: {number}}}"
            if insert(mediator, "&log", tree).status == 200:
                acknowledged.append(number)
                continue
        except (OSError, http.client.HTTPException):
            pass
        stop.wait(0.02)


def test_no_acknowledged_update_is_lost_to_kill_9(ring):
    acknowledged, stop = [], threading.Event()
    with concurrent.futures.ThreadPoolExecutor() as pool:
        writer = pool.submit(stream, ring.mediator, acknowledged, stop)
        try:
            for victims in ([ring.a], [ring.mediator], [ring.a, ring.mediator], [ring.a], []):
                enough = len(acknowledged) + 8
                wait_until(lambda: len(acknowledged) >= enough, "more updates")
                for victim in victims:
                    victim.kill()
                for victim in victims:
                    victim.start()
        finally:
            stop.set()
        writer.result()
    ring.wait_for_answer()
    left = ring.ask("[&log.left]").json
    assert set(acknowledged) <= set(left)
    assert ring.ask("[&log.entry.right]").json == left


def test_an_update_whose_reply_is_lost_applies_once(ring):
    update = {"action": "replace", "marker": "&note", "tree": "1", "id": "first"}
    trap = ring.relay.trap(on_reply=True)
    trap.release(lambda message: None)
    ring.mediator.http("POST", "/v1/sites/b/updates", update)
    ring.wait_for_answer()
    ring.mediator.unql("replace", "b", "&note", "2")
    ring.mediator.http("POST", "/v1/sites/b/updates", update, status=200)
    assert ring.ask("&note").json == 2


def limit_files(daemon, size):
    """With a small size, every write to its state fails, as on a full disk."""
    resource.prlimit(daemon.pid, resource.RLIMIT_FSIZE, (size, UNLIMITED))


def test_an_agent_with_a_full_disk_refuses_updates_and_goes_on_answering(ring):
    assert insert(ring.mediator, "&disk", "1").status == 200
    limit_files(ring.a, 4096)
    refused = insert(ring.mediator, "&disk", "2")
    assert refused.json["code"] == "storage", refused.text
    assert ring.ask("&disk").json == 1
    limit_files(ring.a, UNLIMITED)
    assert insert(ring.mediator, "&disk", "3").status == 200
    ring.a.restart()
    ring.wait_for_answer()
    assert ring.ask("&disk").json == [1, 3]


def test_a_mediator_with_a_full_disk_refuses_a_site_and_goes_on_answering(cluster, ring):
    agent = cluster.agent("d", cluster.write("d.json", "4"))
    add = ["sites", "add", "d", agent.address, "--key-file", agent.key_file]
    limit_files(ring.mediator, 4096)
    ring.mediator.unql(*add, status=5)
    assert "d" not in ring.mediator.sites()
    ring.wait_for_answer()
    limit_files(ring.mediator, UNLIMITED)
    ring.mediator.unql(*add)
    assert ring.ask("db.d").json == 4
