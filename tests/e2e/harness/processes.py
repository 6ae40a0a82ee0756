"""Child processes whose output is kept, and that are checked when a test ends."""
import dataclasses
import json
import os
import pathlib
import re
import signal
import socket
import subprocess
import threading
import time

ROOT = pathlib.Path(__file__).resolve().parents[3]

# Seconds to wait for anything. Only a failing test waits this long.
PATIENCE = 60

SANITIZER_REPORT = re.compile(r"(ERROR|WARNING|SUMMARY): \w+Sanitizer|:\d+:\d+: runtime error: ")
CRASHES = {-signal.SIGSEGV, -signal.SIGABRT, -signal.SIGBUS, -signal.SIGFPE, -signal.SIGILL}


def program(name):
    """The path of one of the programs under test."""
    return str(pathlib.Path(os.environ.get("UNQL_BIN", ROOT / "build/asan/bin")).resolve() / name)


def wait_until(condition, what="the condition", timeout=PATIENCE):
    """Polls until `condition()` is true, and returns its value."""
    deadline = time.monotonic() + timeout
    pause = 0.01
    while not (value := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        time.sleep(pause)
        pause = min(pause * 1.5, 0.2)
    return value


def free_port():
    """A loopback port on which nothing listens."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@dataclasses.dataclass
class Result:
    status: int
    stdout: str
    stderr: str

    @property
    def json(self):
        return json.loads(self.stdout)

    @property
    def rows(self):
        return [json.loads(line) for line in self.stdout.splitlines()]

    @property
    def stats(self):
        return json.loads(self.stderr.splitlines()[-1])


class Process:
    """A child in a session of its own, so that all it starts can be found. Its output goes to files."""

    def __init__(self, command, stem, **popen):
        self.command = [str(word) for word in command]
        self._stdout, self._stderr = pathlib.Path(f"{stem}.out"), pathlib.Path(f"{stem}.err")
        # The signal comes when the starting thread ends, so other threads go without it.
        in_main_thread = threading.current_thread() is threading.main_thread()
        guard = ["setpriv", "--pdeathsig", "KILL"] if in_main_thread else []
        with self._stdout.open("wb") as stdout, self._stderr.open("wb") as stderr:
            popen = {"stdin": subprocess.DEVNULL, "stdout": stdout, "stderr": stderr, **popen}
            self.popen = subprocess.Popen(guard + self.command, start_new_session=True, **popen)
        self.pid = self.popen.pid

    @property
    def stdout(self):
        return self._stdout.read_bytes().decode(errors="replace")

    @property
    def stderr(self):
        return self._stderr.read_bytes().decode(errors="replace")

    @property
    def running(self):
        return self.popen.poll() is None

    def signal(self, number):
        self.popen.send_signal(number)

    def wait(self, status=None, timeout=PATIENCE):
        """Waits for the end. Checks the exit status unless `status` is None."""
        self.popen.wait(timeout)
        result = Result(self.popen.returncode, self.stdout, self.stderr)
        assert status is None or result.status == status, \
            f"{self.command} exited with {result.status}, not {status}:\n{result.stderr}"
        return result

    def terminate(self):
        # SIGCONT to a process that is already exiting hangs LeakSanitizer, so only a stopped one gets it.
        if self.running and state_of(self.pid) == "T":
            self.signal(signal.SIGCONT)
        self.signal(signal.SIGTERM)

    def family(self):
        """The ids of the living processes in its session."""
        return members_of_sessions({self.pid})

    def fault(self):
        """What went wrong inside it, or None."""
        if SANITIZER_REPORT.search(self.stderr) or self.popen.returncode in CRASHES:
            return f"{self.command} failed with {self.popen.returncode}:\n{self.stderr[-8000:]}"
        return None


def state_of(pid):
    return pathlib.Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0]


def members_of_sessions(sessions):
    members = []
    for pid in (int(name) for name in os.listdir("/proc") if name.isdigit()):
        try:
            if os.getsid(pid) not in sessions:
                continue
            if state_of(pid) != "Z":
                members.append(pid)
        except OSError:
            continue
    return members
