"""What a database holds, read from the descriptions stored in it."""

from duckdb import DuckDBPyConnection as Connection

from .errors import UsageError, suggest
from .tables import Row, fetch_rows, fetch_value, quote_table

_TABLES = """
    SELECT name, kind, coalesce(comment, '') AS description, coalesce(grain, []) AS grain
    FROM (
        SELECT database_name, schema_name || '.' || table_name AS name, 'table' AS kind, comment
        FROM duckdb_tables()
        UNION ALL
        SELECT database_name, schema_name || '.' || view_name, 'view', comment
        FROM duckdb_views() WHERE NOT internal
    ) LEFT JOIN meta.model USING (name)
    WHERE database_name = current_database() ORDER BY name
"""


def list_tables(con: Connection) -> dict[str, Row]:
    """Each table and view, with its description and grain, by name."""
    return {row["name"]: row for row in fetch_rows(con, _TABLES)}


def list_columns(con: Connection, table: str) -> list[Row]:
    """A table's columns, with their types and descriptions."""
    return fetch_rows(
        con,
        """SELECT column_name AS name, data_type AS type, coalesce(comment, '') AS description
        FROM duckdb_columns() WHERE database_name = current_database()
            AND schema_name || '.' || table_name = ? ORDER BY column_index""",
        [table],
    )


def count_rows(con: Connection, table: str) -> int:
    """The number of rows in a table or view."""
    return int(fetch_value(con, f"SELECT count(*) FROM {quote_table(table)}"))


def find_table(con: Connection, name: str) -> str:
    """A table's full name, from one in any letter case or, if that is enough, with no schema."""
    known = list_tables(con)
    matches = [each for each in known if name.lower() in (each.lower(), each.lower().split(".")[1])]
    if len(matches) == 1:
        return matches[0]
    if matches:
        raise UsageError(f"{name} could be any of: {', '.join(matches)}.")
    raise UsageError(f"There is no table {name}.{suggest(name, known)} See `agulhas tables`.")
