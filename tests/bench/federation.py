"""A real mediator, with a real agent for each file, on loopback."""
import contextlib
import dataclasses
import http.client
import json
import os
import pathlib
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from typing import Any

from measuring import BenchError, Settings, check, median_ms
from workload import PREFIXES, Rows, rows_of

PATIENCE_SECONDS = 600

# The large cases measure growth, which the default limits would cut short.
MEDIATOR_FLAGS = ["--query-memory", "16G", "--view-memory", "16G", "--admin-memory", "16G"]
AGENT_FLAGS = ["--writable"]


def socket_listing(ports: Sequence[int]) -> list[str]:
    """The command that shows the kernel's counts for connections to these local ports."""
    return ["ss", "-tinH", *" or ".join(f"sport = :{port}" for port in ports).split()]


def count_socket_bytes(listing: str) -> int:
    return sum(-int(count) if counter == "retrans" else int(count)
               for counter, count in re.findall(r"bytes_(sent|received|retrans):(\d+)", listing))


def kilobytes(stats: Any) -> float:
    return float(stats["bytes_sent"] + stats["bytes_received"]) / 1000


class Daemon:
    def __init__(self, stack: contextlib.ExitStack, program: pathlib.Path, state: pathlib.Path,
                 flags: Sequence[str]) -> None:
        self.state, self.log, self.port = state, state.with_name(f"{state.name}.log"), 0
        reader, writer = os.pipe()
        self.announcement = stack.enter_context(os.fdopen(reader))
        with self.log.open("w") as log:
            self.process = start(stack, [str(program), "--state", str(state), "--listen", "127.0.0.1:0",
                                         "--ready-fd", str(writer), *flags],
                                 pass_fds=[writer], stdout=log, stderr=log)
        os.close(writer)

    def wait_until_ready(self) -> None:
        found = re.search(r":(\d+)/?$", self.announcement.readline())
        if not found:
            raise BenchError(f"{self.state.name} did not start: {self.log.read_text()}")
        self.port = int(found[1])

    def resident_mb(self) -> float:
        """Pages that processes share, such as the libraries', are divided among them."""
        usage = pathlib.Path(f"/proc/{self.process.pid}/smaps_rollup").read_text()
        return int(re.findall(r"^Pss:\s*(\d+)", usage, re.M)[0]) * 1024 / 1e6


def start(stack: contextlib.ExitStack, command: Sequence[str], **options: Any) -> "subprocess.Popen[str]":
    """A process that ends with the stack."""
    process = stack.enter_context(subprocess.Popen(command, text=True, **options))
    stack.callback(process.terminate)
    return process


@dataclasses.dataclass(frozen=True)
class QueryCost:
    ms: float
    kilobytes: float
    kernel_kilobytes: float  # heartbeats included
    round_trips: int


class Federation:
    def __init__(self, stack: contextlib.ExitStack, settings: Settings, files: Sequence[pathlib.Path],
                 round_trip_ms: float) -> None:
        self.settings = settings
        home = pathlib.Path(stack.enter_context(tempfile.TemporaryDirectory(dir=settings.cache)))
        began = time.perf_counter()
        self.agents = [Daemon(stack, settings.programs / "unql-agent", home / path.stem,
                              [*AGENT_FLAGS, str(path)]) for path in files]
        self.mediator = Daemon(stack, settings.programs / "unql-mediator", home / "mediator", MEDIATOR_FLAGS)
        for daemon in (*self.agents, self.mediator):
            daemon.wait_until_ready()
        self.load_seconds = time.perf_counter() - began
        self.connection = http.client.HTTPConnection("127.0.0.1", self.mediator.port, PATIENCE_SECONDS)
        stack.callback(self.connection.close)

        ports = [agent.port for agent in self.agents]
        for agent, port in zip(self.agents, delayed(stack, ports, round_trip_ms) if round_trip_ms else ports):
            self.call("POST", "/v1/sites", name=agent.state.name, address=f"127.0.0.1:{port}",
                      key=(agent.state / "key").read_text())
        self.link_seconds = time.perf_counter() - began - self.load_seconds
        self.link_kilobytes = self.kernel_kilobytes()

    def kernel_kilobytes(self) -> float:
        ports = [agent.port for agent in self.agents]
        return count_socket_bytes(subprocess.check_output(socket_listing(ports), text=True)) / 1000

    def call(self, method: str, path: str, **fields: object) -> tuple[bytes, Any]:
        """The reply's body, and its statistics if it has any."""
        body = json.dumps({"timeout": PATIENCE_SECONDS, **fields}).encode()
        try:
            self.connection.request(method, path, body, {"Content-Type": "application/json"})
            response = self.connection.getresponse()
            reply = response.read()
        except (OSError, http.client.HTTPException) as error:
            raise BenchError(f"{path}: {error!r}\n{self.mediator.log.read_text()[-2000:]}") from error
        if response.status != 200:
            raise BenchError(f"{path} gave {response.status}: {reply[:1000]!r}")
        return reply, json.loads(response.getheader("Unql-Stats", "{}"))

    def query(self, text: str, strategy: str = "auto") -> tuple[bytes, Any]:
        return self.call("POST", "/v1/query", query=PREFIXES + text, strategy=strategy, no_cache=True)

    def measure(self, text: str, expected: Rows, strategy: str = "auto", runs: int = 0) -> QueryCost:
        """One run to check the answer, then the median of the others, which must give the same bytes."""
        self.connection.close()  # It may have been idle for too long.
        first, stats = self.query(text, strategy)
        check(text, rows_of(json.loads(first)), expected)
        runs = runs or self.settings.runs
        replies = []
        before = self.kernel_kilobytes()
        ms = median_ms(lambda: replies.append(self.query(text, strategy)), runs)
        moved = self.kernel_kilobytes() - before
        for reply, stats in replies:
            check(f"a repeat of {text}", reply, first)
        return QueryCost(ms, kilobytes(stats), moved / runs, stats["round_trips"])


def delayed(stack: contextlib.ExitStack, ports: Sequence[int], round_trip_ms: float) -> list[int]:
    """Ports that lead to these, with a delay."""
    script = pathlib.Path(__file__).with_name("delay_proxy.py")
    proxy = start(stack, [sys.executable, str(script), str(round_trip_ms), *map(str, ports)],
                  stdout=subprocess.PIPE)
    assert proxy.stdout
    return [int(port) for port in proxy.stdout.readline().split()]


@contextlib.contextmanager
def federation_of(settings: Settings, files: Sequence[pathlib.Path],
                  round_trip_ms: float = 0) -> Iterator[Federation]:
    with contextlib.ExitStack() as stack:
        yield Federation(stack, settings, files, round_trip_ms)
