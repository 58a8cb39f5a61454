"""Gathers the batches of an input into one table, adding up rows where the settings ask for it."""

from collections.abc import Sequence
from functools import cache

import polars as pl

from ..schema import Input
from .batch import Batch
from .checks import BATCH, SOUND
from .grid import ROW
from .values import POLARS_TYPES

_AMOUNTS = ("tonnes", "count", "numbers", "fish_measured")
_WITHIN_A_SAMPLE = ("length_cm", "count", "sample_mass_g")


def combine(declared: Input, batches: Sequence[Batch]) -> pl.DataFrame:
    """Every row of an input, with its file and batch."""
    if not batches:
        return _no_rows(declared)
    parts = [
        _added_up(batch).with_columns(
            pl.lit(batch.file).alias("source_file"), pl.lit(at).alias(BATCH)
        )
        for at, batch in enumerate(batches)
    ]
    return pl.concat(parts, how="diagonal")


@cache
def _no_rows(declared: Input) -> pl.DataFrame:
    schema = {column.name: POLARS_TYPES[column.type] for column in declared.columns}
    return pl.Schema(schema | {"source_file": pl.String(), ROW: pl.Int32()}).to_frame()


def _added_up(batch: Batch) -> pl.DataFrame:
    mapping, names = batch.source.mapping, list(batch.source.declared.by_name)
    rows = batch.rows.drop(batch.fault_columns)
    if mapping.fish_mass_column:
        sample = [name for name in names if name not in _WITHIN_A_SAMPLE]
        rows = rows.with_columns(_exact_sum(pl.col("sample_mass_g")).over(sample))
    is_summed = mapping.one_row_per_fish or mapping.repeated_rows == "sum"
    amounts = [name for name in names if name in _AMOUNTS and is_summed]
    # With nothing to add up, grouping would drop the very repeats that were to be summed.
    if not amounts and mapping.repeated_rows != "merge":
        return rows
    groups = [*(name for name in names if name not in amounts), SOUND]
    return rows.group_by(groups, maintain_order=True).agg(
        *(_exact_sum(pl.col(name)).cast(rows.schema[name]) for name in amounts),
        pl.exclude(*groups, *amounts).first(),
    )


def _exact_sum(values: pl.Expr) -> pl.Expr:
    """The same in any order of the rows. One blank leaves it unknown, not too small."""
    total = values.cast(pl.Decimal(38, 12), strict=False).sum().cast(pl.String).cast(pl.Float64)
    return pl.when(~values.has_nulls()).then(total)
