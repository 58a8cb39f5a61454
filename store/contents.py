"""Hashes of what tables hold, and of what queries answer."""

from collections.abc import Iterable
from contextlib import suppress
from json import dumps
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection as Connection

from .ledger import key_of
from .tables import Parameters, Table, quote_name, quote_table, quote_text


def hash_of_rows(columns: Iterable[tuple[str, str]]) -> str:
    """SQL that sums up rows with these names and types, in whatever order they come."""
    # DuckDB hashes some unequal lists alike. In full, since a macro may take a function's name.
    values = (
        quote_name(name) + ("::VARCHAR" if sql_type.endswith(("]", ")")) else "")
        for name, sql_type in columns
    )
    return f"system.main.sum(system.main.hash(system.main.hash({', '.join(values)})))"


def hashes_of_tables(con: Connection, tables: Iterable[Table]) -> dict[str, str]:
    """By name. Each changes with any value in its table."""
    queries = [
        f"""SELECT {quote_text(table.name)},
            {hash_of_rows((field.name, field.sql_type) for field in table.columns)}
        FROM {quote_table(table.name)}"""
        for table in tables
    ]
    rows = con.execute(" UNION ALL ".join(queries)).fetchall() if queries else []
    return {name: str(total) for name, total in rows}


class Transcript:
    """Stands in for a connection, and keeps each query with a hash of its answer."""

    def __init__(self, con: Connection) -> None:
        self._con = con
        self._rows: list[Any] = []
        self._queries: dict[str, list[Any]] = {}
        self._is_whole = True
        self.description: list[Any] = []

    def execute(self, sql: str, parameters: Parameters = None) -> "Transcript":
        """Run a query."""
        is_whole, self._is_whole = self._is_whole, False
        cursor = self._con.execute(sql, parameters)
        self.description, self._rows = cursor.description, cursor.fetchall()
        with suppress(TypeError):
            answer = key_of(self.description, self._rows)
            self._queries[dumps([sql, parameters])] = [sql, parameters, answer]
            self._is_whole = is_whole
        return self

    def fetchall(self) -> list[Any]:
        """The rows of the last query."""
        return self._rows

    def __getattr__(self, name: str) -> Any:
        self._is_whole = False
        return getattr(self._con, name)

    @property
    def queries(self) -> list[list[Any]] | None:
        """As JSON values; None if something was read that cannot be asked again."""
        return list(self._queries.values()) if self._is_whole else None


def answers_alike(con: Connection, queries: list[list[Any]]) -> bool:
    """Whether the queries of a transcript would all get the same answers."""
    try:
        # The last tell of a document's provenance, and so are the likeliest to differ.
        for sql, parameters, answer in reversed(queries):
            cursor = con.execute(sql, parameters)
            if key_of(cursor.description, cursor.fetchall()) != answer:
                return False
    except duckdb.Error:
        return False
    return True
