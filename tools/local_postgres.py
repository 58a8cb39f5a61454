"""A throwaway PostgreSQL on loopback, for the tests and the benchmark."""

from __future__ import annotations  # An old Python must reach the quick start's message.

import os
import shutil
import socket
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

HOST, OWNER, DATABASE = "127.0.0.1", "owner", "postgres"
_INSTALLED_UNDER = (
    "usr/lib/postgresql/*/bin",
    "usr/pgsql-*/bin",
    "opt/homebrew/opt/postgresql*/bin",
    "usr/local/opt/postgresql*/bin",
)


def find_programs() -> Path | None:
    """The folder of the server's programs, which packages often keep off the path."""
    folders = [Path(found).resolve().parent] if (found := shutil.which("initdb")) else []
    folders += [folder for pattern in _INSTALLED_UNDER for folder in Path("/").glob(pattern)]
    needed = ("initdb", "pg_ctl", "postgres", "psql")
    return next((f for f in folders if all(shutil.which(n, path=f) for n in needed)), None)


@dataclass(frozen=True)
class Postgres:
    """A running server."""

    programs: Path
    port: int
    password: str

    @property
    def url(self) -> str:
        """Its URL, without the password."""
        return f"postgresql://{OWNER}@{HOST}:{self.port}/{DATABASE}"

    def psql(self, command: str, stdin: str | None = None) -> str:
        """Run a command through the server's own client."""
        return subprocess.run(
            [self.programs / "psql", "-XqAt", "-v", "ON_ERROR_STOP=1", self.url, "-c", command],
            env=os.environ | {"PGPASSWORD": self.password, "PGCLIENTENCODING": "utf8"},
            input=stdin,
            stdout=subprocess.PIPE,
            encoding="utf-8",
            check=True,
        ).stdout.strip()


@contextmanager
def running(programs: Path, password: str) -> Iterator[Postgres]:
    """A new cluster that asks for a password, removed afterwards."""
    # PostgreSQL refuses to run as root.
    user = "nobody" if hasattr(os, "geteuid") and os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory(dir="/tmp" if user else None) as scratch:
        folder = Path(scratch)
        data, log = folder / "data", folder / "log"
        (folder / "password").write_text(password, encoding="utf-8")
        for path in (folder, folder / "password") if user else ():
            shutil.chown(path, user)

        def run(program: str, *arguments: object) -> None:
            with log.open("a") as output:
                command = [programs / program, "-D", data, *map(str, arguments)]
                failed = subprocess.call(
                    command, user=user, cwd=folder, stdout=output, stderr=output
                )
            if failed:
                raise RuntimeError(f"{program} failed:\n{log.read_text()}")

        access = ("--username", OWNER, "--auth=scram-sha-256", "--pwfile=password")
        run("initdb", *access, "--encoding=UTF8", "--no-locale", "--no-sync")
        with socket.create_server((HOST, 0)) as probe:
            port = probe.getsockname()[1]
        with (data / "postgresql.conf").open("a") as conf:
            conf.write(
                f"listen_addresses = '{HOST}'\nport = {port}\nunix_socket_directories = ''\n"
            )
            conf.write("fsync = off\ntimezone = 'Africa/Johannesburg'\n")
        run("pg_ctl", "--wait", "start")
        try:
            yield Postgres(programs, port, password)
        finally:
            run("pg_ctl", "--wait", "--mode=immediate", "stop")
