"""Fish measured one by one: their exact lengths become classes, and their weights are kept."""

import polars as pl

from ...store.errors import count_of
from ..inputs.rules import GRID_TOLERANCE, class_width_cm
from .batch import Batch
from .derived import Batches, derived_batch
from .log import Log

_LENGTH = pl.col("length_cm")


def arrange_fish(batches: Batches, log: Log) -> None:
    """Count lengths into classes wherever the settings add rows up, and list the weighed fish."""
    species = [batch.rows for batch in batches.get("species", ())]
    step_cm = class_width_cm(*species)
    for batch in batches.get("trawl_lengths", ()):
        if batch.source.mapping.fish_mass_column:
            weighed = batch.rows.filter(pl.col("sample_mass_g") > 0, _LENGTH > 0)
            rows = weighed.drop_nulls(["survey", "year", "species"]).rename(
                {"sample_mass_g": "weight_g"}
            )
            batches.setdefault("fish_weights", []).append(
                derived_batch("fish_weights", batch.source.folder, batch.file, rows)
            )
    for name in ("lfreq", "observer_lfreq", "trawl_lengths") if species else ():
        # A survey's classes may start anywhere, as long as they are whole classes apart.
        edge_cm = _LENGTH.min().over("species") if name == "trawl_lengths" else pl.lit(0.0)
        for batch in batches.get(name, ()):
            mapping = batch.source.mapping
            if mapping.one_row_per_fish or mapping.repeated_rows == "sum":
                _count_into_classes(batch, step_cm, edge_cm, log)


def lower_edge(length_cm: pl.Expr, step_cm: pl.Expr) -> pl.Expr:
    """Of the class that holds a length, among classes counted from zero."""
    return ((length_cm / step_cm + GRID_TOLERANCE).floor() * step_cm).round(6)


def _count_into_classes(batch: Batch, step_cm: pl.Expr, edge_cm: pl.Expr, log: Log) -> None:
    classes = (_LENGTH - edge_cm) / step_cm
    is_exact = ((classes - classes.round()).abs() > GRID_TOLERANCE).any().over("species")
    lower_cm = lower_edge(_LENGTH, step_cm)
    classed = batch.rows.select(pl.when(is_exact).then(lower_cm).otherwise(_LENGTH)).to_series()
    if moved := int((classed != batch.rows.get_column("length_cm")).sum()):
        batch.rows = batch.rows.with_columns(length_cm=classed)
        log.notice(
            batch.file,
            f"counted exact lengths into classes of length_step_cm, which took those of "
            f"{count_of(moved, 'row')} down to a lower edge.",
        )
