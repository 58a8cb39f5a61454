"""Rows that only add up others, wherever their label stands."""

from collections.abc import Collection

import polars as pl

from ..schema import Column
from .batch import Batch
from .grid import ROW
from .log import Log, name_rows
from .units import is_additive
from .values import fault_column
from .words import thinned

_TOTAL = (
    r"(?i)(?:^|[\W_])(?:sub|grand|groot)?tota+le?s?(?:$|[\W_])"
    r"|^(?:sum|som|summe|tot|gesamt|mean|average|gemiddeld)[\W_]*$"
)
# A vessel may be the Total Eclipse.
_TOTAL_VESSEL = r"(?i)tota+l\W*$"
# These may as well name a real thing, so only the sums can show that they are totals.
_PERHAPS_TOTAL = r"(?i)^(?:all|alle|almal|both|combined|overall|sum of)(?:$|[\W_])"
_EITHER = f"{_TOTAL}|{_PERHAPS_TOTAL}"
# A series, a pooled haul or an agreed reading may be called a total, and be the one in use.
_NEVER_MARKED = ("survey", "trawl", "reader")
_ROUNDING = 0.01
_BLOCK = "block"


def drop_subtotals(batch: Batch, species: Collection[str], log: Log) -> None:
    """Skip each row that is labelled as a total and has parts. Warn if it is not their sum."""
    own = [
        column
        for column in batch.source.declared.columns
        if (origin := batch.origins.get(column.name)) and origin.row_column == ROW
    ]
    labels = [column for column in own if _is_label(batch, column)]
    marked = [column for column in labels if _has_marks(batch, column, species)]
    if not marked:
        return
    amount = next((column.name for column in own if is_additive(column)), None)
    is_mark = {column.name: _is_mark(batch, column, species) for column in marked}
    sure = [
        mark & batch.shown(name).str.contains(_TOTAL_VESSEL if name == "vessel" else _TOTAL)
        for name, mark in is_mark.items()
    ]
    rows = batch.rows.select(
        ROW,
        *(
            pl.when(~is_mark.get(name, pl.lit(False))).then(name).alias(name)
            for name in (column.name for column in labels)
        ),
        amount=pl.col(amount).cast(pl.Float64) if amount else pl.lit(None, pl.Float64),
        is_total=pl.any_horizontal(is_mark.values()),
        is_sure=pl.any_horizontal(sure),
        is_species=is_mark.get("species", pl.lit(False)),
    )
    verdicts = _judged(rows, [column.name for column in labels])
    mostly_add_up = pl.col("adds_up").filter(~pl.col("is_sure")).mean().fill_null(0) > 0.5
    verdicts = verdicts.with_columns(skip=pl.col("has_parts") & (pl.col("is_sure") | mostly_add_up))

    def where(*conditions: pl.Expr) -> list[int]:
        return verdicts.filter(*conditions).get_column(ROW).sort().to_list()

    if skipped := where(pl.col("skip")):
        batch.rows = batch.rows.filter(~pl.col(ROW).is_in(skipped))
        log.notice(batch.file, f"skipped {name_rows(skipped)} as a total.")
    if amount and (wrong := where(pl.col("skip"), ~pl.col("adds_up"))):
        log.warn(
            batch.file,
            f"skipped {name_rows(wrong)} as a total, but its {amount} is not the sum of its "
            "parts. Look for a row that is lost or mistyped.",
        )
    if kept := where(~pl.col("skip"), pl.col("is_species")):
        log.warn(
            batch.file,
            f"the species in {name_rows(kept)} reads like a total, but is not the sum of other "
            "rows, so it was kept. Name the species, or exclude the row with a correction.",
        )


def _is_label(batch: Batch, column: Column) -> bool:
    """Whether a column says what a row is about, and not how much there was."""
    placing = ("year", "quarter", "month", "length_cm", "age", *batch.source.declared.key)
    return column.type in ("text", "date") or column.name in placing


def _is_mark(batch: Batch, column: Column, species: Collection[str]) -> pl.Expr:
    text, real = batch.shown(column.name), _real_names(column, species)
    return (text.str.contains(_EITHER) & ~text.is_in(real)).fill_null(False)


def _real_names(column: Column, species: Collection[str]) -> list[str]:
    return list(species if column.domain == "species" else column.choices)


def _has_marks(batch: Batch, column: Column, species: Collection[str]) -> bool:
    """A quick look, since most files have none."""
    if column.name in _NEVER_MARKED:
        return False
    if column.type == "text":
        texts = thinned(batch.rows.get_column(column.name))
    elif fault_column(column.name) in batch.rows.columns:
        texts = batch.rows.get_column(fault_column(column.name)).struct.field("text")
    else:
        return False
    marks = texts.filter(texts.str.contains(_EITHER))
    return not marks.is_in(_real_names(column, species)).all()


def _judged(rows: pl.DataFrame, labels: list[str]) -> pl.DataFrame:
    """For each labelled row, whether others share its remaining labels, and add up to it.

    Its parts are all such rows, or those since the last total. A wide table's row has many cells.
    """
    ends = rows.filter("is_total").get_column(ROW).unique().sort()
    rows = rows.with_columns(ends.search_sorted(rows.get_column(ROW), "left").alias(_BLOCK))
    parts, totals = rows.filter(~pl.col("is_total")), rows.filter("is_total")
    pattern = pl.concat_str(pl.col(labels).is_null().cast(pl.Int8)).alias("pattern")
    judged = []
    for _, alike in totals.group_by(pattern):
        shared = ["everything", *(name for name in labels if alike.item(0, name) is not None)]
        alike = alike.with_columns(everything=True)
        for name, keys in (("whole", shared), ("nearby", [*shared, _BLOCK])):
            sums = parts.with_columns(everything=True).group_by(keys)
            alike = alike.join(sums.agg(pl.col("amount").sum().alias(name)), keys, how="left")
        judged.append(alike)
    amount = pl.col("amount")
    gaps = [(pl.col(name).fill_null(0) - amount).abs() for name in ("whole", "nearby")]
    return (
        pl.concat(judged)
        .group_by(ROW)
        .agg(
            pl.col("is_sure", "is_species").any(),
            has_parts=pl.col("whole").is_not_null().any(),
            adds_up=(pl.min_horizontal(gaps) <= _ROUNDING * amount).all(),
        )
    )
