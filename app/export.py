"""Exporting a project's tables."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from duckdb import DuckDBPyConnection as Connection

from ..reports.export import default_tables, write_files
from ..reports.source import Source
from ..reports.workbook import write_raised_lengths, write_tables
from ..store.catalogue import find_table
from ..store.errors import UsageError
from ..store.files import attempt_all
from ..store.query import warn_of_stale_results

FORMATS = ("xlsx", "csv", "parquet")


def export_tables(
    con: Connection, names: Sequence[str], file_format: str, folder: Path
) -> list[Path]:
    """Write the named tables; with none named, the results and the raised length frequencies."""
    if file_format not in FORMATS:
        raise UsageError(f"Found format {file_format!r}, expected one of {', '.join(FORMATS)}.")
    db = Source(con)
    tables = [find_table(con, name) for name in names] or default_tables(con)
    simulated = db.value("SELECT simulated FROM meta.database")
    warn_of_stale_results(con)
    if file_format != "xlsx":
        return write_files(con, tables, file_format, folder, simulated)
    lengths = partial(write_raised_lengths, db, folder / "raised-length.xlsx", simulated)
    sheets = partial(write_tables, db, tables, folder / "tables.xlsx", simulated)
    return attempt_all([sheets] if names else [lengths, sheets])
