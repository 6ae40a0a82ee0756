"""The procedures of docs/operations.md."""
import shutil

from harness import Mediator, wait_until
from harness.api import create_view, insert


def test_a_sites_key_is_rotated(cluster):
    mediator = cluster.federation({"a.unql": "{n: 1}"})
    agent = mediator.agents["a"]
    insert(mediator, "a", "db", "{n: 2}")
    create_view(mediator, "numbers", "db.n")
    agent.key_file.unlink()
    agent.restart()
    wait_until(lambda: "key" in mediator.sites()["a"]["reason"], "the old key to be refused")

    mediator.unql("sites", "add", "a", agent.address, "--key-file", agent.key_file, "--force")
    insert(mediator, "a", "db", "{n: 3}")
    assert mediator.query("db.n") == mediator.query("view(numbers)") == [1, 2, 3]


def test_a_running_mediator_is_backed_up_and_restored(cluster):
    mediator = cluster.federation({"a.unql": "{n: 1}"}, ["--require-token"])
    create_view(mediator, "numbers", "db.n")
    backup = cluster.folder / "backup"
    backup.mkdir()
    for path in mediator.state.glob("*.mdb"):
        cluster.run(["mdb_copy", "-n", path, backup / path.name])
    shutil.copy(mediator.state / "admin-token", backup)
    insert(mediator, "a", "db", "{n: 2}")
    mediator.kill()

    restored = Mediator(cluster, "restored", ["--require-token"], state=backup).start()
    restored.token = mediator.token
    wait_until(lambda: restored.query("view(numbers)") == [1, 2], "the view to catch up")
