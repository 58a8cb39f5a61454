"""Runs SQL models, holds each to its declaration, and gathers the audits' findings."""

from collections.abc import Callable, Iterable
from contextlib import ExitStack, closing
from functools import partial

import duckdb
from duckdb import DuckDBPyConnection as Connection

from ..store import meta
from ..store.confinement import as_subquery
from ..store.database_faults import is_damage
from ..store.errors import AuditError, SqlModelError, abridge, count_of
from ..store.format import table_columns
from ..store.ledger import key_of
from ..store.progress import track
from ..store.results import result_tables
from ..store.settings import Settings
from ..store.settings.tables import setting_tables
from ..store.tables import (
    create_schema_for,
    describe,
    fetch_value,
    insert_rows,
    quote_name,
    quote_table,
)
from .inputs import declared_inputs
from .macros import drop_stored_macros, read_macros, store_macros_of_views
from .order import downstream_of, in_dependency_order, upstream_of
from .row_checks import check_rows
from .schedule import make_side_by_side
from .sql_model import SEVERITIES, SqlLibrary, SqlModel
from .versions import MOST_ROWS_HASHED, Made, Versions

MODELS_AT_ONCE = 3
# Faults of the machine, not of a model: the database layer reports these.
_STORAGE_FAULTS = (duckdb.IOException, duckdb.FatalException, duckdb.TransactionException)
_STORED_MODELS = """SELECT name, sql, if(table_type = 'VIEW', 'VIEW', 'TABLE')
    FROM meta.model JOIN information_schema.tables
    ON name = table_schema || '.' || table_name AND table_catalog = current_database()"""


class SqlRunner:
    """Runs one library of SQL models on one connection."""

    def __init__(self, con: Connection, library: SqlLibrary) -> None:
        self._con = con
        declared = [
            *meta.TABLES,
            *result_tables().values(),
            *(each.table for each in declared_inputs().values()),
            *(table for table, _ in setting_tables(Settings())),
        ]
        self.models = in_dependency_order(library.models, {table.name for table in declared})
        self._descriptions = {
            table.name: {field.name: field.description for field in table.columns}
            for table in declared
        }
        self._standing: dict[str, dict[str, str]] = {}
        self._macros = read_macros(con, library.macros)
        # A project's macro may read a table, and then only a fixed order gives a fixed result.
        self._at_once = 1 if any(macro.is_own for macro in self._macros) else MODELS_AT_ONCE
        self.versions = Versions(con, declared, self.models, self._macros)
        self._rows: dict[str, int] = {}
        self._database = quote_name(fetch_value(con, "SELECT current_database()"))
        self._unprepared: set[Connection] = set()

    def drop_all(self) -> None:
        """Remove what earlier runs made, so that a deleted model leaves nothing behind.

        A table that the ledger knows is spared, to be made again only if its sources change.
        """
        self._con.begin()
        if not self.versions.is_same_library:
            texts = {model.name: model.sql for model in self.models}
            for name, sql, kind in self._con.execute(_STORED_MODELS).fetchall():
                if not (texts.get(name) == sql and self.versions.is_known(name)):
                    self._con.execute(f"DROP {kind} {quote_table(name)}")
                    self.versions.note(name, "", None)
            drop_stored_macros(self._con)
        self._con.execute("DELETE FROM meta.model; DELETE FROM audit.finding")
        self._con.commit()

    def run_before_results(self) -> None:
        """Run the models that rest on inputs and settings alone."""
        later = self._resting_on_results()
        self.run([model for model in self.models if model not in later])

    def run_after_results(self) -> None:
        """Run the models that read what the numerical stages write."""
        self.run(self._resting_on_results())

    def run_for(self, tables: Iterable[str]) -> None:
        """Run only what these tables need."""
        self.run(upstream_of(tables, self.models))

    def run_after(self, tables: Iterable[str]) -> None:
        """Run only what rests on these tables."""
        self.run(downstream_of(tables, self.models))

    def run_lacking(self) -> None:
        """Run only the models whose tables are missing, or lack a column. The rest stand."""
        stored = dict(self._con.execute("SELECT name, sql FROM meta.model").fetchall())
        self._standing = table_columns(self._con)
        try:
            self.run([model for model in self.models if stored.get(model.name) != model.sql])
        finally:
            self._standing = {}

    def _resting_on_results(self) -> list[SqlModel]:
        return downstream_of([*result_tables(), meta.RESULT.name], self.models)

    def run(self, models: list[SqlModel]) -> None:
        """Run models in order. A failure spares those not resting on it, so all faults show."""
        for schema in {model.name.split(".")[0] for model in models}:
            create_schema_for(self._con, schema)
        self.versions.look_at(table for model in models for table in model.reads)
        with ExitStack() as stack:
            cursors = [stack.enter_context(self._con.cursor()) for _ in range(self._at_once)]
            self._unprepared = set(cursors)
            if not self.versions.is_same_library:
                self._prepare(cursors[0])  # A fault in a macro is its own, and no model's.
            outcomes = stack.enter_context(closing(make_side_by_side(models, cursors, self._make)))
            faults = {
                model.name: _fault_of(model, outcome.result)
                for model, outcome in track(outcomes, "Running SQL models", len(models))
            }
            # From here in the models' own order, so that the tables which list them repeat exactly.
            ended = [model for model in models if model.name in faults]
            audits = [each for each in ended if each.severity and not faults[each.name]]
            self._con.execute(
                "DELETE FROM audit.finding WHERE 'audit.' || check_name IN ?::VARCHAR[]",
                [[audit.name for audit in audits]],
            )
            for audit in (each for each in audits if each.is_view or self._rows.get(each.name, 1)):
                self._prepare(cursors[0])
                faults[audit.name] = _fault_of(audit, partial(_record_findings, cursors[0], audit))
        made = [model for model in ended if not faults[model.name]]
        store_macros_of_views(self._con, self._macros, made)
        self._register(made)
        # Bad data that an audit has named is the likely cause of any failed model.
        _raise_if_blocked(self._con)
        if any(faults.values()):
            raise SqlModelError("\n".join(filter(None, (faults[each.name] for each in ended))))

    def _prepare(self, cursor: Connection) -> None:
        """A cursor shares neither its connection's current database nor its macros."""
        if cursor in self._unprepared:
            self._unprepared.remove(cursor)
            cursor.execute(f"USE {self._database}")
            for macro in self._macros:
                macro.run(cursor, macro.sql)

    def _make(self, con: Connection, model: SqlModel) -> None:
        key = self.versions.key(model)
        if made := self.versions.standing(model, key) or self._create(con, model, key):
            self.versions.note(model.name, key, made)
            self._rows[model.name] = made.rows

    def _create(self, con: Connection, model: SqlModel, key: str) -> Made | None:
        self._prepare(con)
        table, kind = quote_table(model.name), "VIEW" if model.is_view else "TABLE"
        query = _query_of(con, model)
        if (standing := self._standing.get(model.name)) and {*con.sql(query).columns} <= {
            *standing
        }:
            return None
        if model.grain and not model.is_view:
            # A fixed order makes exports, and anything summed in row order, repeat exactly.
            query = f"{query} ORDER BY {', '.join(map(quote_name, model.grain))}"
        rows = fetch_value(con, f"CREATE OR REPLACE {kind} {table} AS {query}") or 0
        relation = con.sql(f"FROM {table}")
        types = dict(zip(relation.columns, map(str, relation.types), strict=True))
        descriptions = self._describe_columns(con, model, types)
        describe(con, model.name, model.description, descriptions, kind)
        is_hashed = not model.is_view and rows <= MOST_ROWS_HASHED
        contents = rows and check_rows(con, model, types, is_hashed)
        if not is_hashed:
            return Made(key, rows)
        # Models inherit the descriptions of the columns that they read.
        return Made(key_of(contents, types, descriptions), rows)

    def _describe_columns(
        self, con: Connection, model: SqlModel, columns: Iterable[str]
    ) -> dict[str, str]:
        """Each column's own comment, or else that of its namesake in a table that is read."""
        known: dict[str, str] = {}
        for table in (*reversed(model.reads), *([meta.FINDING.name] if model.severity else [])):
            known |= self._descriptions_of(con, table)
        known |= model.column_descriptions
        self._descriptions[model.name] = {name: known[name] for name in columns if name in known}
        return self._descriptions[model.name]

    def _descriptions_of(self, con: Connection, table: str) -> dict[str, str]:
        if table not in self._descriptions:
            for name, columns in con.execute(
                """SELECT schema_name || '.' || table_name, list((column_name, comment))
                FROM duckdb_columns() WHERE comment IS NOT NULL GROUP BY ALL"""
            ).fetchall():
                self._descriptions.setdefault(name, dict(columns))
        return self._descriptions.setdefault(table, {})

    def _register(self, models: list[SqlModel]) -> None:
        names = [model.name for model in models]
        self._con.execute("DELETE FROM meta.model WHERE name IN ?::VARCHAR[]", [names])
        rows = [(each.name, list(each.grain), list(each.reads), each.sql) for each in models]
        insert_rows(self._con, meta.MODEL, rows)


