"""Reading files: in one process, and in an agent."""
import json
import pathlib
import tempfile
from collections.abc import Sequence

import peer_postgres
import people
from federation import federation_of
from measuring import Finished, Settings, check, print_table, run_command

SMALL_MB = 10
SLOW_RUNS = 3

# Each task as a query and as a jq program.
JQ_TASKS = {
    "count": ("count(db.people[])", "length"),
    "filter": ('[select $e where {people[]: {city: "Graz", age: 30, email: $e}} in db]',
               '[.[] | select(.city == "Graz" and .age == 30) | .email] | unique'),
    "group": ("select {$c: sum(select $a where {people[]: {city: $c, age: $a}} in db)} "
              "where {people[].city: $c} in db",
              "reduce .[] as $p ({}; .[$p.city] += $p.age)"),
    "print": ("db.people", "."),
}


def evaluate(settings: Settings, query: str, source: Sequence[object]) -> Finished:
    return run_command([settings.programs / "unql", "eval", query, *source], min(settings.runs, SLOW_RUNS))


def beside_jq(settings: Settings) -> None:
    """`unql eval` beside jq on one large JSON file"""
    sample, rows = people.sample(settings, "json", SMALL_MB * settings.scale), []
    for task in settings.chosen(JQ_TASKS):
        query, program = JQ_TASKS[task]
        ours = evaluate(settings, query, [sample.path])
        theirs = run_command(["jq", program, sample.path], min(settings.runs, SLOW_RUNS))
        check(task, json.loads(ours.output), json.loads(theirs.output))
        rows.append([task, ours.seconds, theirs.seconds, theirs.seconds / ours.seconds, ours.peak_mb,
                     theirs.peak_mb])
    print_table([f"{sample.megabytes} MB", "unql, s", "jq, s", "jq / unql", "unql, peak MB", "jq, peak MB"],
                rows)


def read_from_postgres(settings: Settings, sample: people.Sample) -> Finished:
    with tempfile.TemporaryDirectory(dir=settings.cache) as home:
        with peer_postgres.running(pathlib.Path(home)) as server:
            server.run(f"create table people ({people.COLUMNS}); copy people from stdin csv header;\n"
                       + sample.path.read_text("utf-8"))
            address = f"host={home} port={server.port} user=postgres dbname=postgres"
            return evaluate(settings, sample.counting_query, ["--postgres", address])


def read(settings: Settings, name: str, megabytes: int) -> Finished:
    sample = people.sample(settings, "csv" if name == "postgres" else name, megabytes)
    if name == "postgres":
        run = read_from_postgres(settings, sample)
    else:
        flags = ["--sqlite"] if name == "sqlite" else []
        run = evaluate(settings, sample.counting_query, [*flags, sample.path])
    check(f"the count of {name} records", json.loads(run.output), sample.count)
    return run


def readers(settings: Settings) -> None:
    """each reader's speed and memory, in `unql eval` of a count"""
    large_mb, rows = SMALL_MB * settings.scale, []
    for name in settings.chosen([*people.FORMATS, "postgres"]):
        small, large = read(settings, name, SMALL_MB), read(settings, name, large_mb)
        rows.append([name, SMALL_MB / small.seconds, large_mb / large.seconds, small.peak_mb, large.peak_mb,
                     large.seconds / small.seconds, large.peak_mb / small.peak_mb])
    print_table(["", f"MB/s at {SMALL_MB} MB", f"at {large_mb} MB", f"peak MB at {SMALL_MB} MB",
                 f"at {large_mb} MB", "growth of time", "of memory"], rows)


def agent_loading(settings: Settings) -> None:
    """one agent, from its start until it serves"""
    rows = []
    for name in settings.chosen(["nt", "json"]):
        sample = people.sample(settings, name, SMALL_MB * settings.scale)
        with federation_of(settings, [sample.path]) as federation:
            resident = federation.agents[0].resident_mb()
            check(f"the count of {name} records", json.loads(federation.query(sample.counting_query)[0]),
                  sample.count)
        rows.append([name, sample.megabytes, sample.megabytes / federation.load_seconds, resident])
    print_table(["", "MB", "MB/s", "resident MB"], rows)
