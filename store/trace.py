"""How a model reads and writes the database, leaving a record of what its result rests on.

A result is stale exactly when one of the queries that it made would now answer differently.
"""

import json
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from hashlib import sha256
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection as Connection

from . import meta
from .confinement import only_reads
from .errors import ModelError
from .ledger import ledger_in_use, vouches_for
from .progress import warn
from .results import result_tables
from .tables import (
    Parameters,
    Row,
    Table,
    delete_rows,
    fetch_rows,
    fetch_value,
    insert_columns,
    insert_rows,
)
from .version import code_version

_SETTINGS_QUERY = (
    "SELECT key, value FROM meta.setting WHERE key = $1 OR starts_with(key, $1 || '.')"
)
_ORDER_QUERY = "SELECT list(key ORDER BY rowid) FROM meta.setting WHERE starts_with(key, ? || '.')"
_GIVEN_QUERY = "SELECT key FROM setting.given WHERE list_contains(?::VARCHAR[], key)"
_RESULT_QUERY = "SELECT fingerprint, stale FROM meta.result WHERE kind = ? AND name = ?"


class Trace:
    """One result's view of the database."""

    def __init__(self, con: Connection, kind: str, name: str) -> None:
        self._con = con
        self._identity = {"kind": kind, "name": name}
        self._answers: dict[tuple[str, str], str] = {}
        self._settings: dict[str, Any] = {}
        self._written: set[str] = set()

    def rows(self, sql: str, params: Parameters = None) -> list[Row]:
        """Run a query that the result depends on. Parameters must be JSON values."""
        rows = fetch_rows(self._con, sql, params)
        self._answers[sql, json.dumps(params)] = _digest(rows)
        return rows

    def settings(self, key_prefix: str) -> None:
        """Depend on a setting, or on all the settings under a dotted prefix."""
        rows = self.rows(_SETTINGS_QUERY, [key_prefix])
        self._settings |= {row["key"]: json.loads(row["value"]) for row in rows}

    def order_under(self, key_prefix: str) -> None:
        """Depend on the order of the settings under a dotted prefix, which `settings` ignores."""
        self.rows(_ORDER_QUERY, [key_prefix])

    def whether_given(self, keys: Iterable[str]) -> None:
        """Depend on which of these settings or headings the user wrote, even at the default."""
        self.rows(_GIVEN_QUERY, [sorted(keys)])

    def result(self, kind: str, name: str) -> None:
        """Depend on another result, so that this one goes stale with it."""
        self.rows(_RESULT_QUERY, [kind, name])

    @property
    def fingerprint(self) -> str:
        """A hash of everything read so far."""
        return sha256(json.dumps(sorted(self._answers.items())).encode()).hexdigest()

    def is_stored(self) -> bool:
        """Whether this very result is already there, from the same data, settings and code."""
        return vouches_for(result_step(**self._identity), self.fingerprint) and bool(
            fetch_value(
                self._con,
                """SELECT count(*) FROM meta.result WHERE kind = ? AND name = ?
                AND fingerprint = ? AND code_version = ? AND NOT stale""",
                [*self._identity.values(), self.fingerprint, code_version()],
            )
        )

    def write(self, table: Table | str, key: Mapping[str, Any], columns: Mapping[str, Any]) -> None:
        """Replace the rows under `key` with `columns`; with no columns, only delete them."""
        declared = result_tables()[table] if isinstance(table, str) else table
        delete_rows(self._con, declared.name, key)
        if columns:
            insert_columns(self._con, declared, {**key, **columns})
            self._written.add(declared.name)

    def write_rows(self, table: Table | str, key: Mapping[str, Any], rows: Iterable[Row]) -> None:
        """`write` for a result that is at hand row by row."""
        listed = list(rows)
        names = listed[0] if listed else ()
        self.write(table, key, {name: [row[name] for row in listed] for name in names})

    def record(self, seed: int | None = None) -> None:
        """Stamp the result with its provenance."""
        forget(self._con, **self._identity)
        files = self._con.execute("SELECT file, sha256 FROM meta.input_file").fetchall()
        identity = tuple(self._identity.values())
        stamp = (
            *identity,
            False,
            self.fingerprint,
            code_version(),
            seed,
            json.dumps(self._settings, sort_keys=True),
            json.dumps(dict(files), sort_keys=True),
            sorted(self._written),
            utc_now(),
        )
        insert_rows(self._con, meta.RESULT, [stamp])
        queries = [(*identity, *query, answer) for query, answer in self._answers.items()]
        insert_rows(self._con, meta.RESULT_QUERY, queries)
        ledger_in_use().note(result_step(**self._identity), self.fingerprint)


