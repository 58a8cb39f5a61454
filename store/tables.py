"""Declaring, describing and filling tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from duckdb import DuckDBPyConnection as Connection

from .errors import ModelError

Row = dict[str, Any]
Parameters = Sequence[Any] | Mapping[str, Any] | None


@dataclass(frozen=True)
class Field:
    """A column of a declared table."""

    name: str
    sql_type: str
    description: str
    nullable: bool = False


@dataclass(frozen=True)
class Table:
    """A table that Python fills, as opposed to one that a SQL model derives."""

    name: str
    description: str
    columns: tuple[Field, ...]
    is_main: bool = False
    """One of the few that an analyst needs, and not a working step."""


def quote_name(name: str) -> str:
    """One identifier, safe to place in SQL."""
    return '"' + name.replace('"', '""') + '"'


def quote_table(name: str) -> str:
    """`schema.table`, safe to place in SQL."""
    return ".".join(quote_name(part) for part in name.split(".", 1))


def quote_text(text: str) -> str:
    """A string literal, for the few statements (COMMENT, ATTACH) that take no parameters."""
    return "'" + text.replace("'", "''") + "'"


def fetch_rows(con: Connection, sql: str, parameters: Parameters = None) -> list[Row]:
    """The rows of a query as dictionaries."""
    cursor = con.execute(sql, parameters)
    names = [column[0] for column in cursor.description]
    return [dict(zip(names, row, strict=True)) for row in cursor.fetchall()]


def fetch_value(con: Connection, sql: str, parameters: Parameters = None) -> Any:
    """The first value of a query's first row, or None if it has no rows."""
    rows = con.execute(sql, parameters).fetchall()
    return rows[0][0] if rows else None


def create_schema_for(con: Connection, table: str) -> None:
    """Make sure that a table's schema exists."""
    con.execute(f"CREATE SCHEMA IF NOT EXISTS {quote_name(table.split('.')[0])}")


def describe(
    con: Connection, name: str, description: str, columns: Mapping[str, str], kind: str = "TABLE"
) -> None:
    """Store the descriptions of a table and its columns in the database itself."""
    table = quote_table(name)
    statements = [f"COMMENT ON {kind} {table} IS {quote_text(description)}"]
    statements += [
        f"COMMENT ON COLUMN {table}.{quote_name(column)} IS {quote_text(text)}"
        for column, text in columns.items()
    ]
    con.execute(";".join(statements))


def create_table(con: Connection, table: Table) -> None:
    """Create a declared table, empty and described, in place of any of that name."""
    create_schema_for(con, table.name)
    columns = ", ".join(f"{quote_name(field.name)} {field.sql_type}" for field in table.columns)
    con.execute(f"CREATE OR REPLACE TABLE {quote_table(table.name)} ({columns})")
    describe_table(con, table)


def describe_table(con: Connection, table: Table) -> None:
    """Store a declared table's descriptions."""
    describe(con, table.name, table.description, {f.name: f.description for f in table.columns})


def insert_rows(con: Connection, table: Table, rows: Sequence[Sequence[Any]]) -> None:
    """Insert a few rows of Python values, given in the table's column order."""
    if rows:
        names = ", ".join(quote_name(field.name) for field in table.columns)
        lists = ", ".join(f"unnest(?::{field.sql_type}[])" for field in table.columns)
        con.execute(
            f"INSERT INTO {quote_table(table.name)} ({names}) SELECT {lists}",
            [list(column) for column in zip(*rows, strict=True)],
        )


def delete_rows(con: Connection, table: str, key: Mapping[str, Any]) -> None:
    """Delete the rows that match every column of the key (all rows if it is empty)."""
    matches = " AND ".join(f"{quote_name(column)} IS NOT DISTINCT FROM ?" for column in key)
    con.execute(f"DELETE FROM {quote_table(table)} WHERE {matches or 'true'}", list(key.values()))


def insert_columns(con: Connection, table: Table, columns: Mapping[str, Any]) -> None:
    """Insert equal-length sequences, repeating scalars. NaN is NULL, where NULL is allowed."""
    import numpy as np
    import polars as pl

    def is_scalar(value: Any) -> bool:
        return np.ndim(value) == 0 if isinstance(value, np.ndarray) else np.isscalar(value)

    scalars = {name: value for name, value in columns.items() if value is None or is_scalar(value)}
    arrays = {name: value for name, value in columns.items() if name not in scalars}
    literals = [pl.lit(np.asarray(value).item()).alias(name) for name, value in scalars.items()]
    frame = (
        pl.DataFrame(arrays, strict=False).with_columns(literals) if arrays else pl.select(literals)
    )
    if frame.is_empty():
        return
    frame = frame.with_columns(pl.selectors.float().fill_nan(None))
    for field in table.columns:
        values = frame.get_column(field.name, default=pl.Series([None]))
        infinite = values.dtype.is_float() and values.is_infinite().any()
        if infinite or (values.has_nulls() and not field.nullable):
            raise ModelError(f"{table.name}.{field.name} would hold a value that is not a number.")
    # DuckDB cannot read Arrow's untyped nulls, and fills an absent column with NULL anyway.
    con.register("incoming_rows", ArrowStream(frame.drop(pl.selectors.by_dtype(pl.Null))))
    con.execute(f"INSERT INTO {quote_table(table.name)} BY NAME FROM incoming_rows")
    con.unregister("incoming_rows")


class ArrowStream:
    """Shows DuckDB only a frame's Arrow stream; given the frame itself it would need pyarrow."""

    def __init__(self, frame: Any) -> None:
        self._frame = frame

    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any:
        return self._frame.__arrow_c_stream__(requested_schema)
