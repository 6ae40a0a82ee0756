"""SQLite on one local file."""
import contextlib
import pathlib
import sqlite3

import peer_sql
from measuring import Settings, check, median_ms
from workload import answers


def times_ms(settings: Settings, folder: pathlib.Path, queries: list[str]) -> dict[str, float]:
    def fill(home: pathlib.Path) -> None:
        schema, sites = peer_sql.read_tables(folder)
        with contextlib.closing(sqlite3.connect(home / "graph.sqlite")) as database:
            for table, columns in schema.items():
                database.execute(f"create table {table} ({columns})")
                database.executemany(f"insert into {table} values ({'?, ' * columns.count(',')}?)",
                                     (row for site in sites for row in site[table]))
            database.executescript(peer_sql.create_indexes(schema) + "analyze")

    times, expected = {}, answers(folder)
    home = settings.cached(f"{folder.name}-sqlite", fill)
    with contextlib.closing(sqlite3.connect(home / "graph.sqlite")) as database:
        database.executescript("pragma cache_size = -500000; pragma temp_store = memory")
        for query in queries:
            statement = peer_sql.statement(query, "arms")
            check(f"SQLite's {query}", sorted(database.execute(statement)), expected[query])
            times[query] = median_ms(lambda: database.execute(statement).fetchall(), settings.runs)
    return times
