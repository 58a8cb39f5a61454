"""Tables as CSV, Parquet or Excel files."""

from collections.abc import Sequence
from pathlib import Path

from duckdb import DuckDBPyConnection as Connection

from ..store.catalogue import count_rows, list_columns, list_tables
from ..store.tables import quote_name, quote_table

_RESULT_SCHEMAS = ("catch", "survey", "assessment", "advice")
# Beyond this a table is working detail, not a result that people read; it can be asked for by name.
_LARGEST_BY_DEFAULT = 50_000
_ALWAYS = ("catch.raised_length", "catch.allocation", "audit.finding")
# A spreadsheet runs a CSV cell that starts with one of these as a formula.
_FORMULA_START = r"^(\s*[=+@-]|[\t\r])"


def default_tables(con: Connection) -> list[str]:
    """The results that hold rows."""
    candidates = [
        name
        for name, about in list_tables(con).items()
        if name in _ALWAYS or (name.split(".")[0] in _RESULT_SCHEMAS and about["kind"] == "table")
    ]
    sizes = {name: count_rows(con, name) for name in candidates}
    return [
        n for n, size in sizes.items() if size and (size <= _LARGEST_BY_DEFAULT or n in _ALWAYS)
    ]


def write_files(
    con: Connection, tables: Sequence[str], file_format: str, folder: Path, simulated: bool
) -> list[Path]:
    """One CSV or Parquet file a table. Simulated data says so in the file's name."""
    paths = []
    for table in tables:
        name = f"{'SIMULATED-' if simulated else ''}{table}.{file_format}".replace("/", "_")
        paths.append(folder / name)
        if file_format == "parquet":
            con.sql(f"FROM {quote_table(table)}").write_parquet(str(paths[-1]))
        else:
            columns = ", ".join(
                _as_inert_text(c["name"], c["type"]) for c in list_columns(con, table)
            )
            con.sql(f"SELECT {columns} FROM {quote_table(table)}").write_csv(str(paths[-1]))
    return paths


def _as_inert_text(column: str, sql_type: str) -> str:
    name = quote_name(column)
    if sql_type != "VARCHAR":
        return name
    return f"if(regexp_matches({name}, '{_FORMULA_START}'), '''' || {name}, {name}) AS {name}"
