"""Whether work grows faster than the data."""
import json
import pathlib
import random

from datasets import dataset, site_files, size_mb
from federation import federation_of
from measuring import Settings, check, print_table
from sections.files import SLOW_RUNS, evaluate
from workload import GROWTH_QUERIES, QUERIES, answers

SHORT_LIST = 100_000


def debian_figures(settings: Settings, copies: int) -> dict[str, float]:
    folder, queries = dataset(settings, "debian", copies=copies), QUERIES["debian"] | GROWTH_QUERIES
    expected = answers(folder)
    with federation_of(settings, site_files(folder)) as federation:
        resident = sum(agent.resident_mb() for agent in federation.agents)
        figures = {"text, MB": size_mb(folder), "agents' memory once linked, MB": resident,
                   "as a share of the text, %": 100 * resident / size_mb(folder),
                   "loading, s": federation.load_seconds, "linking, s": federation.link_seconds}
        for name in settings.chosen(queries):
            figures[f"{name}, ms"] = federation.measure(queries[name], expected[name],
                                                        runs=min(settings.runs, SLOW_RUNS)).ms
    return figures


def print_growth(small_title: str, small: dict[str, float], large_title: str,
                 large: dict[str, float]) -> None:
    print_table(["", small_title, large_title, "growth"],
                [[name, small[name], large[name], large[name] / small[name]] for name in small])


def of_queries(settings: Settings) -> None:
    """loading, memory and queries of each kind, on copies of the Debian graph"""
    print_growth("1 copy", debian_figures(settings, 1),
                 f"{settings.scale} copies", debian_figures(settings, settings.scale))


def list_figures(settings: Settings, length: int) -> dict[str, float]:
    chance = random.Random(length)
    numbers = [chance.randrange(2, 10**9) for _ in range(length)]
    starts = range(0, length, length // 5)
    for at in starts:
        numbers[at], numbers[at + 2] = 0, 1

    def fill(folder: pathlib.Path) -> None:
        (folder / "numbers.json").write_text(json.dumps(numbers))

    path = settings.cached(f"numbers-{length}", fill) / "numbers.json"
    tasks: dict[str, tuple[str, object]] = {
        "reading alone": ("count(db.numbers)", length),
        "sorted comprehension": ("[$x + 1 for $x in db.numbers order by $x desc]",
                                 [number + 1 for number in sorted(numbers, reverse=True)]),
        "`sublists`": ("sublists(db.numbers, 0 _ 1)", [numbers[at:at + 3] for at in starts]),
    }
    figures = {}
    for name, (query, expected) in tasks.items():
        run = evaluate(settings, query, [path])
        check(query, json.loads(run.output), expected)
        figures[f"{name}, ms"] = 1000 * run.seconds
    return figures


def of_lists(settings: Settings) -> None:
    """a comprehension with a sort, and `sublists`, in `unql eval`"""
    long_list = SHORT_LIST * settings.scale
    print_growth(f"{SHORT_LIST:,} elements", list_figures(settings, SHORT_LIST),
                 f"{long_list:,}", list_figures(settings, long_list))
