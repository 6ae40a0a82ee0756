"""What every section uses: settings, the cache, checks, timing and tables."""
import dataclasses
import pathlib
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence


class BenchError(Exception):
    """A wrong answer, or a program that failed."""


@dataclasses.dataclass(frozen=True)
class Settings:
    programs: pathlib.Path
    cache: pathlib.Path
    runs: int
    scale: int
    only: Sequence[str]

    def chosen(self, names: Iterable[str]) -> list[str]:
        return [name for name in names if not self.only or name in self.only]

    def cached(self, name: str, fill: Callable[[pathlib.Path], object]) -> pathlib.Path:
        """A folder of the cache, which `fill` fills the first time."""
        folder, draft = self.cache / name, self.cache / f"{name}.draft"
        if not folder.exists():
            progress(f"making {folder}")
            shutil.rmtree(draft, ignore_errors=True)
            draft.mkdir()
            fill(draft)
            draft.rename(folder)
        return folder


def progress(message: str) -> None:
    print(f"({message})", file=sys.stderr, flush=True)


def check(what: str, found: object, expected: object) -> None:
    if found != expected:
        raise BenchError(f"{what} is wrong: {found!r:.300} instead of {expected!r:.300}")


def median_ms(work: Callable[[], object], runs: int) -> float:
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return 1000 * statistics.median(times)


@dataclasses.dataclass(frozen=True)
class Finished:
    output: bytes
    seconds: float
    peak_mb: float


def run_command(command: Sequence[object], runs: int = 1) -> Finished:
    """The run of median time. GNU time reads the peak, since a child of ours would start from our own."""
    results = []
    for _ in range(runs):
        with tempfile.TemporaryFile() as output:
            start = time.perf_counter()
            ended = subprocess.run(["/usr/bin/time", "--format", "%M", *map(str, command)], stdout=output,
                                   stderr=subprocess.PIPE, text=True)
            seconds = time.perf_counter() - start
            if ended.returncode:
                raise BenchError(f"{command} failed: {ended.stderr}")
            output.seek(0)
            results.append(Finished(output.read(), seconds, int(ended.stderr.split()[-1]) * 1024 / 1e6))
    return sorted(results, key=lambda result: result.seconds)[runs // 2]


def spell(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:,.{0 if cell >= 100 else 1 if cell >= 1 else 2}f}"
    return f"{cell:,}" if isinstance(cell, int) else str(cell)


def print_table(heading: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
    lines = [[spell(cell) for cell in row] + [""] * (len(heading) - len(row)) for row in (heading, *rows)]
    widths = [max(3, *map(len, column)) for column in zip(*lines)]
    lines.insert(1, ["-" * widths[0]] + ["-" * (width - 1) + ":" for width in widths[1:]])
    print()
    for first, *others in lines:
        cells = [first.ljust(widths[0]), *(cell.rjust(width) for cell, width in zip(others, widths[1:]))]
        print(f"| {' | '.join(cells)} |", flush=True)
