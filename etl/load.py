"""Loads a project's files into the `input` tables, or says everything that is wrong with them."""

from collections.abc import Collection
from pathlib import Path

from duckdb import DuckDBPyConnection as Connection

from ..store.settings import Settings
from ..store.tables import ArrowStream, create_table
from .reading.discovery import input_files

__all__ = ["input_files", "load_inputs"]


def load_inputs(
    con: Connection, folder: Path, settings: Settings, only: Collection[str] | None = None
) -> None:
    """Replace the `input` tables, or just those named, with what the inputs folder holds.

    Raises one InputError with every problem in the files, before anything is written.
    """
    # Polars is imported only when files are read, not when a command asks whether they changed.
    from .reading.inputs import read_inputs

    inputs = read_inputs(folder, settings, only)
    con.begin()
    for table, frames in inputs.contents():
        create_table(con, table)
        for frame in frames:
            if not frame.is_empty():
                con.from_arrow(ArrowStream(frame)).insert_into(table.name)
    con.commit()
