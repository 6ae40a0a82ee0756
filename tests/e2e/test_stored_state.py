"""State folders that each release wrote must open whole in every later one.

fixtures/state-N.tar.gz holds format N. When a format changes, add an archive and keep the old ones:

    WRITE_STATE=tests/e2e/fixtures/state-2.tar.gz /usr/bin/python3 -m pytest tests/e2e/test_stored_state.py
"""
import os
import pathlib
import tarfile

import pytest

from harness import wait_until

ARCHIVES = sorted((pathlib.Path(__file__).parent / "fixtures").glob("state-*.tar.gz"))
SOURCES = {
    "a.unql": '{app: &app} &app := {name: "app", needs: &lib}',
    "b.unql": '&lib := {name: "lib", needs: &app} &old := {name: "old"}',
}
NEEDED = ["app", "lib", "log", "new"]


def write_state(cluster):
    mediator = cluster.federation(SOURCES)
    mediator.unql("view", "create", "needed", "db.app.needs*.name")
    mediator.unql("view", "create", "total", "count(view(needed))")
    mediator.unql("view", "create", "--virtual", "first", "&app.needs")
    mediator.unql("insert", "a", "&app", '{needs: &log} &log := {name: "log", needs: &old}')
    mediator.unql("replace", "b", "&old", '{name: "new"}')
    token = mediator.unql("token", "create", "dashboard", "--role", "reader").stdout.strip()
    cluster.write("state/reader-token", token)
    for daemon in (mediator, *mediator.agents.values()):
        daemon.stop()


def check_state(cluster):
    sources = {name: cluster.write(name, text) for name, text in SOURCES.items()}
    mediator = cluster.mediator("--require-token")
    mediator.token = (cluster.folder / "state/reader-token").read_text()
    views = {view["name"]: view for view in mediator.http("GET", "/v1/views", status=200).json}
    assert sorted(views) == ["first", "needed", "total"]
    assert views["needed"]["stale"]
    assert mediator.query("view(needed)") == NEEDED
    mediator.http("GET", "/v1/tokens", status=403)

    mediator.token = mediator.admin_token
    assert sorted(mediator.sites()) == ["a", "b"]
    for name, path in sources.items():
        mediator.add(cluster.agent(name.removesuffix(".unql"), path))
    assert mediator.query("db.app.needs*.name") == NEEDED
    assert mediator.query("view(first).name") == ["lib", "log"]
    wait_until(lambda: not any(view["stale"] for view in mediator.http("GET", "/v1/views").json),
               "fresh views")
    assert mediator.query("view(total)") == len(NEEDED)


def archive_state(folder, path):
    def anonymous(entry):
        entry.uid = entry.gid = entry.mtime = 0
        entry.uname = entry.gname = ""
        return None if entry.name.endswith("lock") else entry

    with tarfile.open(path, "w:gz") as archive:
        archive.add(folder, "state", filter=anonymous)


def test_todays_state_opens(cluster):
    write_state(cluster)
    if "WRITE_STATE" in os.environ:
        archive_state(cluster.folder / "state", os.environ["WRITE_STATE"])
    check_state(cluster)


def test_there_is_an_archive():
    assert ARCHIVES


@pytest.mark.parametrize("archive", ARCHIVES, ids=lambda path: path.name)
def test_a_released_state_opens(cluster, archive):
    with tarfile.open(archive) as opened:
        opened.extractall(cluster.folder)
    check_state(cluster)
