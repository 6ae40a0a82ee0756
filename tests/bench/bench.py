"""Measures unql beside its peers, checks every answer, and prints Markdown tables.

With no SECTION it runs `queries`; `all` runs every one. Data and the peers' databases are kept in the cache.
"""
import argparse
import os
import pathlib
import platform
import re
import signal
import sys
from collections.abc import Callable

from measuring import BenchError, Settings
from sections import files, growth, paths, queries, views

SECTIONS: dict[str, Callable[[Settings], None]] = {
    "queries": queries.beside_peers,
    "unql": queries.without_peers,
    "sites": queries.on_many_sites,
    "distance": queries.at_a_distance,
    "jq": files.beside_jq,
    "readers": files.readers,
    "loading": files.agent_loading,
    "growth": growth.of_queries,
    "lists": growth.of_lists,
    "views": views.upkeep,
    "virtual": views.virtual,
    "route": paths.route,
    "chain": paths.chain,
}


def parse_arguments() -> argparse.Namespace:
    listing = "\n".join(f"  {name:9} {run.__doc__}" for name, run in SECTIONS.items())
    parser = argparse.ArgumentParser(description=__doc__, epilog=f"sections:\n{listing}",
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sections", nargs="*", metavar="SECTION", default=["queries"])
    parser.add_argument("--bin", type=pathlib.Path, help="the folder of the programs",
                        default=pathlib.Path(__file__).resolve().parents[2] / "build/bin")
    parser.add_argument("--cache", type=pathlib.Path, default=f"/var/tmp/unql-bench-{os.getuid()}",
                        help="default: %(default)s")
    parser.add_argument("--runs", type=int, default=7, help="timed runs for each median")
    parser.add_argument("--only", type=lambda text: text.split(","), default=[], metavar="NAME,...",
                        help="just these queries or formats, such as D1,W2 or csv")
    parser.add_argument("--scale", type=int, default=10, help="how much larger the large case is")
    arguments = parser.parse_args()
    for name in arguments.sections:
        if name not in (*SECTIONS, "all"):
            parser.error(f"there is no section {name!r}")
    return arguments


def describe_machine() -> str:
    model = re.search(r"model name\s*: (.*)", pathlib.Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    return (f"{model[1] if model else platform.machine()}, {len(os.sched_getaffinity(0))} cores, "
            f"{memory:.0f} GiB, load {os.getloadavg()[0]:.1f}. KB and MB count in thousands.")


def main() -> int:
    arguments = parse_arguments()
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    arguments.cache.mkdir(parents=True, exist_ok=True)
    if arguments.cache.lstat().st_uid != os.getuid():
        sys.exit(f"{arguments.cache} belongs to another user; choose a --cache")
    settings = Settings(arguments.bin.resolve(), arguments.cache.resolve(), arguments.runs, arguments.scale,
                        arguments.only)
    print(describe_machine())
    failed = False
    for name in SECTIONS if "all" in arguments.sections else arguments.sections:
        print(f"\n## {name}: {SECTIONS[name].__doc__}", flush=True)
        try:
            SECTIONS[name](settings)
        except BenchError as error:
            print(f"\nFAILED: {error}", flush=True)
            failed = True
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
