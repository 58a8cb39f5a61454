"""Tables in Access, SQLite and DuckDB files. They are opened read-only, and reach no other file."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, Literal, Protocol

import duckdb
import polars as pl

from ...store.database import connect_to_foreign
from ...store.errors import DatabaseError
from ...store.tables import quote_name
from .access import AccessFile
from .grid import MAX_ROWS, Grid, check_height, check_width, grid_of
from .log import refusal
from .spelling import matches, squash

Kind = Literal["Access", "SQLite", "DuckDB"]

# Where a program that has the file open keeps the changes that it has yet to write.
_JOURNALS = {"SQLite": ("-wal", "-journal"), "DuckDB": (".wal",)}
_ROWS_FETCHED = 100_000


class _Database(Protocol):
    tables: list[str]

    def rows(self, table: str) -> pl.DataFrame: ...


def database_kind(head: bytes) -> Kind | None:
    """Which program's database begins with these bytes."""
    if head.startswith(b"SQLite format 3\0"):
        return "SQLite"
    if head[4:19] in (b"Standard Jet DB", b"Standard ACE DB"):
        return "Access"
    return "DuckDB" if head[8:12] == b"DUCK" and b"\0" in head else None


def read_tables(
    file: str, path: Path, kind: Kind, table: str | None, name: str, encoding: str | None
) -> list[Grid]:
    """The tables that the settings name or, failing that, the one that holds input `name`."""
    _check_journals(file, path.resolve(), kind)
    with _opened(file, path, kind, encoding) as database:
        grids = [
            grid_of(f"{file} [{each}]", database.rows(each), each)
            for each in _choose(file, database.tables, table, name)
        ]
    for grid in grids:
        # R stores dates as days since 1970, and only Access counts them as Excel does.
        grid.day_zero = grid.day_zero if kind == "Access" else None
    return grids


def _choose(file: str, tables: list[str], table: str | None, name: str) -> list[str]:
    listed = ", ".join(tables)[:500]
    if table is not None:
        if found := [each for each in tables if matches(each, table)]:
            return found
        raise refusal(file, f"a table named {table!r}, as the settings say", listed)
    found = [each for each in tables if squash(each) == squash(name)] or tables
    if len(found) != 1:
        expected = f"one table for `{name}`. Set `table` in its [[inputs.files]] entry"
        raise refusal(file, expected, listed)
    return found


def _check_journals(file: str, path: Path, kind: Kind) -> None:
    """The file alone is hashed and kept in a release, so it must hold everything."""
    for journal in (path.with_name(path.name + end) for end in _JOURNALS.get(kind, ())):
        if journal.is_file():
            with journal.open("rb") as opened:
                if any(opened.read(32)):
                    expected = (
                        f"a database with all its changes saved, but {journal.name} holds some. "
                        "Close the program that has it open, or open it and close it again"
                    )
                    raise refusal(file, expected)


@contextmanager
def _opened(file: str, path: Path, kind: Kind, encoding: str | None) -> Iterator[_Database]:
    try:
        if kind == "Access":
            yield AccessFile(file, path, encoding)
        elif kind == "DuckDB":
            with connect_to_foreign(path) as con:
                yield _DuckDbFile(file, con)
        else:
            # As immutable, it is read without a lock or any file made beside it.
            address = f"{path.resolve().as_uri()}?mode=ro&immutable=1"
            with closing(sqlite3.connect(address, uri=True)) as lite:
                yield _SqliteFile(file, lite, encoding)
    except (DatabaseError, duckdb.Error, sqlite3.Error, UnicodeError) as error:
        expected = (
            f"a whole {kind} file that no program is writing to, whose views read only its own "
            "tables and whose text is UTF-8 (in SQLite, or as `encoding` in [inputs] says)"
        )
        found = str(error).replace(str(path), file).partition("\n")[0][:200]
        raise refusal(file, expected, found) from error


class _DuckDbFile:
    def __init__(self, file: str, con: duckdb.DuckDBPyConnection) -> None:
        self._file, self._con = file, con
        found = con.execute(
            """SELECT schema_name, table_name FROM system.main.duckdb_tables()
            UNION ALL SELECT schema_name, view_name FROM system.main.duckdb_views()
            WHERE NOT internal ORDER BY ALL"""
        ).fetchall()
        self._paths = {
            name if schema == "main" else f"{schema}.{name}": (schema, name)
            for schema, name in found
        }
        self.tables = list(self._paths)

    def rows(self, table: str) -> pl.DataFrame:
        path = ".".join(map(quote_name, self._paths[table]))
        rows = self._con.sql(f"FROM {path} LIMIT {MAX_ROWS + 1}")
        check_width(self._file, len(rows.columns))
        check_height(self._file, rows.shape[0])
        as_they_are = ("float", "double", "list", "timestamp with time zone")
        columns = [
            "CAST({0} AS VARCHAR) AS {0}".format(quote_name(name))
            if kind.id not in as_they_are
            else quote_name(name)
            for name, kind in zip(rows.columns, rows.types, strict=True)
        ]
        # DuckDB would give zoned times in the zone of whichever machine reads them.
        in_utc = pl.col(pl.Datetime(time_zone="*")).dt.convert_time_zone("UTC")
        return pl.DataFrame(rows.project(", ".join(columns))).with_columns(in_utc)


class _SqliteFile:
    def __init__(self, file: str, con: sqlite3.Connection, encoding: str | None) -> None:
        self._file, self._con = file, con
        con.execute("PRAGMA trusted_schema = OFF")
        # A recursive view need never end.
        con.set_authorizer(
            lambda action, *_: (
                sqlite3.SQLITE_DENY if action == sqlite3.SQLITE_RECURSIVE else sqlite3.SQLITE_OK
            )
        )
        if encoding:
            con.text_factory = lambda data: _decoded(data, encoding)
        found = con.execute(
            """SELECT name FROM sqlite_master
            WHERE type IN ('table', 'view') AND name NOT GLOB 'sqlite_*' ORDER BY name"""
        )
        self.tables = [name for (name,) in found]

    def rows(self, table: str) -> pl.DataFrame:
        limited = f"SELECT 1 FROM {quote_name(table)} LIMIT {MAX_ROWS + 1}"
        check_height(
            self._file, self._con.execute(f"SELECT count(*) FROM ({limited})").fetchone()[0]
        )
        # An index that covers every column would otherwise change the order of the rows.
        cursor = self._con.execute(f"SELECT * FROM {quote_name(table)} NOT INDEXED")
        schema = pl.Schema({column[0]: pl.String() for column in cursor.description})
        parts = [schema.to_frame()]
        while rows := cursor.fetchmany(_ROWS_FETCHED):
            parts.append(pl.DataFrame([_texts(each) for each in zip(*rows, strict=True)], schema))
        return pl.concat(parts, rechunk=True)


def _decoded(data: bytes, encoding: str) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode(encoding)


def _texts(values: Sequence[Any]) -> pl.Series:
    """SQLite types each value, not each column."""
    texts = [
        each if each is None or type(each) is str else repr(each)[:40].removesuffix(".0")
        for each in values
    ]
    return pl.Series(texts, dtype=pl.String)
