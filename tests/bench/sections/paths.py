"""Long and shortest paths across sites."""
import json
import pathlib

from datasets import dataset, site_files
from federation import Federation, federation_of
from measuring import Settings, check, print_table
from workload import Relation, Rows, column, inverse, load_relations

HOPS, SITES = 100_000, 8


def least_shortest_chain(depends: Relation, start: str, goal: str) -> list[str]:
    """By breadth-first search from the goal."""
    needed_by, distance, waiting = inverse(depends), {goal: 0}, [goal]
    for package in waiting:
        for other in needed_by[package]:
            if other not in distance:
                distance[other] = distance[package] + 1
                waiting.append(other)
    found = [start]
    while found[-1] != goal:
        found.append(min(other for other in depends[found[-1]]
                         if distance.get(other) == distance[found[-1]] - 1))
    return found


def print_costs(federation: Federation, query: str, expected: Rows) -> None:
    costs = {strategy: federation.measure(query, expected, strategy) for strategy in ("auto", "decompose")}
    print_table(["", "ms", "KB", "round trips"],
                [[f"`{name}`", cost.ms, cost.kilobytes, cost.round_trips] for name, cost in costs.items()])


def route(settings: Settings) -> None:
    """why kde-full needs libssl3, checked by breadth-first search"""
    query = 'route(&<id:kde-full>, <p:depends>, {<p:name>: "libssl3"}, <p:name>)'
    folder = dataset(settings, "debian")
    expected = least_shortest_chain(load_relations(folder)["depends"], "kde-full", "libssl3")
    with federation_of(settings, site_files(folder)) as federation:
        check(query, json.loads(federation.query(query, "decompose")[0]), expected)
        print(f"\n{' > '.join(expected)}")
        print_costs(federation, query, column(expected))


def chain(settings: Settings) -> None:
    """a chain that changes site at each of 100,000 hops"""
    def fill(folder: pathlib.Path) -> None:
        lines = [f"&n{hop} := {{next: &n{hop + 1}}}\n" for hop in range(HOPS)]
        lines.append(f'&n{HOPS} := {{last: "reached"}}\n')
        for site in range(SITES):
            (folder / f"site{site}.unql").write_text("".join(lines[site::SITES]))

    with federation_of(settings, site_files(settings.cached("chain", fill))) as federation:
        print_costs(federation, "&n0.next*.last", column(["reached"]))