def result_step(kind: str, name: str) -> str:
    """A result's name in the ledger."""
    return f"result {kind} {name}"


def utc_now() -> datetime:
    """The time to the second, without the zone that a TIMESTAMP column cannot hold."""
    return datetime.now(UTC).replace(tzinfo=None, microsecond=0)


def forget(con: Connection, kind: str, name: str) -> None:
    """Remove a result's provenance; its own rows are the caller's to delete."""
    for table in (meta.RESULT, meta.RESULT_QUERY):
        delete_rows(con, table.name, {"kind": kind, "name": name})


def require_current(con: Connection, kind: str, name: str) -> None:
    """Refuse to build on a result that is missing or older than its inputs."""
    found = fetch_rows(con, _RESULT_QUERY, [kind, name])
    remedy = "Run `agulhas fit` first." if kind == "fit" else "Compute it again first."
    if not found:
        raise ModelError(f"There is no {kind} {name}. {remedy}")
    if found[0]["stale"]:
        raise ModelError(
            f"The {kind} {name} is stale: its inputs or settings have changed since. {remedy}"
        )


def mark_stale(con: Connection) -> list[Row]:
    """Replay every result's queries, and return the results that have just gone stale."""
    listing = "SELECT kind, name FROM meta.result WHERE stale ORDER BY ALL"
    before = fetch_rows(con, listing)
    results = con.execute(
        """SELECT kind, name, list((sql, parameters, answer_sha256)) FROM meta.result_query
        GROUP BY ALL ORDER BY ALL"""
    ).fetchall()
    con.execute("UPDATE meta.result SET stale = false")
    answers: dict[tuple[str, str], str | None] = {}
    ledger = ledger_in_use()
    ours = {
        query[0]
        for kind, name, queries in results
        if ledger.latest(result_step(kind, name))
        for query in queries
    }

    def answer(sql: str, parameters: str) -> str | None:
        if sql == _RESULT_QUERY or (sql, parameters) not in answers:
            answers[sql, parameters] = _replay(con, sql, parameters, sql in ours)
        return answers[sql, parameters]

    # Staleness spreads from a result to those built on it, so repeat until nothing changes.
    while changed := [
        result
        for result in results
        if any(answer(sql, parameters) != stored for sql, parameters, stored in result[2])
    ]:
        for kind, name, _ in changed:
            con.execute(
                "UPDATE meta.result SET stale = true WHERE kind = ? AND name = ?", [kind, name]
            )
        results = [result for result in results if result not in changed]
    return [result for result in fetch_rows(con, listing) if result not in before]


def _replay(con: Connection, sql: str, parameters: str, is_ours: bool) -> str | None:
    """The hash of a stored query's answer; None, so that its result is stale, if it has none."""
    try:
        values = json.loads(parameters)
        if is_ours or only_reads(con, sql, values):
            return _digest(fetch_rows(con, sql, values))
        warn(f"{meta.RESULT_QUERY.name} holds more than a query, which was not run: {sql[:80]!r}")
    except (duckdb.ProgrammingError, duckdb.PermissionException, ValueError, TypeError):
        pass
    return None


def _digest(rows: list[Row]) -> str:
    """Hash rows regardless of their order, and of rounding in the last few digits."""
    lines = sorted(
        "\t".join(
            f"{value:.11g}" if isinstance(value, float) else repr(value) for value in row.values()
        )
        for row in rows
    )
    return sha256("\n".join(lines).encode()).hexdigest()
