"""A private PostgreSQL server, reached only through a socket in its own folder."""
import os
import pathlib
import shutil
import subprocess
import tempfile

from .processes import wait_until

PASSWORD = "hush-hush-7"


class Postgres:
    def __init__(self, cluster):
        self.cluster = cluster
        self.programs = max(pathlib.Path("/usr/lib/postgresql").glob("*/bin"))
        # Not in the test's folder: the server's user could not reach that, and a socket's path must be short.
        self.home = pathlib.Path(tempfile.mkdtemp(prefix="unql-pg-", dir="/tmp"))
        self.as_owner = []
        if os.getuid() == 0:
            shutil.chown(self.home, "postgres")
            self.as_owner = ["setpriv", "--reuid=postgres", "--regid=postgres", "--clear-groups",
                             "--pdeathsig", "KILL"]
        self.connection = f"host={self.home} user=postgres dbname=postgres password={PASSWORD}"
        (self.home / "password").write_text(PASSWORD)
        (self.home / "password").chmod(0o644)
        cluster.run([*self._command("initdb"), "-Upostgres", "--auth=password", "--pwfile=password",
                     "--locale=C", "--encoding=UTF8", "--no-sync"], cwd=self.home)
        self.start()

    def _command(self, name):
        return [*self.as_owner, self.programs / name, "-D", self.home / "data"]

    def start(self):
        self.process = self.cluster.spawn([*self._command("postgres"), "-F", "-h", "", "-k", self.home,
                                           "-c", "shared_buffers=1MB"], cwd=self.home)
        wait_until(lambda: "ready to accept" in self.process.stderr or not self.process.running, "PostgreSQL")
        assert self.process.running, self.process.stderr

    def stop(self):
        self.process.terminate()
        self.process.wait()

    def sql(self, script):
        subprocess.run([self.programs / "psql", "-Xq", "-vON_ERROR_STOP=1", self.connection],
                       input=script.encode(), check=True)

    def close(self):
        self.stop()
        shutil.rmtree(self.home)
