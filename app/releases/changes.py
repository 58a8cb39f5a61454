"""What differs between two databases, from the inputs through to the limits."""

import json
import re
from dataclasses import dataclass
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection as Connection

from ...etl.inputs import declared_inputs
from ...etl.schema import Input
from ...store import database
from ...store.database import beside
from ...store.hashing import LINE_ENDS, hash_of_file
from ...store.results.release import CHANGE
from ...store.settings import Settings
from ...store.settings.tables import flatten
from ...store.tables import insert_rows, quote_name
from ..sources import INPUTS_FOLDER
from .manifest import find_release, list_releases
from .tables import EXACT_TOLERANCE, FITTED_TOLERANCE

_ROWS_LISTED_OF_AN_INPUT = 20


@dataclass(frozen=True)
class Change:
    """One thing that differs. A value is None on the side that lacks it."""

    topic: str
    subject: str
    before: float | str | None
    after: float | str | None
    unit: str = ""

    def in_words(self, value: float | str | None) -> str | None:
        """One of the values, with enough digits to tell it from the other."""
        if not isinstance(value, float):
            return value
        for digits in range(0 if self.unit and value >= 1000 else 3, 10):
            texts = {f"{v:,.{digits}f}" for v in (self.before, self.after) if isinstance(v, float)}
            if len(texts) == 2 or None in (self.before, self.after):
                break
        return f"{value:,.{digits}f} {self.unit}".strip()


@dataclass(frozen=True)
class _Topic:
    """Values to compare: a query of `subject` and `value`, where {db} names the database."""

    name: str
    query: str
    unit: str = ""
    tolerance: float | None = EXACT_TOLERANCE
    """None compares the values as text."""


_CAUSES = (
    _Topic("code", "SELECT 'version', code_version FROM {db}.meta.database", tolerance=None),
    _Topic("setting", "SELECT key, value FROM {db}.meta.setting", tolerance=None),
    _Topic("SQL model", "SELECT name, sha256(sql)[:12] FROM {db}.meta.model", tolerance=None),
    _Topic(
        "input file", "SELECT DISTINCT file, sha256[:12] FROM {db}.meta.input_file", tolerance=None
    ),
)
LIMITS = _Topic(
    "limit",
    """SELECT concat_ws(' ', year, species, upper(kind), name), tonnes
    FROM {db}.advice.catch_limit""",
    "t",
)
_EFFECTS = (
    _Topic(
        "catch",
        "SELECT concat_ws(' ', species, year), fsum(tonnes) FROM {db}.catch.annual GROUP BY ALL",
        "t",
    ),
    _Topic(
        "survey estimate",
        "SELECT concat_ws(' ', species, survey, year, area), biomass_t FROM {db}.survey.estimate",
        "t",
    ),
    _Topic(
        "biomass",
        """SELECT concat_ws(' ', species, run, year, area), estimate FROM {db}.assessment.series
        WHERE quantity = 'biomass_t'""",
        "t",
        FITTED_TOLERANCE,
    ),
    _Topic(
        "survey behind the advice",
        "SELECT concat_ws(' ', species, survey_year), biomass_t FROM {db}.advice.rule_input",
        "t",
    ),
    LIMITS,
    _Topic("result", "SELECT kind || ' ' || name, 'present' FROM {db}.meta.result", tolerance=None),
    _Topic(
        "stale result",
        "SELECT kind || ' ' || name, 'stale' FROM {db}.meta.result WHERE stale",
        tolerance=None,
    ),
)

# A year is listed if any of its classes moved, even where its total did not.
_CATCH_AT_LENGTH = """
    WITH cell AS (
        SELECT species, year, coalesce(a.numbers, 0) AS before, coalesce(b.numbers, 0) AS after
        FROM {before}.catch.monthly_length AS a FULL JOIN {after}.catch.monthly_length AS b
            USING (species, area, fleet, year, month, length_cm)
    )
    SELECT species, year, count_if(abs(after - before) > $1 * greatest(before, after)) AS moved,
        fsum(before) / 1e6, fsum(after) / 1e6
    FROM cell GROUP BY ALL HAVING moved > 0 ORDER BY ALL
"""


def changes_since(con: Connection, earlier: Path) -> list[Change]:
    """How the connection's database differs from an earlier one."""
    with beside(con, earlier) as before:
        pair = {"before": before, "after": "agulhas"}
        changes = [change for topic in _CAUSES for change in compare_topic(con, topic, pair)]
        if any(change.topic == "code" for change in changes):
            changes = _without_effects_of_upgrade(changes, earlier.parent / INPUTS_FOLDER)
        for declared in declared_inputs().values():
            changes += _input_rows(con, declared, pair)
        for species, year, moved, *millions in con.execute(
            _CATCH_AT_LENGTH.format(**pair), [EXACT_TOLERANCE]
        ).fetchall():
            subject = f"{species} {year} ({moved:,} monthly length classes differ)"
            changes.append(Change("catch at length", subject, millions[0], millions[1], "million"))
        return changes + [each for topic in _EFFECTS for each in compare_topic(con, topic, pair)]


def _without_effects_of_upgrade(changes: list[Change], earlier_inputs: Path) -> list[Change]:
    """Leave out new settings that nobody has set, and files that differ only in line ends."""
    defaults = flatten(Settings().resolved())

    def is_no_edit(change: Change) -> bool:
        values = {change.before, change.after}
        if change.topic == "setting":
            default = defaults.get(re.sub(r"\.runs\.[^.]+", ".runs.base", change.subject))
            if None in values:
                return values <= {None, "null", default}
            return _only_gains_keys(*(json.loads(str(value)) for value in values))
        path = earlier_inputs / change.subject
        if change.topic == "input file" and path.is_file():
            return values <= {hash_of_file(path, ends)[:12] for ends in LINE_ENDS}
        return False

    return [change for change in changes if not is_no_edit(change)]


