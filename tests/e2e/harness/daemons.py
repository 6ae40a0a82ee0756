"""A mediator or an agent as a real process on a loopback port."""
import dataclasses
import http.client
import json as jsonlib
import os
import select
import signal
import ssl
import urllib.parse

from .processes import PATIENCE, program, state_of, wait_until


@dataclasses.dataclass
class Reply:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def text(self):
        return self.body.decode()

    @property
    def json(self):
        return jsonlib.loads(self.body)


class Daemon:
    """Keeps its state folder and its port across restarts. Change `flags` before a start if need be."""

    PROGRAM = ""

    def __init__(self, cluster, name, flags, state=None, env=None, wrapper=()):
        self.cluster, self.name, self.flags, self.env, self.wrapper = cluster, name, list(flags), env, wrapper
        self.state = state or cluster.folder / "state" / name
        self.state.parent.mkdir(parents=True, exist_ok=True)
        self.address = "127.0.0.1:0"
        self.process = None
        self.announced = ""
        self._ready = None

    def launch(self):
        """Starts it without waiting, so that several can start at once. Follow with wait_ready()."""
        self._ready, writer = os.pipe()
        command = [*self.wrapper, program(self.PROGRAM), "--state", self.state, "--listen", self.address,
                   "--ready-fd", writer, *self.flags]
        self.process = self.cluster.spawn(command, env=self.env, pass_fds=[writer])
        os.close(writer)
        return self

    def wait_ready(self):
        with os.fdopen(self._ready) as ready:
            spoke = select.select([ready], [], [], PATIENCE)[0]
            self.announced = ready.readline().strip() if spoke else ""
        assert self.announced, f"{self.name} did not start:\n{self.log}"
        self.address = self.announced.rpartition("//")[2].rstrip("/")
        return self

    def start(self):
        return self.launch().wait_ready()

    def stop(self):
        """SIGTERM, which must end it with status 0."""
        self.process.terminate()
        self.process.wait(status=0)

    def kill(self):
        self.signal(signal.SIGKILL)
        self.process.wait()

    def restart(self):
        if self.process.running:
            self.stop()
        return self.start()

    def freeze(self):
        self.signal(signal.SIGSTOP)
        wait_until(lambda: state_of(self.pid) == "T", f"{self.name} to stop")

    def thaw(self):
        self.signal(signal.SIGCONT)

    def signal(self, number):
        self.process.signal(number)

    @property
    def pid(self):
        return self.process.pid

    @property
    def port(self):
        return int(self.address.rpartition(":")[2])

    @property
    def log(self):
        """The standard error of its latest start."""
        return self.process.stderr

    def wait_for_log(self, text):
        wait_until(lambda: text in self.log, f"{text!r} in the log of {self.name}")


class Agent(Daemon):
    PROGRAM = "unql-agent"

    @property
    def key_file(self):
        return self.state / "key"


class Mediator(Daemon):
    """Set `token` and `ca_file` to have every call use them."""

    PROGRAM = "unql-mediator"

    def __init__(self, *arguments, **keywords):
        super().__init__(*arguments, **keywords)
        self.agents = {}
        self.token = self.ca_file = None

    @property
    def url(self):
        return self.announced.rstrip("/")

    @property
    def admin_token(self):
        return (self.state / "admin-token").read_text().strip()

    def connect(self):
        """An http.client connection, for streams and for requests that are cut short."""
        url = urllib.parse.urlsplit(self.url)
        if url.scheme == "https":
            context = ssl.create_default_context(cafile=self.ca_file)
            return http.client.HTTPSConnection(url.hostname, url.port, timeout=PATIENCE, context=context)
        return http.client.HTTPConnection(url.hostname, url.port, timeout=PATIENCE)

    def http(self, method, path, json=None, body=None, headers=None, token=None, status=None):
        """One request. Checks the reply's status unless `status` is None."""
        sent = {}
        if json is not None:
            body = jsonlib.dumps(json).encode()
            sent["Content-Type"] = "application/json"
        if token or self.token:
            sent["Authorization"] = f"Bearer {token or self.token}"
        connection = self.connect()
        try:
            connection.request(method, path, body, {**sent, **(headers or {})})
            response = connection.getresponse()
            reply = Reply(response.status, response.headers, response.read())
        finally:
            connection.close()
        assert status is None or reply.status == status, f"{method} {path}: {reply.status} {reply.body!r}"
        return reply

    def query(self, query, **fields):
        """The JSON answer of POST /v1/query, which must succeed."""
        return self.http("POST", "/v1/query", {"query": query, **fields}, status=200).json

    def add(self, agent, **fields):
        site = {"name": agent.name, "address": agent.address, "key": agent.key_file.read_text(), **fields}
        self.http("POST", "/v1/sites", site, status=200)
        self.agents[agent.name] = agent

    def sites(self):
        """What GET /v1/sites says, by name."""
        return {site["name"]: site for site in self.http("GET", "/v1/sites", status=200).json}

    def wait_for_state(self, name, state):
        wait_until(lambda: self.sites()[name]["state"] == state, f"{name} to be {state}")

    def unql(self, *arguments, env=None, **keywords):
        """Runs `unql` against this mediator."""
        return self.cluster.unql(*self._client_flags(), *arguments, env=self._client_env(env), **keywords)

    def spawn_unql(self, *arguments, env=None, **keywords):
        return self.cluster.spawn_unql(*self._client_flags(), *arguments, env=self._client_env(env),
                                       **keywords)

    def _client_flags(self):
        return ["--ca-file", self.ca_file] if self.ca_file else []

    def _client_env(self, env):
        return {"UNQL_MEDIATOR": self.url, "UNQL_TOKEN": self.token, **(env or {})}
