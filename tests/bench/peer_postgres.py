"""PostgreSQL with postgres_fdw over a database for each site, in a private cluster."""
import contextlib
import csv
import dataclasses
import io
import os
import pathlib
import re
import shutil
import socket
import statistics
import subprocess
from collections.abc import Iterator

import peer_sql
from datasets import site_files
from federation import count_socket_bytes, socket_listing
from measuring import BenchError, Settings, check
from workload import Rows, answers

TUNING = ("-c shared_buffers=1GB -c work_mem=256MB -c jit=off -c fsync=off -c random_page_cost=1.1 "
          "-c enable_partitionwise_join=on")


@dataclasses.dataclass(frozen=True)
class Server:
    """Clients use its Unix socket, so only the sites' connections are TCP."""

    home: pathlib.Path
    port: int

    def run(self, script: str, database: str = "postgres") -> str:
        ended = subprocess.run(["psql", "-XqAt", "-F\t", "-vON_ERROR_STOP=1", "-h", self.home, "-p",
                                str(self.port), "-Upostgres", database],
                               input=script, capture_output=True, text=True)
        if ended.returncode:
            raise BenchError(f"psql failed: {ended.stderr}")
        return ended.stdout

    def control(self, program: str, *arguments: str) -> None:
        programs = max(pathlib.Path("/usr/lib/postgresql").glob("*/bin"))
        subprocess.run([str(programs / program), "-D", str(self.home), *arguments], check=True, cwd="/",
                       user=self.home.stat().st_uid, stdout=subprocess.DEVNULL,
                       env=os.environ | {"PGPORT": str(self.port)})


@contextlib.contextmanager
def running(home: pathlib.Path) -> Iterator[Server]:
    """Starts the cluster in `home`, or a new one if that is empty."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        server = Server(home, probe.getsockname()[1])
    if not any(home.iterdir()):
        if os.getuid() == 0:
            shutil.chown(home, "postgres")
        server.control("initdb", "-Upostgres", "--auth=trust", "--locale=C", "--encoding=UTF8", "--no-sync")
    server.control("pg_ctl", "start", "-l", str(home / "log"), "-o",
                   f"-h 127.0.0.1 -p {server.port} -k {home} {TUNING}")
    try:
        yield server
    finally:
        server.control("pg_ctl", "stop", "-m", "fast")


def load_site(server: Server, database: str, schema: peer_sql.Schema, tables: peer_sql.Tables) -> None:
    script = io.StringIO()
    for table, columns in schema.items():
        script.write(f"create table {table} ({columns}); copy {table} from stdin csv;\n")
        csv.writer(script, lineterminator="\n").writerows([*tables[table], ("\\.",)])
    server.run(f"create database {database}")
    server.run(script.getvalue() + peer_sql.create_indexes(schema) + "vacuum analyze", database)


def load(server: Server, folder: pathlib.Path) -> None:
    schema, sites = peer_sql.read_tables(folder)
    script = "create extension postgres_fdw;"
    script += "".join(f"create table {table} ({schema[table]}) partition by range (s);" for table in schema)
    for site, tables in enumerate(sites):
        load_site(server, f"site{site}", schema, tables)
        # The port changes from run to run, so it comes from the server's PGPORT.
        script += (f"create server site{site} foreign data wrapper postgres_fdw options (host '127.0.0.1', "
                   f"dbname 'site{site}', fetch_size '100000', async_capable 'true');"
                   f"create user mapping for postgres server site{site};")
        bounds = f"from ({site << peer_sql.SITE_BITS}) to ({site + 1 << peer_sql.SITE_BITS})"
        script += "".join(f"create foreign table {table}{site} partition of {table} for values {bounds} "
                          f"server site{site} options (table_name '{table}');" for table in schema)
    server.run(script + f"analyze {', '.join(schema)}")


@dataclasses.dataclass(frozen=True, order=True)
class Cost:
    ms: float
    kilobytes: float  # by the kernel's count, both ways


def measure(server: Server, statement: str, expected: Rows, runs: int) -> Cost:
    """One run to check the answer and warm the caches, then the median of the others."""
    count = f"\\! echo '#' $({' '.join(socket_listing([server.port]))})\n"
    script = f"{statement};\n\\o /dev/null\n{count}\\timing on\n" + f"{statement};\n" * runs + count
    rows, before, after = re.split(r"^#", server.run(script), flags=re.M)
    check(f"PostgreSQL's {statement}", sorted(tuple(row.split("\t")) for row in rows.splitlines()), expected)
    return Cost(statistics.median(map(float, re.findall(r"Time: ([\d.]+)", before))),
                (count_socket_bytes(after) - count_socket_bytes(before)) / runs / 1000)


def costs(settings: Settings, folder: pathlib.Path, queries: list[str]) -> dict[str, Cost]:
    """Of the faster of two forms of each query."""
    def fill(home: pathlib.Path) -> None:
        with running(home) as server:
            load(server, folder)

    expected, site_count = answers(folder), len(site_files(folder))
    with running(settings.cached(f"{folder.name}-postgres", fill)) as server:
        return {query: min(measure(server, peer_sql.statement(query, form, site_count), expected[query],
                                   settings.runs) for form in ("plain", "routed")) for query in queries}