def _only_gains_keys(one: object, other: object) -> bool:
    """Whether two values differ only in keys that one lacks and the other leaves unset."""
    if isinstance(one, list) and isinstance(other, list):
        return len(one) == len(other) and all(map(_only_gains_keys, one, other))
    if isinstance(one, dict) and isinstance(other, dict):
        unset = all((one | other)[key] is None for key in one.keys() ^ other.keys())
        return unset and all(_only_gains_keys(one[key], other[key]) for key in one.keys() & other)
    return one == other


def _values(con: Connection, topic: _Topic, db: str) -> str | None:
    """A topic's query of one database, or None if that is older than what the query reads."""
    query = topic.query.format(db=db)
    try:
        con.sql(query)
    except (duckdb.CatalogException, duckdb.BinderException):
        return None
    return query


def compare_topic(con: Connection, topic: _Topic, pair: dict[str, str]) -> list[Change]:
    """One kind of change, between the databases attached as `pair`'s before and after."""
    before, after = (_values(con, topic, pair[side]) for side in ("before", "after"))
    if not (before or after):
        return []
    nothing = f"FROM ({before or after}) LIMIT 0"
    differ = "a.value IS DISTINCT FROM b.value"
    if topic.tolerance is not None:
        gap = f"abs(a.value - b.value) > {topic.tolerance} * greatest(abs(a.value), abs(b.value))"
        differ = f"coalesce({gap}, {differ})"
    rows = con.execute(
        f"""SELECT subject, a.value, b.value
        FROM ({before or nothing}) AS a(subject, value)
        FULL JOIN ({after or nothing}) AS b(subject, value) USING (subject)
        WHERE {differ} ORDER BY subject"""
    ).fetchall()
    return [Change(topic.name, subject, old, new, topic.unit) for subject, old, new in rows]


def _input_rows(con: Connection, declared: Input, pair: dict[str, str]) -> list[Change]:
    """The rows of one input that differ, matched by key, with the columns that differ."""
    shared = con.execute(
        """SELECT column_name FROM duckdb_columns() WHERE database_name IN $1
        AND schema_name = 'input' AND table_name = $2 AND column_name IN $3
        GROUP BY ALL HAVING count(*) = len($1) ORDER BY max(column_index), column_name""",
        [list({*pair.values()}), declared.name, [column.name for column in declared.columns]],
    ).fetchall()
    if not shared:
        return []
    names = [name for (name,) in shared]
    old, new = (
        f"SELECT {', '.join(map(quote_name, names))} FROM {pair[side]}.input.{declared.name}"
        for side in ("before", "after")
    )
    key_names = [name for name in declared.key if name in names] or names
    key = f"concat_ws(' ', {', '.join(map(quote_name, key_names))})"
    rows = con.execute(
        f"""SELECT subject, a.row, b.row, count(*) OVER ()
        FROM (SELECT {key} AS subject, t AS row FROM ({old} EXCEPT ALL {new}) AS t) AS a
        FULL JOIN (SELECT {key} AS subject, t AS row FROM ({new} EXCEPT ALL {old}) AS t) AS b
            USING (subject)
        ORDER BY ALL LIMIT {_ROWS_LISTED_OF_AN_INPUT}"""
    ).fetchall()
    changes = []
    for subject, before, after, _ in rows:
        label = f"{declared.name}: {subject}"
        if before and after:
            changes += [
                Change("input row", f"{label}, {name}", _text(before[name]), _text(after[name]))
                for name in names
                if before[name] != after[name]
            ]
        else:
            changes.append(Change("input row", label, before and "present", after and "present"))
    if rows and (rest := rows[0][3] - len(rows)):
        changes.append(
            Change("input row", f"{declared.name}: {rest:,} more rows differ", None, None)
        )
    return changes


def _text(value: object) -> str | None:
    return None if value is None else f"{value:,.15g}" if isinstance(value, float) else str(value)


def store_changes(con: Connection, project_folder: Path) -> None:
    """Keep `meta.change` up to date, so that the data record can be rendered from the database."""
    con.execute(f"DELETE FROM {CHANGE.name}")
    for release in list_releases(project_folder)[-1:]:
        rows = [
            (each.topic, each.subject, each.in_words(each.before), each.in_words(each.after))
            for each in changes_since(con, release / database.DATABASE_NAME)
        ]
        numbered = enumerate(rows or [(None,) * 4], start=1)
        insert_rows(con, CHANGE, [(release.name, position, *row) for position, row in numbered])


def compare(project_folder: Path, before: str, after: str | None = None) -> list[Change]:
    """Changes between two releases, projects or database files; `after` defaults to the project."""
    later = (
        _database_of(project_folder, after) if after else project_folder / database.DATABASE_NAME
    )
    with database.reading(later.resolve()) as con:
        return changes_since(con, _database_of(project_folder, before).resolve())


def _database_of(project_folder: Path, name: str) -> Path:
    path = Path(name)
    if not path.exists() or any(name == each.name for each in list_releases(project_folder)):
        path = find_release(project_folder, name)
    return path / database.DATABASE_NAME if path.is_dir() else path
