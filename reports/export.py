"""Tables as CSV, Parquet or Excel files."""

import re
import shutil
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection as Connection

from ..store.catalogue import count_rows, list_columns, list_tables
from ..store.confinement import scratch_folder
from ..store.database_faults import is_damage
from ..store.files import file_name, write_each
from ..store.tables import quote_name, quote_table

_RESULT_SCHEMAS = ("catch", "survey", "assessment", "advice")
# Beyond this a table is working detail, not a result that people read; it can be asked for by name.
_LARGEST_BY_DEFAULT = 50_000
_ALWAYS = ("catch.raised_length", "catch.allocation", "audit.finding")
# A spreadsheet runs a CSV cell that starts with one of these as a formula.
_FORMULA_START = r"^(\s*[=+@-]|[\t\r])"
_NUMBER_TYPE = re.compile(r"U?(\w+INT|INTEGER)|BIGNUM|FLOAT|DOUBLE|DECIMAL\([\d, ]+\)")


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
    prefix = "SIMULATED-" if simulated else ""
    return write_each(
        {
            folder / file_name(f"{prefix}{table}.{file_format}"): partial(
                _write_file, con, table, file_format
            )
            for table in tables
        }
    )


def _write_file(con: Connection, table: str, file_format: str, path: Path) -> None:
    if file_format == "parquet":
        write: Callable[[str], None] = con.sql(f"FROM {quote_table(table)}").write_parquet
    else:
        columns = ", ".join(_as_inert_text(c["name"], c["type"]) for c in list_columns(con, table))
        write = con.sql(f"SELECT {columns} FROM {quote_table(table)}").write_csv
    try:
        try:
            write(str(path.absolute()))
        except duckdb.PermissionException:  # The connection reaches no file outside its project.
            made = scratch_folder(con) / path.name
            write(str(made))
            shutil.move(made, path)
    except duckdb.IOException as error:
        if is_damage(error):
            raise
        raise OSError(str(error)) from error


def _as_inert_text(column: str, sql_type: str) -> str:
    heading = quote_name(f"'{column}" if re.match(_FORMULA_START, column) else column)
    if _NUMBER_TYPE.fullmatch(sql_type):
        return f"{quote_name(column)} AS {heading}"
    text = f"{quote_name(column)}::VARCHAR"
    return f"if(regexp_matches({text}, '{_FORMULA_START}'), '''' || {text}, {text}) AS {heading}"
