"""Everything that one test starts, in one folder."""
import contextlib
import itertools
import os
import signal
import subprocess

from .daemons import Agent, Mediator
from .processes import PATIENCE, ROOT, Process, members_of_sessions, program, wait_until
from .terminal import Terminal

INHERITED = ("PATH", "LD_LIBRARY_PATH")


class Cluster:
    def __init__(self, folder):
        self.folder = folder
        self.processes = []
        self._numbers = itertools.count()
        self._logs = folder / ".logs"
        self._logs.mkdir(parents=True)
        reports = f"log_path={self._logs}/sanitizer"
        self.env = {name: os.environ[name] for name in INHERITED if name in os.environ}
        self.env.update(HOME=str(folder), LANG="C.UTF-8", TERM="xterm", ASAN_OPTIONS=reports,
                        TSAN_OPTIONS=reports, UBSAN_OPTIONS=f"print_stacktrace=1:{reports}",
                        LSAN_OPTIONS=f"print_suppressions=0:suppressions={ROOT}/tests/e2e/harness/leaks.txt")

    def write(self, name, content):
        """Puts a file in the test's folder, by rename, and returns its path."""
        path, draft = self.folder / name, self._logs / f"draft-{next(self._numbers)}"
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
        return draft.replace(path)

    def spawn(self, command, env=None, **popen):
        """Starts any command in the test's folder. A variable that is None in `env` is left unset."""
        variables = {name: str(value) for name, value in {**self.env, **(env or {})}.items()
                     if value is not None}
        popen.setdefault("cwd", self.folder)
        process = Process(command, self._logs / str(next(self._numbers)), env=variables, **popen)
        self.processes.append(process)
        return process

    def run(self, command, stdin=None, status=0, timeout=PATIENCE, **keywords):
        """Runs any command to its end. Checks the exit status unless `status` is None."""
        with self.write(f".logs/input-{next(self._numbers)}", stdin or "").open("rb") as stream:
            return self.spawn(command, stdin=stream, **keywords).wait(status, timeout)

    def unql(self, *arguments, **keywords):
        return self.run([program("unql"), *arguments], **keywords)

    def spawn_unql(self, *arguments, **keywords):
        return self.spawn([program("unql"), *arguments], **keywords)

    def mediator(self, *flags, name="mediator", **keywords):
        return Mediator(self, name, flags, **keywords).start()

    def agent(self, name, *sources_and_flags, **keywords):
        return Agent(self, name, sources_and_flags, **keywords).start()

    def federation(self, files, mediator_flags=(), agent_flags=()):
        """A mediator with a writable, linked site for each of {file name: content}, named by its stem."""
        paths = [self.write(name, content) for name, content in files.items()]
        agents = [Agent(self, path.name.partition(".")[0], [path, "--writable", *agent_flags]).launch()
                  for path in paths]
        mediator = self.mediator(*mediator_flags)
        if "--require-token" in mediator_flags:
            mediator.token = mediator.admin_token
        for agent in agents:
            mediator.add(agent.wait_ready())
        return mediator

    def up(self, folder, *flags, **keywords):
        """Runs `unql up` until it is ready. The result talks to its mediator; its `process` is `unql up`."""
        mediator = Mediator(self, "up", [])
        process = mediator.process = self.spawn_unql("up", folder, "--port", 0, *flags, **keywords)
        wait_until(lambda: "\n" in process.stdout or not process.running, "`unql up` to be ready")
        assert process.stdout.startswith("ready "), process.stderr
        mediator.announced = process.stdout.split()[1]
        return mediator

    def terminal(self, *arguments, **keywords):
        """Starts `unql` on a pseudo-terminal."""
        return Terminal(self, [program("unql"), *arguments], **keywords)

    def close(self):
        """Stops everything. Fails on a crash, a sanitizer's report, or a process that would not end."""
        faults = self._stop_children() + self._stop_strays()
        faults += [fault for process in self.processes if (fault := process.fault())]
        faults += [report.read_text(errors="replace") for report in self._logs.glob("sanitizer.*")]
        assert not faults, "\n".join(faults)

    def _stop_children(self):
        faults = []
        for process in self.processes:
            process.terminate()
        for process in self.processes:
            try:
                process.popen.wait(PATIENCE)
            except subprocess.TimeoutExpired:
                process.popen.kill()
                faults.append(f"{process.command} ignored SIGTERM:\n{process.wait().stderr}")
        return faults

    def _stop_strays(self):
        sessions = {process.pid for process in self.processes}
        with contextlib.suppress(AssertionError):
            wait_until(lambda: not members_of_sessions(sessions), timeout=15)
        strays = members_of_sessions(sessions)
        for pid in strays:
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        return [f"process {pid} was left behind" for pid in strays]
