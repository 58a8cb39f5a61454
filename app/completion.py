"""Showing a database of another version, which lacks what today's documents read.

A scratch copy gains the missing tables, columns and settings. All that was stored stays as it is,
and no result goes stale.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from duckdb import DuckDBPyConnection as Connection

from ..store import database, meta
from ..store.errors import AuditError
from ..store.format import add_missing, table_columns
from ..store.progress import notice
from ..store.tables import fetch_value, insert_rows, quote_name, quote_table
from ..store.version import code_version
from .protocol import ProjectLike


@contextmanager
def completed(project: ProjectLike) -> Iterator[Path]:
    """The project's database, or a completed copy of it if another version built it."""
    path = project.database_path
    with database.reading(path) as con:
        made_by = fetch_value(con, "SELECT code_version FROM meta.database")
    if made_by == code_version():
        yield path
        return
    from ..etl.runner import SqlRunner
    from ..etl.sql_model import load_library

    notice(f"The database was built by agulhas {made_by}; its results are shown as they stand.")
    with TemporaryDirectory() as scratch:
        copy = Path(scratch, path.name)
        database.copy_database(path, copy)
        with database.editing(copy, path) as con:
            add_missing_inputs(con)
            _add_missing_settings(con, project)
            # A newer audit may block the next build, but not the showing of this one.
            with suppress(AuditError):
                SqlRunner(con, load_library()).run_lacking()
        yield copy


def add_missing_inputs(con: Connection) -> None:
    """Add, empty, the inputs and input columns that are newer than the database."""
    from ..etl.inputs import declared_inputs

    add_missing(con, [each.table for each in declared_inputs().values()])


def _add_missing_settings(con: Connection, project: ProjectLike) -> None:
    from ..store.settings.tables import flatten, setting_tables

    settings, existing = project.settings, table_columns(con)
    stored = {key for (key,) in con.execute("SELECT key FROM meta.setting").fetchall()}
    newer = [row for row in flatten(settings.resolved()).items() if row[0] not in stored]
    insert_rows(con, meta.SETTING, newer)
    contents = list(setting_tables(settings))
    add_missing(con, [table for table, _ in contents])
    for table, rows in contents:
        if table.name not in existing:
            insert_rows(con, table, rows)
            continue
        for at, column in enumerate(table.columns):
            if column.name not in existing[table.name]:
                con.execute(
                    f"UPDATE {quote_table(table.name)} SET {quote_name(column.name)} = "
                    f"(?::{column.sql_type}[])[rowid + 1]",
                    [[row[at] for row in rows]],
                )
