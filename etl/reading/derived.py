"""Rows that a file gives to an input without being laid out as that input."""

from pathlib import Path

import polars as pl

from ...store.settings.inputs import FileMapping
from ..inputs import declared_inputs
from .batch import Batch, Origin
from .discovery import Source
from .grid import ROW
from .plausibility import PLUS_GROUP
from .values import POLARS_TYPES

Batches = dict[str, list[Batch]]
"""By the name of their input."""


def derived_batch(name: str, folder: Path, file: str, rows: pl.DataFrame) -> Batch:
    """A batch of typed rows that have `ROW`. The input's other columns are blank."""
    declared = declared_inputs()[name]
    columns = [
        (pl.col(column.name) if column.name in rows.columns else pl.lit(None))
        .cast(POLARS_TYPES[column.type])
        .alias(column.name)
        for column in declared.columns
    ]
    origins = {name: Origin(file, name) for name in declared.by_name if name in rows.columns}
    source = Source(folder, file, declared, FileMapping(input=name))
    kept = rows.select(pl.col(ROW).cast(pl.Int32), *columns, pl.col(f"^{PLUS_GROUP}$"))
    return Batch(source, file, kept, origins)
