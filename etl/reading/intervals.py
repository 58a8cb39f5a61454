"""Acoustic intervals as surveys record them: by time or log, in layers, or once for each haul."""

import polars as pl

from ...store.errors import count_of
from .batch import Batch, as_text
from .derived import Batches, derived_batch
from .grid import ROW, with_row_fault
from .log import IN_ENTRY, Log, name_rows
from .ship_log import BREAK_RATIO, LENGTH, ORIGIN, READING, USUAL, lengths_between
from .values import fault_column

_SURVEY, _TRACK = ("survey", "year"), ("stratum", "transect")
_CELL = (*_SURVEY, *_TRACK, "interval_no", "interval_name", "layer", "species")
_START, _END = pl.col("log_start_nmi"), pl.col("log_end_nmi")
_DISTANCE, _TRAWL = pl.col("distance_nmi"), pl.col("trawl")
_ECHO = pl.coalesce("nasc", "density_g_m2")
_ONE_ROW = (
    "no duplicate rows: one for each interval and species. Depth layers need a column layer, "
    f'or `repeated_rows = "sum"` {IN_ENTRY}; several hauls need a group in trawl_groups'
)
_NOT_A_LAYER = (
    "no duplicate rows, but this has the same backscatter as an earlier row of its interval. "
    f"If it is another depth layer, give a column as `layer` under `columns` {IN_ENTRY}"
)


def arrange_intervals(batches: Batches, log: Log) -> None:
    """Give each interval a name and a distance, and each of its rows a layer and one trawl."""
    own = batches.get("acoustic_intervals", [])
    for batch in own:
        _name(batch, log)
    if any(batch.rows.get_column("distance_nmi").has_nulls() for batch in own):
        _measure(own, log)
    for batch in own:
        if batch.source.mapping.repeated_rows == "sum":
            _number_layers(batch)
        elif batch.rows.select(_CELL).hash_rows().n_unique() < batch.rows.height:
            _group_hauls(batch, batches, log)


def _name(batch: Batch, log: Log) -> None:
    """What is no whole number is a name, and so is the log of an interval that has neither."""
    number, name = pl.col("interval_no"), pl.col("interval_name")
    if (fault := fault_column("interval_no")) in batch.rows.columns:
        named = batch.rows.filter(pl.col(fault).is_not_null())
        text = pl.col(fault).struct.field("text").str.strip_chars()
        batch.rows = batch.rows.with_columns(name.fill_null(text)).drop(fault)
        if named.height:
            log.notice(
                batch.file,
                f"took interval_no as a name where it is no whole number, such as "
                f"{named.select(text).item(0, 0)} ({name_rows(named.get_column(ROW).to_list())}).",
            )
    if batch.rows.get_column("interval_no").has_nulls():
        reading = pl.coalesce(as_text(n, pl.Float64()) for n in ("log_start_nmi", "log_end_nmi"))
        batch.rows = batch.rows.with_columns(
            name.fill_null(pl.when(number.is_null()).then(reading))
        )


def _measure(own: list[Batch], log: Log) -> None:
    """All files together, since each may hold one species and leave out its empty intervals."""
    origin = pl.when(_START.is_not_null()).then(pl.lit("start")).otherwise(pl.lit("end"))
    marks = (pl.coalesce(_START, _END).alias(READING), origin.alias(ORIGIN))
    readings = pl.concat(batch.rows.select(*_SURVEY, *_TRACK, *marks) for batch in own)
    lengths = lengths_between(readings, _SURVEY, _TRACK)
    for batch in own:
        rows = batch.rows.with_columns(*marks, _DISTANCE.fill_null((_END - _START).round(9)))
        on = [*_SURVEY, *_TRACK, ORIGIN, READING]
        rows = rows.join(lengths, on=on, how="left", maintain_order="left")
        measured = rows.filter(_DISTANCE.is_null(), pl.col(LENGTH).is_not_null())
        if measured.height:
            log.notice(
                batch.file,
                "took distances from one log reading to the next. The interval at the open end "
                "of a transect has the median length of the others.",
            )
        breaks = measured.filter(pl.col(LENGTH) > BREAK_RATIO * pl.col(USUAL))
        if breaks.height:
            log.warn(
                batch.file,
                f"the log makes the interval of {name_rows(breaks.get_column(ROW).to_list())} "
                f"far longer than its neighbours (up to {max(breaks.get_column(LENGTH)):g} nmi). "
                "If the ship broke off there, give distance_nmi for it.",
            )
        batch.rows = rows.with_columns(_DISTANCE.fill_null(pl.col(LENGTH))).select(
            batch.rows.columns
        )


