#!/usr/bin/python3
"""Queries a federation on a lossy network while agents are killed and cut off, and checks every answer."""
import argparse
import collections
import concurrent.futures
import dataclasses
import os
import pathlib
import random
import shutil
import statistics
import sys
import tempfile
import time

from soak_daemons import AGENT_PORT, MEDIATOR_PORT, Client, Daemon
from soak_data import Graph
from soak_network import Host, make_hosts

QUERY_TIMEOUT = 20
NAMED_ERRORS = ("unreachable", "timeout", "stale", "busy")
FAULT_SECONDS, CALM_SECONDS = 5, 3
GROWTH_ALLOWED = 1.15


@dataclasses.dataclass
class Outcome:
    verdict: str
    seconds: float


def ask(client: Client, graph: Graph, chance: random.Random) -> Outcome:
    question, partial = graph.question(chance), chance.random() < 0.3
    request = {"query": question.query, "timeout": QUERY_TIMEOUT, "allow_partial": partial,
               "strategy": chance.choice(["auto", "auto", "decompose", "frontier"]),
               "no_cache": chance.random() < 0.2}
    began = time.monotonic()
    reply = client.call("POST", "/v1/query", request)
    seconds = time.monotonic() - began
    if reply.status != 200 and reply.body["code"] in NAMED_ERRORS:
        return Outcome(reply.body["code"], seconds)
    truth = question.truth(reply.missing_sites if partial else [])
    if reply.status == 200 and reply.body == truth:
        return Outcome("partial" if reply.missing_sites else "complete", seconds)
    print(f"WRONG: {request} gave {reply}, not {truth}", flush=True)
    return Outcome("wrong", seconds)


def ask_until(end: float, graph: Graph, seed: int) -> list[Outcome]:
    client, chance, outcomes = Client(), random.Random(seed), []
    while time.monotonic() < end:
        outcomes.append(ask(client, graph, chance))
    return outcomes


