"""Exporting a project's tables."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from duckdb import DuckDBPyConnection as Connection

from ..reports.export import default_tables, write_files
from ..reports.source import Source
from ..reports.workbook import write_raised_lengths, write_tables
from ..store import database
from ..store.catalogue import find_table
from ..store.errors import UsageError
from ..store.files import attempt_all
from ..store.query import warn_of_stale_results
from .completion import completed
from .protocol import ProjectLike
from .sources import is_outdated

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


def export(
    project: ProjectLike, names: Sequence[str], file_format: str, folder: Path, document: str | None
) -> list[Path]:
    """Write tables of the database, or else a workbook for each document of one kind."""
    if document is None:
        with database.reading(project.database_path) as con:
            is_outdated(con, project.folder, project.settings)
            return export_tables(con, names, file_format, folder)
    if names or file_format != "xlsx":
        raise UsageError(
            "A document's tables all go to one Excel workbook: name no table and no other format."
        )
    from ..reports.printed import write_printed_tables
    from .documents import documents_of

    with completed(project) as path, database.reading(path) as con:
        documents, imprint = documents_of(project, con, [document])
        return attempt_all(
            [
                partial(write_printed_tables, Source(con), each, imprint, folder)
                for each in documents
            ]
        )
