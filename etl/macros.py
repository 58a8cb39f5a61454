"""Macros: checked before they run, and stored in the database for the views that call them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection as Connection

from ..store.confinement import macro_definition
from ..store.errors import SqlModelError
from ..store.progress import warn
from ..store.tables import Row, fetch_rows, quote_name, quote_text
from .sql_model import BUILT_IN_FOLDER, SqlModel

# Tells these from macros that users have stored themselves, which a build leaves alone.
STORED = "Stored by agulhas for the views that call it."


@dataclass(frozen=True)
class Macro:
    """One CREATE MACRO."""

    path: Path
    sql: str
    definition: str
    """Its text from the name on."""

    @property
    def name(self) -> str:
        """In lower case, with its schema if it was given one."""
        return self.definition.partition("(")[0].strip().strip('"').lower()

    @property
    def is_own(self) -> bool:
        """Whether it is a project's, and not ours."""
        return BUILT_IN_FOLDER not in self.path.parents

    @property
    def is_temporary(self) -> bool:
        """Whether it lasts only as long as the connection."""
        return bool(re.search(r"\bTEMP(ORARY)?\s+(MACRO|FUNCTION)\b", self.sql, re.IGNORECASE))

    def run(self, con: Connection, sql: str) -> None:
        """Run a statement whose faults are this macro's."""
        try:
            con.execute(sql)
        except duckdb.Error as error:
            raise SqlModelError(f"{self.path}: {error}") from error


def read_macros(con: Connection, files: Mapping[Path, str]) -> list[Macro]:
    """The macros that these files define. A file may hold nothing else."""
    macros = []
    for path, text in files.items():
        try:
            statements = con.extract_statements(text)
        except duckdb.Error as error:
            raise SqlModelError(f"{path}: {error}") from error
        for statement in statements:
            definition = macro_definition(statement)
            if definition is None:
                found = " ".join(statement.query.split())[:80]
                raise SqlModelError(f"{path}: found {found!r}, expected only CREATE TEMP MACRO.")
            macros.append(Macro(path, statement.query, definition))
    return macros


def store_macros_of_views(
    con: Connection, macros: Sequence[Macro], models: Sequence[SqlModel]
) -> None:
    """Copy the macros that views need into the database, where any client will find them."""
    for macro in _called_by([model.sql for model in models if model.is_view], macros):
        stored = _stored(con, macro.name)
        if not stored:
            macro.run(con, f"CREATE MACRO main.{macro.definition}")
            con.execute(
                f"COMMENT ON {_in_sql(_stored(con, macro.name)[0])} IS {quote_text(STORED)}"
            )
        elif stored[0]["comment"] != STORED and macro.is_temporary:
            warn(
                f"Views will call the database's own macro {macro.name}, not that in {macro.path}."
            )


def drop_stored_macros(con: Connection) -> None:
    """Remove the copies that were stored for views."""
    for row in _stored(con):
        if row["comment"] == STORED:
            con.execute(f"DROP {_in_sql(row)}")


def _called_by(views: Sequence[str], macros: Sequence[Macro]) -> list[Macro]:
    """Directly or not, in the order in which they are defined."""
    called: list[Macro] = []
    for macro in reversed(macros):  # A macro can call only those before it.
        call = re.compile(rf'(?<!\w){re.escape(macro.name)}"?\s*\(', re.IGNORECASE)
        texts = (*views, *(each.definition for each in called))
        if "." not in macro.name and any(map(call.search, texts)):
            called.append(macro)
    # Of two definitions of one name, the later is in force.
    return list({macro.name: macro for macro in reversed(called)}.values())


def _stored(con: Connection, name: str | None = None) -> list[Row]:
    return fetch_rows(
        con,
        """SELECT DISTINCT function_name, function_type, comment FROM duckdb_functions()
        WHERE database_name = current_database() AND schema_name = 'main'
            AND lower(function_name) = coalesce(?, lower(function_name))""",
        [name],
    )


def _in_sql(row: Row) -> str:
    kind = "MACRO TABLE" if row["function_type"] == "table_macro" else "MACRO"
    return f"{kind} main.{quote_name(row['function_name'])}"