class Federation:
    def __init__(self, options: argparse.Namespace, folder: pathlib.Path) -> None:
        self.chance = random.Random(options.seed)
        names = [f"site{number}" for number in range(options.sites)]
        self.graph = Graph(names, self.chance)
        self.hosts = make_hosts(options.sites, options.loss / 100)
        # Each guard's constant makes a new summary, so a cache of the usual size would fill all the run long.
        flags = [f"--listen=127.0.0.1:{MEDIATOR_PORT}", f"--workers={options.clients}", "--cache=2M"]
        self.mediator = Daemon("mediator", [f"{options.bin}/unql-mediator", *flags], folder)
        self.agents = [self.add_site(name, host, options.bin, folder)
                       for name, host in zip(names, self.hosts)]
        self.samples: dict[str, list[float]] = collections.defaultdict(list)
        self.disturbances = 0

    def add_site(self, name: str, host: Host, programs: str, folder: pathlib.Path) -> Daemon:
        source, address = folder / "data" / f"{name}.unql", f"{host.address}:{AGENT_PORT}"
        source.parent.mkdir(exist_ok=True)
        source.write_text(self.graph.source(name))
        command = [*host.enter, f"{programs}/unql-agent", "--listen", address, str(source)]
        agent = Daemon(name, command, folder)
        site = {"name": name, "address": address, "key": (agent.state / "key").read_text()}
        if (reply := Client().call("POST", "/v1/sites", site)).status != 200:
            raise SystemExit(f"cannot add {name}: {reply.body}")
        return agent

    def sample(self) -> None:
        """The first half of the agents is never killed, so that a leak in them would add up."""
        spared = self.agents[:len(self.agents) // 2]
        self.samples["mediator, MB"].append(self.mediator.megabytes())
        self.samples["mediator, descriptors"].append(self.mediator.descriptors())
        self.samples["agent, MB"].append(statistics.mean(agent.megabytes() for agent in spared))
        self.samples["agent, descriptors"].append(statistics.mean(agent.descriptors() for agent in spared))

    def disturb(self) -> None:
        victim, host = self.chance.choice(self.agents[len(self.agents) // 2:]), self.chance.choice(self.hosts)
        victim.kill()
        host.cut_off()
        time.sleep(self.chance.uniform(0, FAULT_SECONDS))
        victim.start()
        time.sleep(self.chance.uniform(0, FAULT_SECONDS))
        host.reconnect()
        time.sleep(CALM_SECONDS)
        self.disturbances += 1

    def has_recovered(self) -> bool:
        client, deadline = Client(), time.monotonic() + 60
        while not all(site["state"] == "up" and site["linked"]
                      for site in client.call("GET", "/v1/sites").body):
            if time.monotonic() > deadline:
                return False
            time.sleep(0.5)
        return all(ask(client, self.graph, self.chance).verdict == "complete" for _ in range(50))


def report_answers(outcomes: list[Outcome], seconds: float) -> list[str]:
    verdicts = collections.Counter(outcome.verdict for outcome in outcomes)
    answered = [outcome.seconds * 1000 for outcome in outcomes if outcome.verdict in ("complete", "partial")]
    percentiles = statistics.quantiles(answered, n=100)
    print(f"{len(outcomes)} queries: {dict(verdicts.most_common())}")
    print(f"{len(answered) / seconds:.0f} answers a second; median {percentiles[49]:.0f} ms, "
          f"p99 {percentiles[98]:.0f} ms; slowest query {max(outcome.seconds for outcome in outcomes):.1f} s")
    return [f"{verdicts['wrong']} wrong answers"] if verdicts["wrong"] else []


def report_growth(samples: dict[str, list[float]]) -> list[str]:
    """The first third is for warming up."""
    faults = []
    for what, values in samples.items():
        third = len(values) // 3
        parts = values[:third], values[third:-third], values[-third:]
        first, middle, last = (statistics.median(part) for part in parts)
        print(f"{what}, by thirds of the run: {first:.1f}, {middle:.1f}, {last:.1f}")
        if last > middle * GROWTH_ALLOWED:
            faults.append(f"growth: {what}")
    return faults


def soak(options: argparse.Namespace, folder: pathlib.Path) -> list[str]:
    federation = Federation(options, folder)
    print(f"{options.sites} sites, {options.clients} clients, {options.loss}% loss, {options.seconds} s")
    began = time.monotonic()
    end = began + options.seconds
    with concurrent.futures.ThreadPoolExecutor(options.clients) as pool:
        clients = [pool.submit(ask_until, end, federation.graph, options.seed + number)
                   for number in range(options.clients)]
        while time.monotonic() < end or federation.disturbances < 3:
            federation.sample()
            federation.disturb()
        outcomes = [outcome for client in clients for outcome in client.result()]
    print(f"{federation.disturbances} agents killed, and as many hosts cut off")
    faults = report_answers(outcomes, options.seconds) + report_growth(federation.samples)
    if not federation.has_recovered():
        faults.append("no full recovery after the faults")
    return faults + [f"{daemon.name} ended with status {status}"
                     for daemon in (federation.mediator, *federation.agents) if (status := daemon.stop())]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    parser.add_argument("--bin", default="build/bin", help="the folder of the programs")
    parser.add_argument("--sites", type=int, default=100, help="from 2 to 200")
    parser.add_argument("--clients", type=int, default=32, help="that ask at once")
    parser.add_argument("--seconds", type=int, default=300, help="to run for")
    parser.add_argument("--loss", type=float, default=0.2, help="per cent of packets, each way")
    parser.add_argument("--seed", type=int, default=1, help="of the data, the queries and the faults")
    parser.add_argument("--left-namespace", help=argparse.SUPPRESS)
    options = parser.parse_args()

    namespace = os.readlink("/proc/self/ns/net")
    if options.left_namespace in (None, namespace):
        as_root = ["--map-root-user"] if os.geteuid() else []
        os.environ["PATH"] += ":/usr/sbin"
        os.execvp("unshare", ["unshare", "--net", *as_root, sys.executable, *sys.argv,
                              "--left-namespace", namespace])

    folder = pathlib.Path(tempfile.mkdtemp(prefix="unql-soak-"))
    if faults := soak(options, folder):
        print(f"FAILED: {'; '.join(faults)}. The logs are in {folder}")
        return 1
    shutil.rmtree(folder)
    print("passed")
    return 0


if __name__ == "__main__":
    sys.exit(main())
