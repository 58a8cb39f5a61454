"""Recomputing a release from its own inputs and settings, and comparing every table."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from duckdb import DuckDBPyConnection as Connection

from ...store.catalogue import list_tables
from ...store.errors import count_of
from ...store.format import table_columns
from ...store.progress import notice
from ...store.results import result_tables
from ...store.tables import fetch_rows, fetch_value, quote_name, quote_table
from ...store.version import code_version
from .changes import EXACT_TOLERANCE, FITTED_TOLERANCE, beside
from .freeze import copy_sources
from .manifest import altered_files, read_manifest

if TYPE_CHECKING:
    from ..project import Project

# These record how a computation went, not what it found.
_INCIDENTAL_COLUMNS = {"max_gradient", "gradient", "seconds", "evaluations", "iterations"}
_NEGLIGIBLE = 1e-9


def verify(release: "Project") -> list[str]:
    """A sentence for each way in which the release fails to repeat; none if it does."""
    if altered := altered_files(release.folder):
        return altered
    made_by = read_manifest(release.folder).code_version
    if made_by != code_version():
        notice(f"The release was made by agulhas {made_by}; this is {code_version()}.")
    with TemporaryDirectory() as scratch:
        copy_sources(release.folder, Path(scratch))
        again = type(release)(scratch)
        _recompute(release, again)
        with release.reading() as con, beside(con, again.database_path) as other:
            return _differences(con, other)


def _recompute(release: "Project", again: "Project") -> None:
    """Run the stages that the release holds results of, and no others."""
    with release.reading() as con:
        results = fetch_rows(con, "SELECT kind, name FROM meta.result ORDER BY ALL")
    again.build()
    for result in results:
        if result["kind"] == "fit":
            again.fit(*result["name"].split("/", 1))
    if any(result["kind"] in ("advice", "projection") for result in results):
        again.advise(force=True)


def _differences(con: Connection, other: str) -> list[str]:
    columns = table_columns(con)
    models = dict(con.execute("SELECT name, reads FROM meta.model").fetchall())
    recomputed = con.execute(
        "SELECT schema_name || '.' || table_name FROM duckdb_tables() WHERE database_name = ?",
        [other],
    ).fetchall()
    differences = []
    for name, about in list_tables(con).items():
        ours = name in models or name in result_tables() or name.startswith("input.")
        if about["kind"] == "view" or name.startswith("meta.") or not ours:
            continue
        if (name,) not in recomputed:
            differences.append(f"{name} is no longer made.")
            continue
        tolerance = FITTED_TOLERANCE if _rests_on_results(name, models) else EXACT_TOLERANCE
        if rows := _differing_rows(con, other, name, columns[name], tolerance):
            differences.append(f"{name} differs in {count_of(rows, 'row')}.")
    return differences


def _rests_on_results(table: str, reads: dict[str, list[str]]) -> bool:
    return table in result_tables() or any(
        _rests_on_results(t, reads) for t in reads.get(table, ())
    )


def _differing_rows(
    con: Connection, other: str, table: str, columns: dict[str, str], tolerance: float
) -> int:
    """Pair rows by all that is not a float, then in order of the floats, and compare those."""
    kept = {
        quote_name(name): kind for name, kind in columns.items() if name not in _INCIDENTAL_COLUMNS
    }
    floats = [name for name, kind in kept.items() if kind in ("DOUBLE", "FLOAT")]
    labels = ", ".join([*(name for name in kept if name not in floats), "0"])
    order = ", ".join(floats) or "0"
    a, b = (
        f"""SELECT hash({labels}) AS row_label, {"".join(f"{name}, " for name in floats)}
        row_number() OVER (PARTITION BY hash({labels}) ORDER BY {order}) AS row_place
        FROM {database}.{quote_table(table)}"""
        for database in ("agulhas", other)
    )
    gaps = [
        f"""coalesce(abs(a.{name} - b.{name}) > {_NEGLIGIBLE}
            + {tolerance} * greatest(abs(a.{name}), abs(b.{name})), a.{name} IS DISTINCT FROM b.{name})"""
        for name in floats
    ]
    return int(
        fetch_value(
            con,
            f"""SELECT count(*) FROM ({a}) AS a FULL JOIN ({b}) AS b USING (row_label, row_place)
            WHERE {" OR ".join(["a.row_place IS NULL", "b.row_place IS NULL", *gaps])}""",
        )
    )
