"""The tables of a Microsoft Access file, read by the programs of mdbtools."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import polars as pl

from .log import refusal

_WHOLE = "an Access file that is whole and has no password. Compact and repair it in Access"
_INSTALL = (
    "mdbtools to be installed, to read an Access file: `sudo apt-get install mdbtools` or "
    "`brew install mdbtools`. Without it, use `agulhas extract` with Access's ODBC driver"
)
# Left to itself, mdb-export prints two-digit years.
_TIME_STAMP = "%Y-%m-%d %H:%M:%S"


class AccessFile:
    """Its own tables: saved queries are not run, and linked tables are not followed."""

    def __init__(self, file: str, path: Path, encoding: str | None) -> None:
        self._file, self._path = file, str(path.resolve())
        self._environment = os.environ | {"MDBICONV": "UTF-8"}
        if encoding:
            self._environment["MDB_JET3_CHARSET"] = encoding
        self.tables = self._run("mdb-tables", "-1", "--", self._path).decode().splitlines()

    def rows(self, table: str) -> pl.DataFrame:
        """A whole table, in the order in which it is stored."""
        options = ("-D", _TIME_STAMP, "-T", _TIME_STAMP, "-b", "strip")
        text = self._run("mdb-export", *options, "--", self._path, table)
        try:
            rows = pl.read_csv(text, infer_schema=False, encoding="utf8-lossy")
        except pl.exceptions.PolarsError as error:
            raise refusal(self._file, _WHOLE) from error
        # At a damaged page, mdb-export stops early and still reports success.
        stated = int(self._run("mdb-count", self._path, table))
        if rows.height < stated:
            found = f"{rows.height:,} of the {stated:,} rows of {table}"
            raise refusal(self._file, _WHOLE, found)
        # It prints a Single with one digit too many, as 0.15000001.
        schema = self._run("mdb-schema", f"--table={table}", "--", self._path).decode()
        singles = set(re.findall(r"^\t\[(.*)\]\t+Single\b", schema, re.MULTILINE))
        return rows.cast({name: pl.Float32 for name in rows.columns if name in singles})

    def _run(self, program: str, *arguments: str) -> bytes:
        # Windows looks in the current folder too, which may be someone else's project.
        if not (found := shutil.which(program)) or not Path(found).is_absolute():
            raise refusal(self._file, _INSTALL)
        done = subprocess.run(
            [found, *arguments], capture_output=True, env=self._environment, check=False
        )
        if done.returncode:
            raise refusal(self._file, _WHOLE)
        return done.stdout
