"""Recomputing a release from its own inputs and settings, and saying why any table differs.

Tables that SQL derives are made again from the stored results, before those are recomputed, so
that a difference is named where it starts.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from importlib import metadata
from pathlib import Path
from tempfile import TemporaryDirectory

from duckdb import DuckDBPyConnection as Connection

from ...store import database
from ...store.catalogue import list_tables
from ...store.errors import AgulhasError, count_of
from ...store.format import table_columns
from ...store.progress import notice
from ...store.results import result_tables
from ...store.version import code_version
from ..protocol import ProjectLike
from .changes import LIMITS, compare_topic
from .freeze import copy_sources
from .manifest import NUMERICAL_PACKAGES, Manifest, altered_files, read_manifest
from .recompute import Results, recompute
from .tables import EXACT_TOLERANCE, FITTED_TOLERANCE, SIMULATED_TOLERANCE, gap_between

INTACT = "Its files are intact."
_LIMIT_TABLES = ("advice.catch_limit", "advice.projection_limit")
_KINDS_THAT_DO_NOT_SIMULATE = {"fit", "advice"}


@dataclass
class _Findings:
    """What differs. Between versions, it is sorted by its likely cause."""

    is_same_code: bool
    faults: list[str] = field(default_factory=list)
    of_code: list[str] = field(default_factory=list)
    extended: list[str] = field(default_factory=list)
    """Tables to which another version only adds, or in which it words its checks anew."""
    limits: list[str] = field(default_factory=list)
    advice_repeated: bool = True
    """False if a stage failed, so that the stored limits may never have been replaced."""

    def add_failure(self, sentence: str) -> None:
        self.advice_repeated = False
        (self.faults if self.is_same_code else self.of_code).append(sentence)


def verify(release: ProjectLike, resample: bool) -> list[str]:
    """A sentence for each way in which the release fails to repeat; none if it does."""
    manifest = read_manifest(release.folder)
    _tell_versions(manifest)
    if altered := altered_files(release.folder):
        return altered
    with database.reading(release.database_path) as con:
        results, makers = Results.of(con), _makers(con, manifest)
    found = _Findings(is_same_code=not makers)
    notice("Computing it again in a scratch folder; the messages that follow are about that copy.")
    with TemporaryDirectory() as scratch:
        copy_sources(release.folder, Path(scratch))
        again = type(release)(Path(scratch))
        database.copy_database(release.database_path, again.database_path)
        with database.writing(again.database_path) as con:
            # A result of unknown code is never taken as already computed.
            con.execute("UPDATE meta.result SET code_version = ''")
        try:
            again.build(from_scratch=True)
        except AgulhasError as error:
            found.add_failure(f"It cannot be built again, so nothing was compared: {error}")
        else:
            _compare(release, again, found, of_results=False)
            for failure in recompute(again, results, resample):
                found.add_failure(failure)
            _compare(release, again, found, of_results=True)
    if found.extended:
        tables = ", ".join(found.extended)
        notice(f"This version has other audits or defaults, or more rows, in {tables}.")
    return list(_verdict(found, makers))


def _tell_versions(manifest: Manifest) -> None:
    if manifest.code_version != code_version():
        notice(
            f"The release was made by agulhas {manifest.code_version}; this is {code_version()}."
        )
    for package, then in manifest.packages.items():
        if package in NUMERICAL_PACKAGES and then != (now := metadata.version(package)):
            notice(f"The release was made with {package} {then}; this is {now}.")


def _makers(con: Connection, manifest: Manifest) -> list[str]:
    """The other versions that had a hand in it; one may seal what an earlier one computed."""
    stamps = con.execute(
        """SELECT code_version FROM meta.database
        UNION SELECT code_version FROM meta.result WHERE kind IN ('fit', 'advice', 'projection')"""
    )
    versions = {manifest.code_version, *(version for (version,) in stamps.fetchall())}
    return sorted(versions - {code_version()})


def _verdict(found: _Findings, makers: list[str]) -> Iterator[str]:
    yield from found.faults
    if found.of_code:
        yield (
            f"{'' if found.faults else f'{INTACT} '}It was made by agulhas {' and '.join(makers)}, "
            f"and the code has changed since. In this version, {code_version()}:"
        )
        yield from (f"  {sentence}" for sentence in found.of_code)
    yield from found.limits
    if found.of_code:
        if found.advice_repeated and not found.limits:
            yield "Every limit comes out the same."
        yield f"To check the release as it was computed, verify with agulhas {makers[0]}."


def _compare(release: ProjectLike, again: ProjectLike, found: _Findings, of_results: bool) -> None:
    with database.reading(again.database_path) as con:
        columns_now = table_columns(con)
        sql_now = dict(con.execute("SELECT name, sql FROM meta.model").fetchall())
    with (
        database.reading(release.database_path) as con,
        database.beside(con, again.database_path) as other,
    ):
        columns = table_columns(con)
        models = con.execute("SELECT name, reads, sql FROM meta.model").fetchall()
        reads = {name: tables for name, tables, _ in models}
        tolerances = _tolerances(con, reads, of_results)
        con.execute("USE memory")  # Where no macro of the release's can stand in for a function.
        sentences, only_added = {}, set()
        for name, tolerance in tolerances.items():
            if not columns[name].keys() <= columns_now.get(name, {}).keys():
                sentences[name] = f"{name} is no longer made, or lacks a column."
            elif any(gap := gap_between(con, other, name, columns[name], tolerance)):
                sentences[name] = f"{name} differs in {count_of(max(gap), 'row')}."
                if not gap.stored and name not in _LIMIT_TABLES:
                    only_added.add(name)
        if of_results:
            changes = compare_topic(con, LIMITS, {"before": "agulhas", "after": other})
            found.limits = [
                f"The limit {c.subject} is {c.in_words(c.before) or 'absent'} in the release, and "
                f"{c.in_words(c.after) or 'absent'} when computed again."
                for c in changes
            ]
    rewritten = {name for name, _, sql in models if sql_now.get(name) != sql}

    @cache
    def has_cause(table: str) -> bool:
        """Whether a derived table's SQL has changed, or anything behind it."""
        return table in rewritten or any(
            read in sentences or read.startswith("meta.") or has_cause(read)
            for read in reads.get(table, ())
        )

    for name, sentence in sentences.items():
        if found.is_same_code:
            found.faults.append(sentence)
        elif name in reads and not has_cause(name):
            found.faults.append(f"{sentence} Neither its SQL nor what it reads has changed.")
        elif name in only_added or name.startswith(("audit.", "setting.")):
            found.extended.append(name)
        else:
            found.of_code.append(sentence)


def _tolerances(con: Connection, reads: dict[str, list[str]], of_results: bool) -> dict[str, float]:
    """How closely each table repeats: of those that the stages write, or else a build."""
    kinds_by_table = dict(
        con.execute(
            "SELECT written, list(kind) FROM meta.result, unnest(writes) AS _(written) GROUP BY ALL"
        ).fetchall()
    )

    @cache
    def rests_on_results(table: str) -> bool:
        return table in result_tables() or any(map(rests_on_results, reads.get(table, ())))

    tolerances = {}
    for name, about in list_tables(con).items():
        kinds = set(kinds_by_table.get(name, ()))
        is_result = name in result_tables() and "bootstrap" not in kinds
        ours = name in (*reads, *result_tables()) or name.startswith(("input.", "setting."))
        if (
            about["kind"] == "view"
            or name.startswith("meta.")
            or not ours
            or is_result != of_results
        ):
            continue
        if name in _LIMIT_TABLES or not rests_on_results(name):
            tolerances[name] = EXACT_TOLERANCE
        elif is_result and not kinds & _KINDS_THAT_DO_NOT_SIMULATE:
            tolerances[name] = SIMULATED_TOLERANCE
        else:
            tolerances[name] = FITTED_TOLERANCE
    return tolerances
