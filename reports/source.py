"""The database as a document sees it."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from duckdb import DuckDBPyConnection as Connection

from ..store.format import table_columns
from ..store.tables import Parameters, Row, fetch_rows, fetch_value


@dataclass(frozen=True)
class Source:
    """Read-only queries. Give each an ORDER BY, or the document will not repeat exactly."""

    con: Connection

    def rows(self, sql: str, parameters: Parameters = None) -> list[Row]:
        """All the rows of a query."""
        return fetch_rows(self.con, sql, parameters)

    def row(self, sql: str, parameters: Parameters = None) -> Row | None:
        """The first row, if there is one."""
        return next(iter(self.rows(sql, parameters)), None)

    def value(self, sql: str, parameters: Parameters = None) -> Any:
        """The first value of the first row, or None."""
        return fetch_value(self.con, sql, parameters)

    def values(self, sql: str, parameters: Parameters = None) -> list[Any]:
        """The first value of every row."""
        return [row[0] for row in self.con.execute(sql, parameters).fetchall()]

    def has(self, table: str) -> bool:
        """Whether a table exists. One that is newer than a release's database does not."""
        return table in table_columns(self.con)

    def setting(self, key: str) -> Any:
        """One setting as it was at the build, by its dotted key."""
        stored = self.value("SELECT value FROM meta.setting WHERE key = ?", [key])
        return None if stored is None else json.loads(stored)

    def is_stale(self, kind: str, name: str | None = None) -> bool:
        """Whether a result, or any of its kind, is older than what it rests on."""
        return bool(
            self.value(
                """SELECT count(*) FROM meta.result
                WHERE stale AND kind = ? AND name = coalesce(?, name)""",
                [kind, name],
            )
        )


def column(rows: Sequence[Row], key: str) -> list[Any]:
    """One column of some rows."""
    return [row[key] for row in rows]


def grouped(rows: Sequence[Row], *keys: str) -> dict[Any, list[Row]]:
    """Rows by the value of a column (or a tuple of several), in order of first appearance."""
    groups: dict[Any, list[Row]] = {}
    for row in rows:
        label = tuple(row[key] for key in keys)
        groups.setdefault(label if len(keys) > 1 else label[0], []).append(row)
    return groups
