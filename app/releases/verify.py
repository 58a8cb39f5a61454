"""Recomputing a release from its own inputs and settings, and comparing every table."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from duckdb import DuckDBPyConnection as Connection

from ...store import database
from ...store.catalogue import list_tables
from ...store.errors import count_of
from ...store.format import table_columns
from ...store.progress import notice
from ...store.results import result_tables
from ...store.tables import fetch_value, quote_name, quote_table
from ...store.version import code_version
from .changes import EXACT_TOLERANCE, FITTED_TOLERANCE
from .freeze import copy_sources
from .manifest import altered_files, read_manifest

if TYPE_CHECKING:
    from ..project import Project

# These record how a computation went, not what it found.
_INCIDENTAL_COLUMNS = {"max_gradient", "gradient", "seconds", "evaluations", "iterations"}
_NEGLIGIBLE = 1e-9
# The other kinds take minutes, and a Markov chain repeats exactly only on the same hardware.
_ALWAYS_RECOMPUTED = ("bootstrap", "fit", "advice", "projection")


def verify(release: "Project", resample: bool) -> list[str]:
    """A sentence for each way in which the release fails to repeat; none if it does."""
    if altered := altered_files(release.folder):
        return altered
    made_by = read_manifest(release.folder).code_version
    if made_by != code_version():
        notice(f"The release was made by agulhas {made_by}; this is {code_version()}.")
    with TemporaryDirectory() as scratch:
        copy_sources(release.folder, Path(scratch))
        again = type(release)(scratch)
        shutil.copyfile(release.database_path, again.database_path)
        _recompute(again, resample)
        with release.reading() as con, database.beside(con, again.database_path) as other:
            return _differences(con, other)


def _recompute(copy: "Project", resample: bool) -> None:
    """Run again the stages that the release holds results of, and no others."""
    with database.writing(copy.database_path) as con:
        results = con.execute("SELECT kind, name FROM meta.result ORDER BY ALL").fetchall()
        # A result of unknown code is never taken as already computed.
        con.execute("UPDATE meta.result SET code_version = ''")
    copy.build()
    for kind, name in results:
        if kind == "fit":
            copy.fit(*name.split("/", 1))
    for kind, name in results:
        if kind in _ALWAYS_RECOMPUTED:
            continue
        species, run = name.split("/", 1)
        if not resample:
            notice(f"The {kind} of {name} is taken as stored; --resample computes it again.")
        elif kind == "posterior":
            copy.sample(species, run, force=True)
        else:
            copy.diagnose(species, run, only=[kind], force=True)
    if any(kind in ("advice", "projection") for kind, _ in results):
        copy.advise(force=True)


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
        FROM {side}.{quote_table(table)}"""
        for side in ("agulhas", other)
    )
    gaps = [
        f"""coalesce(abs(a.{name} - b.{name}) > {_NEGLIGIBLE}
            + {tolerance} * greatest(abs(a.{name}), abs(b.{name})),
            a.{name} IS DISTINCT FROM b.{name})"""
        for name in floats
    ]
    return int(
        fetch_value(
            con,
            f"""SELECT count(*) FROM ({a}) AS a FULL JOIN ({b}) AS b USING (row_label, row_place)
            WHERE {" OR ".join(["a.row_place IS NULL", "b.row_place IS NULL", *gaps])}""",
        )
    )
