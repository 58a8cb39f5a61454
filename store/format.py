"""The database's format version, and bringing an older database up to date."""

from collections.abc import Callable, Iterable
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection as Connection

from . import meta
from .errors import DatabaseError
from .results import result_tables
from .tables import Table, create_table, describe_table, fetch_value, quote_name, quote_table

FORMAT_VERSION = 1

# New tables and columns are added by `prepare`. Any other change to stored results raises
# FORMAT_VERSION and adds a step here, keyed by the version that it upgrades from.
MIGRATIONS: dict[int, Callable[[Connection], None]] = {}


def check_format(con: Connection, path: Path) -> None:
    """Refuse a file that agulhas did not make, or that a later agulhas made."""
    try:
        version = fetch_value(con, "SELECT format_version FROM meta.database")
    except (duckdb.CatalogException, duckdb.BinderException):
        version = None
    if version is None:
        raise DatabaseError(f"{path} is not an agulhas database. Move it aside and build again.")
    if version > FORMAT_VERSION:
        raise DatabaseError(
            f"{path} has format version {version}, newer than the {FORMAT_VERSION} that this "
            "agulhas knows. Upgrade agulhas to open it."
        )


def table_columns(con: Connection) -> dict[str, dict[str, str]]:
    """The type of each column of each table and view, by qualified table name."""
    tables: dict[str, dict[str, str]] = {}
    for table, column, sql_type in con.execute(
        """SELECT schema_name || '.' || table_name, column_name, data_type FROM duckdb_columns()
        WHERE database_name = current_database() AND NOT internal ORDER BY 1, column_index"""
    ).fetchall():
        tables.setdefault(table, {})[column] = sql_type
    return tables


def prepare(con: Connection) -> None:
    """Migrate, then add whichever declared tables and columns are missing."""
    if meta.DATABASE.name in table_columns(con):
        for version in range(
            fetch_value(con, "SELECT format_version FROM meta.database"), FORMAT_VERSION
        ):
            MIGRATIONS[version](con)
            con.execute("UPDATE meta.database SET format_version = ?", [version + 1])
    add_missing(con, (*meta.TABLES, *result_tables().values()))


def add_missing(con: Connection, tables: Iterable[Table]) -> None:
    """Add whichever of these tables, and of their columns, the database lacks."""
    existing = table_columns(con)
    con.begin()
    for table in tables:
        if table.name not in existing:
            create_table(con, table)
            continue
        missing = [field for field in table.columns if field.name not in existing[table.name]]
        for field in missing:
            con.execute(
                f"ALTER TABLE {quote_table(table.name)} "
                f"ADD COLUMN {quote_name(field.name)} {field.sql_type}"
            )
        if missing:
            describe_table(con, table)
    con.commit()
