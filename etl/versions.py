"""Which SQL models need not run: those whose text, macros and tables are as they were.

A table's version changes whenever its contents do. A small table's is a hash of them, so that an
edit goes no further than its effects; a large table's or a view's is the key of its sources.
"""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from duckdb import DuckDBPyConnection as Connection

from ..store.contents import hashes_of_tables
from ..store.ledger import key_of, ledger_in_use, unlike_any
from ..store.tables import Table
from ..store.version import PACKAGE_ROOT
from .macros import STORED, Macro
from .sql_model import SqlModel

MOST_ROWS_HASHED = 50_000
UNREPEATABLE = "unrepeatable SQL"
"""The ledger's step that lists the SQL which has to run every time."""

# Table functions read files or the catalogue, and a database's own macros may read anything.
_UNSTEADY_FUNCTIONS = """SELECT DISTINCT lower(function_name) FROM system.main.duckdb_functions()
    WHERE (NOT internal AND database_name <> 'temp' AND comment IS DISTINCT FROM ?)
        OR stability <> 'CONSISTENT' AND function_name <> 'error'
        OR starts_with(function_type, 'table')
            AND function_name NOT IN ('unnest', 'range', 'generate_series', 'repeat')"""
_UNSTEADY_WORDS = re.compile(
    r"\b(current_\w+|localtime\w*|(using\s+|table)sample|(age|ago|getvariable)\s*\()", re.IGNORECASE
)
_READS_A_TABLE = re.compile(r"\b(from|table|pivot|unpivot|describe|show|summarize)\b", re.I)
_CALL = re.compile(r'(\w+)"?(?:\s|/\*.*?\*/|--[^\n]*\n)*\(', re.DOTALL)


class Made(NamedTuple):
    """A model's table as it stands."""

    version: str
    rows: int


class Versions:
    """The versions of one database's tables, kept in its ledger."""

    def __init__(
        self,
        con: Connection,
        declared: Iterable[Table],
        models: Sequence[SqlModel],
        macros: Sequence[Macro],
    ) -> None:
        self._con, self._ledger = con, ledger_in_use()
        self._declared = {table.name: table for table in declared}
        self._of_declared: dict[str, str] = {}
        self._macros = key_of([macro.sql for macro in macros])
        library = key_of(self._macros, [(model.name, model.sql) for model in models])
        self.is_same_library = self._ledger.recall(UNREPEATABLE, library) is not None
        if self._ledger.is_kept and not self.is_same_library:
            self._ledger.note(UNREPEATABLE, library, unrepeatable(con, models, macros))

    def look_at(self, tables: Iterable[str]) -> None:
        """Hash those of these tables that no model makes, as they are now."""
        names = sorted(self._declared.keys() & set(tables)) if self._ledger.is_kept else []
        self._of_declared = hashes_of_tables(self._con, [self._declared[name] for name in names])

    def of(self, table: str) -> str:
        """A table's version."""
        made = self._ledger.latest(table)
        return self._of_declared.get(table) or (Made(*made).version if made else unlike_any())

    def key(self, model: SqlModel) -> str:
        """Of all that a model's table is made from."""
        if model.name in (self._ledger.latest(UNREPEATABLE) or ()):
            return unlike_any()
        return key_of(model.sql, self._macros, [self.of(table) for table in model.reads])

    def is_known(self, name: str) -> bool:
        """Whether this code made the model's table, and nothing else has touched it."""
        return self._ledger.latest(name) is not None

    def standing(self, model: SqlModel, key: str) -> Made | None:
        """The model's table, if it was made from these sources."""
        made = self._ledger.recall(model.name, key)
        return Made(*made) if made else None

    def note(self, name: str, key: str, made: Made | None) -> None:
        """Record that a table was made, or with None that it is gone."""
        self._ledger.note(name, key, made)


def unrepeatable(con: Connection, models: Sequence[SqlModel], macros: Sequence[Macro]) -> list[str]:
    """The models that may read more than their tables: a file, the time, a random number."""
    own_macros = [macro for macro in macros if macro.is_own]
    own_models = [model for model in models if not (PACKAGE_ROOT / model.file).exists()]
    if not (own_macros or own_models):
        return []
    functions = {name for (name,) in con.execute(_UNSTEADY_FUNCTIONS, [STORED]).fetchall()}

    def is_unsteady(sql: str) -> bool:
        return bool(_calls(sql) & functions or _UNSTEADY_WORDS.search(sql))

    unsteady = {
        macro.name
        for macro in own_macros
        if is_unsteady(macro.definition) or _READS_A_TABLE.search(macro.definition)
    }
    for _ in macros:  # As often as a chain of calls can be long.
        unsteady |= {macro.name for macro in macros if _calls(macro.definition) & unsteady}
    # One that is named in an unusual way could be called unseen.
    if not all(re.fullmatch(r"\w+", name) for name in unsteady):
        return [model.name for model in models]
    return [
        model.name
        for model in models
        if _calls(model.sql) & unsteady or (model in own_models and is_unsteady(model.sql))
    ]


def _calls(sql: str) -> set[str]:
    return {name.lower() for name in _CALL.findall(sql)}
