"""Identifiers for landings whose files have none, and the warnings that then stand in for a key."""

import polars as pl

from ...store.errors import count_of
from ...store.settings.catch import STRATA
from .checks import SOUND
from .grid import ROW
from .log import Log, name_rows

_ID, _FILE = "landing_id", "source_file"
_TRIP = ("vessel", "landing_date")
_PARTS = ("pool_area", *STRATA)
_LACKS_ID = pl.col(_ID).is_null().all().over(_FILE)
_REPEATS_LISTED = 20


def identify_landings(tables: dict[str, pl.DataFrame], log: Log) -> None:
    """Fill `landing_id` in each file of landings, throws or second entries that has none at all."""
    for name in ("catch", "throw", "catch_duplicate"):
        rows = tables[name]
        if not rows.get_column(_ID).has_nulls():
            continue
        rows = rows.with_row_index("position")
        unnamed = rows.filter(_LACKS_ID).drop(_ID)
        if name == "catch":
            named = _name_landings(unnamed, log)
        elif name == "throw":
            named = _link_throws(unnamed, tables["catch"], log)
        else:
            named = _link_second_entry(unnamed, tables["catch"])
        tables[name] = rows.update(named.select("position", _ID), on="position").drop("position")


def _made_id(ending: pl.Expr) -> pl.Expr:
    return pl.concat_str("landing_date", "vessel", ending, separator="/", ignore_nulls=True)


def _number_within(*columns: str | pl.Expr) -> pl.Expr:
    return pl.int_range(1, pl.len() + 1).over(*columns)


def _name_landings(rows: pl.DataFrame, log: Log) -> pl.DataFrame:
    """A vessel's rows of one date are a landing, until a species repeats or the place differs."""
    # A value that only some rows of a vessel's day have does not divide it.
    parts = [
        pl.when(pl.col(name).drop_nulls().n_unique().over(_TRIP) > 1).then(name).alias(f"by {name}")
        for name in _PARTS
        if rows.get_column(name).count()
    ]
    group = [*_TRIP, *(part.meta.output_name() for part in parts)]
    has_vessel = pl.col("vessel").is_not_null()
    rows = (
        rows.with_columns(parts)
        .with_columns(
            turn=pl.when(has_vessel).then(_number_within(*group, "species")).otherwise("position")
        )
        .with_columns(first=pl.col("position").min().over(*group, "turn"))
        .with_columns(_made_id(pl.col("first").rank("dense").over(_TRIP)).alias(_ID))
    )
    is_mixed = (pl.col("turn").max() > 1) & (pl.col("species").n_unique() > 1)
    rows = rows.with_columns(is_guessed=has_vessel & is_mixed.over(group))
    for (file,), own in rows.group_by(_FILE, maintain_order=True):
        _tell_how(file, own, log)
    _warn_of_repeats(rows.filter(SOUND), log)
    return rows


def _tell_how(file: str, rows: pl.DataFrame, log: Log) -> None:
    alone = rows.filter(pl.col("vessel").is_null())
    how = "each row is" if alone.height == rows.height else "a vessel's rows of one date are"
    example = rows.item(0, _ID)
    log.notice(file, f"has no landing_id, so {how} one landing, with a name like {example}.")
    if alone.height and rows.get_column("species").n_unique() > 1:
        log.warn(
            file,
            f"with neither landing_id nor vessel ({name_rows(alone[ROW].to_list())}), nothing "
            "shows which species were landed together, so each counts as directed catch.",
        )
    if guessed := rows.filter("is_guessed").get_column(ROW).to_list():
        log.warn(
            file,
            f"a vessel landed more than once on a date ({name_rows(guessed)}). Each species' first "
            "row went to its first landing, and so on; add a landing_id if that is wrong.",
        )


def _warn_of_repeats(rows: pl.DataFrame, log: Log) -> None:
    same = [*_TRIP, *_PARTS, "species", "tonnes"]
    repeats = (
        rows.filter(pl.col("tonnes") > 0, pl.struct(same).is_duplicated())
        .with_columns(pl.col(_FILE, ROW).first().over(same).name.prefix("first "))
        .filter(_number_within(*same) > 1)
    )
    for row in repeats.head(_REPEATS_LISTED).iter_rows(named=True):
        first_file = "" if row[f"first {_FILE}"] == row[_FILE] else f"{row[f'first {_FILE}']} "
        log.warn(
            row[_FILE],
            f"row {row[ROW]} duplicates {first_file}row {row[f'first {ROW}']} "
            f"({row['tonnes']:,.10g} t of {row['species']} on {row['landing_date']}), and both are "
            "counted. If it was entered twice, exclude it with a correction.",
        )
    for (file,), rest in repeats.slice(_REPEATS_LISTED).group_by(_FILE, maintain_order=True):
        log.warn(
            file,
            f"duplicates account for {count_of(rest.height, 'more row')} "
            f"({name_rows(rest[ROW].to_list())}) and {rest['tonnes'].sum():,.10g} t, all counted. "
            'To drop them, set `repeated_rows = "merge"` in an [[inputs.files]] entry.',
        )


def _link_throws(throws: pl.DataFrame, catch: pl.DataFrame, log: Log) -> pl.DataFrame:
    """A throw belongs to the only landing of its vessel and date; any other is flagged."""
    trips = catch.group_by(_TRIP).agg(pl.col(_ID).first(), landings=pl.col(_ID).n_unique())
    throws = throws.drop_nulls(_TRIP).join(trips, on=_TRIP, how="left", maintain_order="left")
    for (file,), own in throws.filter(pl.col("landings") > 1).group_by(_FILE, maintain_order=True):
        log.warn(
            file,
            f"did not use {name_rows(own[ROW].to_list())}: several landings have that vessel and "
            "date. Give the landings and the throws a landing_id.",
        )
    stray = _made_id(pl.format("throw{}", _number_within(*_TRIP)))
    return throws.with_columns(pl.when(landings=1).then(_ID).otherwise(stray).alias(_ID))


def _link_second_entry(again: pl.DataFrame, catch: pl.DataFrame) -> pl.DataFrame:
    """Pairs the rows of a vessel, date and species: equal tonnes first, then the rest by size."""
    same = [*_TRIP, "species"]
    first, linked = catch.select(_ID, *same, "tonnes"), []
    for columns in ([*same, "tonnes"], same):
        left, right = (
            rows.sort("tonnes", maintain_order=True).with_columns(turn=_number_within(*columns))
            for rows in (again, first)
        )
        pairs = left.join(right, on=[*columns, "turn"], nulls_equal=True)
        linked.append(pairs.select("position", _ID))
        again = again.join(pairs, on="position", how="anti")
        first = first.join(pairs, on=[_ID, "species"], how="anti")
    stray = _made_id(pl.format("second{}", _number_within(*_TRIP)))
    return pl.concat([*linked, again.select("position", stray.alias(_ID))])
