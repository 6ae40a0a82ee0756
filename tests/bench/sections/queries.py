"""The eight queries: a POST with no_cache, timed to the last byte of its JSON answer."""
import contextlib
import pathlib
import statistics
import subprocess
import time

import peer_postgres
import peer_sqlite
from datasets import dataset, site_files, size_mb
from federation import QueryCost, federation_of, start
from measuring import BenchError, Settings, print_table
from workload import QUERIES, answers

STRATEGIES = ("auto", "decompose")

Costs = dict[str, dict[str, QueryCost]]  # by strategy, then by query
Table = list[list[object]]


def chosen_queries(settings: Settings) -> dict[str, list[str]]:
    return {name: chosen for name, queries in QUERIES.items() if (chosen := settings.chosen(queries))}


def seconds_until_up(settings: Settings, folder: pathlib.Path) -> float:
    with contextlib.ExitStack() as stack:
        began = time.perf_counter()
        process = start(stack, [str(settings.programs / "unql"), "up", str(folder), "--port", "0"],
                        stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        if not (process.stdout and process.stdout.readline().startswith("ready")):
            raise BenchError(f"unql up {folder} failed")
        seconds = time.perf_counter() - began
    return seconds


def measure_unql(settings: Settings, sites: int = 8, round_trip_ms: float = 0) -> tuple[Costs, Table]:
    """Also gives a row on setting up each federation."""
    costs: Costs = {strategy: {} for strategy in STRATEGIES}
    setups: Table = []
    for name, queries in chosen_queries(settings).items():
        folder = dataset(settings, name, sites)
        expected = answers(folder)
        with federation_of(settings, site_files(folder), round_trip_ms) as federation:
            for query in queries:
                for strategy in STRATEGIES:
                    costs[strategy][query] = federation.measure(QUERIES[name][query], expected[query],
                                                                strategy)
        up_seconds = "" if round_trip_ms else seconds_until_up(settings, folder)
        setups.append([name, size_mb(folder), federation.load_seconds, federation.link_seconds,
                       federation.link_kilobytes, up_seconds])
    return costs, setups


def cost_rows(costs: Costs) -> Table:
    rows: Table = []
    for strategy, each in costs.items():
        rows += [[f"`{strategy}`, ms", *(cost.ms for cost in each.values())],
                 ["its KB by `--stats`", *(cost.kilobytes for cost in each.values())],
                 ["its KB by the kernel, heartbeats too", *(cost.kernel_kilobytes for cost in each.values())],
                 ["its round trips", *(cost.round_trips for cost in each.values())]]
    return rows


def print_setups(setups: Table) -> None:
    print_table(["", "MB", "loading, s", "linking, s", "linking, KB", "`unql up` to ready, s"], setups)


def print_without_peers(costs: Costs, setups: Table) -> None:
    print_table(["", *costs["auto"]], cost_rows(costs))
    print_setups(setups)


def speed_up_row(title: str, theirs: dict[str, float], ours: dict[str, QueryCost]) -> list[object]:
    ratios = [theirs[query] / cost.ms for query, cost in ours.items()]
    return [title, *ratios, statistics.geometric_mean(ratios)]


def beside_peers(settings: Settings) -> None:
    """eight sites, beside postgres_fdw and SQLite"""
    costs, setups = measure_unql(settings)
    federated: dict[str, peer_postgres.Cost] = {}
    local: dict[str, float] = {}
    for name, queries in chosen_queries(settings).items():
        federated |= peer_postgres.costs(settings, dataset(settings, name), queries)
        local |= peer_sqlite.times_ms(settings, dataset(settings, name), queries)
    federated_ms = {query: cost.ms for query, cost in federated.items()}
    print_table(["", *local, "geometric mean"], [
        *cost_rows(costs),
        ["postgres_fdw, ms", *federated_ms.values()],
        ["its KB by the kernel", *(cost.kilobytes for cost in federated.values())],
        ["SQLite on one local file, ms", *local.values()],
        speed_up_row("postgres_fdw / `auto`", federated_ms, costs["auto"]),
        speed_up_row("postgres_fdw / `decompose`", federated_ms, costs["decompose"]),
        speed_up_row("SQLite / `auto`", local, costs["auto"]),
    ])
    print_setups(setups)


def without_peers(settings: Settings) -> None:
    """eight sites, unql alone"""
    print_without_peers(*measure_unql(settings))


def on_many_sites(settings: Settings) -> None:
    """64 sites"""
    print_without_peers(*measure_unql(settings, sites=64))


def at_a_distance(settings: Settings) -> None:
    """eight sites, each a 50 ms round trip away"""
    print_without_peers(*measure_unql(settings, round_trip_ms=50))
