"""The programs under the long run, and what they hold."""
import dataclasses
import http.client
import json
import os
import pathlib
import subprocess
from typing import Any

MEDIATOR_PORT, AGENT_PORT = 7410, 7411


class Daemon:
    def __init__(self, name: str, command: list[str], folder: pathlib.Path) -> None:
        self.name, self.state, self.log = name, folder / name, folder / f"{name}.log"
        self.command = ["setpriv", "--pdeathsig", "KILL", *command, "--state", str(self.state)]
        self.start()

    def start(self) -> None:
        reader, writer = os.pipe()
        with self.log.open("a") as log:
            self.process = subprocess.Popen([*self.command, "--ready-fd", str(writer)], stderr=log,
                                            pass_fds=[writer])
        os.close(writer)
        with os.fdopen(reader) as ready:
            if not ready.readline():
                raise SystemExit(f"{self.name} did not start: see {self.log}")

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()

    def stop(self) -> int:
        self.process.terminate()
        return self.process.wait(60)

    def megabytes(self) -> float:
        pages = int(pathlib.Path(f"/proc/{self.process.pid}/statm").read_text().split()[1])
        return pages * os.sysconf("SC_PAGESIZE") / 1e6

    def descriptors(self) -> int:
        return len(os.listdir(f"/proc/{self.process.pid}/fd"))


@dataclasses.dataclass
class Reply:
    status: int
    body: Any
    missing_sites: list[str]


class Client:
    def __init__(self) -> None:
        self.connection = http.client.HTTPConnection("127.0.0.1", MEDIATOR_PORT, timeout=120)

    def call(self, method: str, path: str, body: object = None) -> Reply:
        self.connection.request(method, path, None if body is None else json.dumps(body).encode(),
                                {"Content-Type": "application/json"})
        response = self.connection.getresponse()
        stats = json.loads(response.headers.get("Unql-Stats", "{}"))
        return Reply(response.status, json.loads(response.read()), stats.get("missing_sites", []))
