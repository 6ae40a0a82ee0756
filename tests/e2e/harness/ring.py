"""A small federation for fault tests: a cycle through sites a and b, and a site c that it does not need."""
import concurrent.futures

from .processes import wait_until
from .relay import Relay

FILES = {
    "a.unql": '&a1 := {name: "a1", next: &b1}  &a2 := {name: "a2", next: &b2}',
    "b.unql": '&b1 := {name: "b1", next: &a2}  &b2 := {name: "b2", next: &a1}',
    "c.unql": '&c1 := {name: "c1"}',
}
QUERY = "&a1.next*.name"
ANSWER = ["a1", "a2", "b1", "b2"]
QUICK_HEARTBEATS = ["--heartbeat-interval", "0.2"]


class Ring:
    """Site b is reached through `relay`."""

    def __init__(self, cluster, mediator_flags=()):
        self.mediator = cluster.mediator(*QUICK_HEARTBEATS, *mediator_flags)
        self.a, self.b, self.c = (cluster.agent(name[0], cluster.write(name, text), "--writable")
                                  for name, text in FILES.items())
        self.relay = Relay(self.b)
        self.mediator.add(self.a)
        self.mediator.add(self.b, address=self.relay.address)
        self.mediator.add(self.c)
        self._pool = concurrent.futures.ThreadPoolExecutor()

    def close(self):
        self.relay.close()
        self._pool.shutdown()

    def recover(self):
        for daemon in (self.a, self.b, self.c, self.mediator):
            if daemon.process.running:
                daemon.thaw()
            else:
                daemon.start()
        self.wait_for_answer()

    def ask(self, query=QUERY, **fields):
        """The reply to a query that takes both rounds."""
        request = {"query": query, "strategy": "decompose", "no_cache": True, **fields}
        return self.mediator.http("POST", "/v1/query", request)

    def ask_until(self, round_number, on_reply=False, **fields):
        """Starts the query and holds it at site b in that round. Returns the future reply and the trap."""
        self.wait_for_answer()
        trap = self.relay.trap(round_number, on_reply)
        future = self._pool.submit(self.ask, **fields)
        trap.wait()
        return future, trap

    def wait_for_answer(self, answer=ANSWER):
        """Named errors may come first, but never another answer."""
        def is_answered():
            reply = self.ask()
            if reply.status != 200:
                assert reply.json["code"] in ("unreachable", "timeout", "stale"), reply.text
                return False
            assert reply.json == answer
            return all(site["linked"] and site["state"] == "up" for site in self.mediator.sites().values())
        wait_until(is_answered, "the right answer")


def assert_blames(reply, site, *codes):
    assert reply.status != 200, reply.text
    assert reply.json["code"] in codes, reply.text
    assert reply.json.get("site") == site, reply.text