def _query_of(con: Connection, model: SqlModel) -> str:
    """DuckDB has the last word on what the text is, as it may read it otherwise than sqlglot."""
    subquery = as_subquery(con, model.sql)
    if subquery is None:
        raise SqlModelError("expected exactly one SELECT.")
    return f"FROM {subquery}"


def _fault_of(model: SqlModel, step: Callable[[], None]) -> str:
    """What is wrong with a model, if a step in making it fails."""
    try:
        step()
    except _STORAGE_FAULTS:
        raise
    except (duckdb.Error, SqlModelError) as error:
        if isinstance(error, duckdb.Error) and is_damage(error):
            raise
        return f"{model.file}: {error}"
    return ""


def _record_findings(con: Connection, audit: SqlModel) -> None:
    """Copy an audit's rows to `audit.finding`. One that gives no message is quoted whole."""
    check_name = audit.name.removeprefix("audit.")
    columns = con.sql(f"FROM {quote_table(audit.name)}").columns
    whole_row = "$description || ' ' || offending::VARCHAR"
    message = f"coalesce(message::VARCHAR, {whole_row})" if "message" in columns else whole_row
    subject = "coalesce(subject::VARCHAR, $check)" if "subject" in columns else "$check"
    severity = "coalesce(severity::VARCHAR, $severity)" if "severity" in columns else "$severity"
    given = con.execute(
        f"""INSERT INTO audit.finding (check_name, severity, subject, message)
        SELECT $check, {severity}, {subject}, {message} FROM {quote_table(audit.name)} AS offending
        ORDER BY ALL RETURNING severity""",
        {"check": check_name, "severity": audit.severity, "description": audit.description},
    ).fetchall()
    if unknown := {row[0] for row in given}.difference(SEVERITIES):
        raise SqlModelError(f"found severity {unknown.pop()!r}, expected one of {SEVERITIES}.")


def _raise_if_blocked(con: Connection) -> None:
    blocking = con.execute(
        "SELECT check_name, message FROM audit.finding WHERE severity = 'error' ORDER BY ALL"
    ).fetchall()
    if blocking:
        lines = abridge((check, f"[{check}] {message}") for check, message in blocking)
        heading = f"{count_of(len(blocking), 'blocking finding')}; the database is unchanged."
        raise AuditError("\n".join([heading, *lines]))
