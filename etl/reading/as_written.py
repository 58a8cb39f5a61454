"""A file's rows as its cells hold them. A correction may do again what the reader has done."""

import math
from dataclasses import replace

import polars as pl

from .batch import Batch
from .grid import ROW
from .values import fault_column, scaled

# A typed factor, as for pounds, is rounded.
_SAME_FACTOR = 0.01


def repeats_conversion(batch: Batch, name: str, factor: float) -> bool:
    """Whether the reader has multiplied this column by the same factor."""
    done = batch.converted.get(name)
    return done is not None and math.isclose(done, factor, rel_tol=_SAME_FACTOR)


def undo_conversion(batch: Batch, name: str) -> None:
    """Put a column back in the file's own unit."""
    undone = scaled(batch.rows.get_column(name).cast(pl.Float64), 1 / batch.converted[name])
    batch.rows = batch.rows.with_columns(undone.alias(name))
    batch.converted = {each: factor for each, factor in batch.converted.items() if each != name}


def as_written(batch: Batch) -> Batch:
    """A copy with no unit converted, and blanks where a merged cell was repeated."""
    written = replace(batch)
    for name in batch.converted:
        undo_conversion(written, name)
    written.rows = written.rows.with_columns(
        pl.when(~pl.col(ROW).is_in(list(rows))).then(column).alias(column)
        for name, rows in batch.merged.items()
        for column in (name, fault_column(name))
        if column in batch.rows.columns
    )
    return written
