"""Dates whose time stamps name a zone: moved to the project's own, or else remarked on."""

import polars as pl

from .log import Log, name_rows

_STAMP = (
    r"(?i)(?:T| )(?<hour>\d{1,2})[:h](?<minute>\d\d)(?::\d\d(?:[.,]\d+)?)? ?(?<half>[ap]m)? ?"
    r"(?:(?<name>Z|UTC|SAST)|(?<sign>[+-])(?<hours>\d\d?):?(?<minutes>\d\d)?(?::\d\d)?)\s*$"
)
_ZONE_ENDING = r"(?i)\d[:h]\d\d.*[ZCT+-]"
_DAY_MINUTES = 24 * 60
_SOUTH_AFRICA_MINUTES = 2 * 60
# A stamp in UTC does not say where it was taken; nearer to noon than this, it is only noted.
_FARTHEST_ZONE_MINUTES = 8 * 60
_REMEDY = 'Set `time_zone` in [inputs], as in "Africa/Johannesburg", for the dates there.'


def local_dates(
    dates: pl.Series, texts: pl.Series, rows: pl.Series, zone: str | None, file: str, log: Log
) -> pl.Series:
    """The dates read from `texts` as they fall in `zone`; without one, as they are written."""
    if (texts.str.len_bytes() <= len("2024-01-31")).all():
        return dates
    frame = pl.DataFrame({"date": dates, "text": texts, "row": rows}).with_row_index()
    stamps = _with_clock(frame.drop_nulls().filter(pl.col("text").str.contains(_ZONE_ENDING)))
    # Many programs write a plain date as midnight in UTC.
    if stamps.select(((pl.col("clock") == 0) & (pl.col("offset") == 0)).all()).item():
        return dates
    if zone is None:
        _remark_on(stamps, dates.name, file, log)
        return dates
    utc = pl.col("date").cast(pl.Datetime) + pl.duration(minutes=pl.col("clock") - pl.col("offset"))
    local = utc.dt.replace_time_zone("UTC").dt.convert_time_zone(zone).dt.date()
    moved = stamps.with_columns(local=local).filter(pl.col("local") != pl.col("date"))
    if moved.is_empty():
        return dates
    where = name_rows(moved.get_column("row").unique(maintain_order=True).to_list())
    log.notice(file, f"moved the {dates.name} of {where} by a day, to its date in {zone}.")
    return dates.clone().scatter(moved.get_column("index"), moved.get_column("local"))


def _with_clock(frame: pl.DataFrame) -> pl.DataFrame:
    """Adds the minutes since midnight as written (`clock`), and those ahead of UTC (`offset`)."""
    frame = frame.with_columns(pl.col("text").str.extract_groups(_STAMP).struct.unnest())
    frame = frame.drop_nulls("hour").with_columns(
        pl.col("hour", "minute", "hours", "minutes").cast(pl.Int32).fill_null(0),
        pl.col("half", "name").str.to_lowercase(),
    )
    half, hour = pl.col("half"), pl.col("hour")
    hour = pl.when(half.is_null()).then(hour).otherwise(hour % 12 + 12 * (half == "pm"))
    ahead = 60 * pl.col("hours") + pl.col("minutes")
    signed = pl.when(sign="-").then(-ahead).otherwise(ahead)
    return frame.with_columns(
        clock=60 * hour + pl.col("minute"),
        offset=pl.when(name="sast").then(_SOUTH_AFRICA_MINUTES).otherwise(signed),
    )


def _remark_on(stamps: pl.DataFrame, column: str, file: str, log: Log) -> None:
    def differs_at(minutes: int) -> pl.Expr:
        clock = pl.col("clock") - pl.col("offset") + minutes
        return ~clock.is_between(0, _DAY_MINUTES, closed="left")

    in_utc = pl.col("offset") == 0
    far = differs_at(_FARTHEST_ZONE_MINUTES) | differs_at(-_FARTHEST_ZONE_MINUTES)
    at_home = differs_at(_SOUTH_AFRICA_MINUTES)
    doubtful = stamps.filter(at_home | differs_at(0) | (in_utc & far))
    doubtful = doubtful.sort(~at_home, "row").unique("row", keep="first", maintain_order=True)
    if doubtful.height:
        log.warn(
            file,
            f"took each {column} as written, but in another time zone the date of "
            f"{name_rows(doubtful['row'].to_list())} would differ, as for "
            f"{doubtful.item(0, 'text')!r}. {_REMEDY}",
        )
    elif stamps.select(in_utc.any()).item():
        log.notice(file, f"took each {column} as written, in UTC. {_REMEDY}")