def _refuse_repeats(batch: Batch, same: pl.Expr, applies: pl.Expr, expected: str) -> None:
    """Name the rows that repeat an earlier one, and keep the check of keys from doing so again."""
    repeats = ~same.is_first_distinct() & applies
    found = pl.format(
        "interval {} of transect {} (as in row {})",
        pl.coalesce("interval_name", pl.col("interval_no").cast(pl.String), pl.lit("")),
        pl.col("transect").fill_null(""),
        pl.col(ROW).first().over(same),
    )
    if batch.rows.select(repeats.any()).item():
        batch.rows = with_row_fault(batch.rows, repeats, found, pl.lit(expected)).with_columns(
            interval_name=pl.when(repeats).then(pl.format("row {}", ROW)).otherwise("interval_name")
        )


def _number_layers(batch: Batch) -> None:
    """Rows that are to be summed stay apart as layers, so that each keeps its row and its trawl."""
    _refuse_repeats(batch, pl.struct(*_CELL, _ECHO.alias("echo")), _ECHO > 0, _NOT_A_LAYER)
    position = pl.int_range(1, pl.len() + 1).over(_CELL)
    batch.rows = batch.rows.with_columns(
        layer=pl.concat_str("layer", position, separator=" ", ignore_nulls=True)
    )


def _group_hauls(batch: Batch, batches: Batches, log: Log) -> None:
    """Rows that differ only in their trawl are one interval, for which those hauls all stand."""
    values = [name for name in batch.source.declared.by_name if name != "trawl"]
    if batch.source.mapping.repeated_rows == "merge":
        batch.rows = batch.rows.unique([*values, "trawl"], keep="first", maintain_order=True)
    is_shared = (
        (pl.len() > 1)
        & (_TRAWL.drop_nulls().n_unique() == pl.len())
        & (pl.struct(values).n_unique() == 1)
    ).over(_CELL)
    group = _TRAWL.sort().str.join(" + ").over(_CELL)
    rows = batch.rows.with_columns(trawl_group=pl.when(is_shared).then(group))
    shared = rows.drop_nulls("trawl_group")
    if shared.height:
        members = shared.unique([*_SURVEY, "trawl_group", "trawl"], keep="first").sort(ROW)
        known = [each.rows for each in batches.get("trawl_groups", [])]
        for earlier in known:
            members = members.join(earlier, on=[*_SURVEY, "trawl_group"], how="anti")
        batches.setdefault("trawl_groups", []).append(
            derived_batch("trawl_groups", batch.source.folder, batch.file, members)
        )
        log.warn(
            batch.file,
            f"{name_rows(shared.get_column(ROW).to_list())} differ only in their trawl. Their "
            f"backscatter counts once, in {count_of(shared.n_unique(list(_CELL)), 'interval')}, "
            "and their hauls have equal weight. For other weights, name a group of trawl_groups.",
        )
    batch.rows = (
        rows.filter(pl.col("trawl_group").is_null() | pl.struct(_CELL).is_first_distinct())
        .with_columns(trawl=pl.coalesce("trawl_group", "trawl"))
        .drop("trawl_group")
    )
    _refuse_repeats(batch, pl.struct(_CELL), pl.lit(True), _ONE_ROW)
