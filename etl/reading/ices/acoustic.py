"""From the Data of ICES Acoustic files to intervals on transects, with each species' NASC."""

from collections.abc import Mapping

import polars as pl

from ....store.errors import count_of
from ....store.settings import SETTINGS_NAME
from ....store.settings.ices import IcesSurvey
from ..grid import ROW
from ..log import Log, refusal
from ..ship_log import BREAK_RATIO, LENGTH, ORIGIN, READING, USUAL, lengths_between
from .choices import IN_ENTRY, kept
from .design import LOG, TRACK, place_logs
from .files import SurveyFiles
from .records import FILE, Tables, as_numbers, as_time, refuse, require, some_of

_NMI_PER_UNIT = {"nmi": 1.0, "km": 1000 / 1852, "m": 1 / 1852}
_UPPER, _LOWER = "SampleChannelDepthUpper", "SampleChannelDepthLower"
_NAME = pl.format("{}/{}", "CruiseLocalID", pl.col("time").dt.to_string("%Y-%m-%dT%H:%M:%S"))
_DISTANCE, _CATEGORY, _KHZ = pl.col("distance_nmi"), pl.col("category"), pl.col("khz")
# Logs that cover less of their transect than this suggest that the empty ones were left out.
_LEAST_COVER = 0.8


def acoustic_intervals(
    files: SurveyFiles,
    entry: IcesSurvey,
    tables: Tables,
    species_of: Mapping[str, str],
    khz: float | None,
) -> tuple[pl.DataFrame, float]:
    """A row for each log, species and layer with fish, and the frequency that was used.

    A log without a species has one row of zero for it. `species_of` is by category, in capitals.
    """
    data, log = _typed(tables), files.log
    logs = data.unique(LOG, keep="first", maintain_order=True)
    placed = place_logs(files, entry, logs.select(FILE, ROW, *LOG, "LogValidity", ORIGIN))
    if placed.is_empty():
        refuse(logs.head(1), "logs that the tables of `transects` put on a transect", _NAME)
    log.notice(placed.item(0, FILE), f"{placed.height:,} of {logs.height:,} logs are on transects.")
    data = data.join(placed, on=LOG, how="semi", nulls_equal=True, maintain_order="left")
    heard, khz = _at_frequency(data, entry, khz)
    placed = _usable(_measured(placed, heard, data, log), heard, entry, log)
    heard = heard.join(placed, on=LOG, how="semi", nulls_equal=True, maintain_order="left")
    _check_cover(placed, heard, log)
    _check_categories(heard, tables, species_of, log)
    echoes = _echoes(heard, entry, species_of)
    # Logs of one minute have the same time, and then their readings tell them apart.
    reading = pl.when(pl.len().over("CruiseLocalID", "time") > 1).then("LogDistance")
    placed = placed.with_columns(
        interval_name=pl.concat_str(_NAME, reading, separator="/", ignore_nulls=True)
    )
    cells = placed.join(pl.DataFrame({"species": sorted(set(species_of.values()))}), how="cross")
    rows = cells.join(
        echoes, on=[*LOG, "species"], how="left", nulls_equal=True, maintain_order="left_right"
    )
    return rows.with_columns(
        *(pl.coalesce(f"{name}_right", name).alias(name) for name in (FILE, ROW)),
        pl.col("nasc").fill_null(0),
    ), khz


def _typed(tables: Tables) -> pl.DataFrame:
    instruments = as_numbers(tables["Instrument"], "InstrumentFrequency")
    key = [FILE, "InstrumentID"]
    instruments = instruments.select(*key, khz="InstrumentFrequency").unique()
    refuse(
        tables["Instrument"].join(instruments.filter(pl.len().over(key) > 1), on=key, how="semi"),
        "one frequency for each instrument",
        "InstrumentID",
    )
    data = tables["Data"].join(instruments, on=key, how="left", maintain_order="left")
    require(data, "CruiseLocalID", "LogTime")
    data = data.with_columns(
        time=as_time(pl.col("LogTime")),
        LogDistance=pl.col("LogDistance").cast(pl.Float64, strict=False),
        category=pl.coalesce("DataSaCategory", "EchoTypeID").str.to_uppercase(),
        **{ORIGIN: pl.coalesce("SamplePingAxisIntervalOrigin", "LogOrigin").str.to_lowercase()},
    )
    expected = "a time in UTC, such as 2019-06-14T11:58 or 2019-06-14 11:58:30"
    refuse(data.filter(pl.col("time").is_null()), expected, "LogTime")
    refuse(
        data.filter(_KHZ.is_null(), pl.col("DataValue").is_not_null()),
        "an instrument that the file lists, with its frequency",
        "InstrumentID",
    )
    return data


def _at_frequency(
    data: pl.DataFrame, entry: IcesSurvey, khz: float | None
) -> tuple[pl.DataFrame, float]:
    heard = data.drop_nulls("khz")
    for instrument in set(entry.instruments) - set(heard.get_column("InstrumentID")):
        expected = f"as `instruments` some of {some_of(heard.get_column('InstrumentID'))}"
        raise refusal(SETTINGS_NAME, expected, instrument)
    if entry.instruments:
        heard = heard.filter(pl.col("InstrumentID").is_in(entry.instruments))
    found = heard.get_column("khz").unique().sort()
    if khz is None and len(found) == 1:
        khz = found[0]
    if khz is None or khz not in found:
        choices = ", ".join(f"{each:g}" for each in found) or "none"
        expected = f"`frequency_khz` {IN_ENTRY}, as one of those on the transects: {choices}"
        raise refusal(SETTINGS_NAME, expected, None if khz is None else f"{khz:g} kHz")
    heard = heard.filter(khz == _KHZ)
    refuse(
        data.join(heard, on="CruiseLocalID", how="anti").head(1),
        f"a cruise with data at {khz:g} kHz from the chosen instruments",
        "CruiseLocalID",
    )
    return heard, khz


def _stated_lengths(data: pl.DataFrame) -> pl.DataFrame:
    """The length of each log whose ping axis is distance."""
    interval, unit = "SamplePingAxisInterval", "SamplePingAxisIntervalUnit"
    rows = data.filter(pl.col("SamplePingAxisIntervalType").str.to_lowercase() == "distance")
    rows = as_numbers(
        rows.unique([*LOG, interval, unit], keep="first", maintain_order=True), interval
    )
    require(rows, interval)
    per_unit = pl.col(unit).replace_strict(_NMI_PER_UNIT, default=None, return_dtype=pl.Float64)
    refuse(rows.filter(per_unit.is_null()), f"one of {', '.join(_NMI_PER_UNIT)}", unit)
    rows = rows.with_columns(distance_nmi=pl.col(interval) * per_unit)
    differs = (_DISTANCE - _DISTANCE.first().over(LOG)).abs() > 1e-6
    refuse(rows.filter(differs), "the same interval on every sample of a log", interval)
    return rows.unique(LOG, keep="first").select(*LOG, _DISTANCE)


def _measured(
    placed: pl.DataFrame, heard: pl.DataFrame, data: pl.DataFrame, log: Log
) -> pl.DataFrame:
    """With `distance_nmi`: as stated, at another frequency if need be, or from the readings."""
    silent = data.join(heard, on=LOG, how="anti", nulls_equal=True)
    stated = pl.concat([_stated_lengths(heard), _stated_lengths(silent)])
    placed = placed.join(stated, on=LOG, how="left", nulls_equal=True, maintain_order="left")
    if not placed.get_column("distance_nmi").has_nulls():
        return placed
    cruise = ["CruiseLocalID"]
    on = [*cruise, *TRACK, ORIGIN, READING]
    placed = placed.with_columns(pl.col("LogDistance").alias(READING))
    placed = placed.join(
        lengths_between(placed, cruise, TRACK), on=on, how="left", maintain_order="left"
    )
    unstated = placed.filter(_DISTANCE.is_null())
    refuse(
        unstated.filter(pl.col(LENGTH).is_null()),
        "a ping axis of distance, or a Distance and an Origin on this log and its neighbours",
        _NAME,
    )
    breaks = unstated.filter(pl.col(LENGTH) > BREAK_RATIO * pl.col(USUAL)).select(_NAME).to_series()
    (log.warn if len(breaks) else log.notice)(
        unstated.item(0, FILE),
        f"took the length of {count_of(unstated.height, 'log')} from the readings of Distance."
        + (f" Far longer than their neighbours: {some_of(breaks, 3)}." if len(breaks) else ""),
    )
    # Of logs with one reading, the ship moved during only one.
    reading = pl.struct(on)
    at_end = pl.col(ORIGIN) == "end"
    moved = pl.when(at_end).then(reading.is_first_distinct()).otherwise(reading.is_last_distinct())
    return placed.with_columns(_DISTANCE.fill_null(pl.col(LENGTH) * moved))


def _usable(placed: pl.DataFrame, heard: pl.DataFrame, entry: IcesSurvey, log: Log) -> pl.DataFrame:
    """A log of no length has no weight, so nothing need be decided about it."""
    placed = placed.with_columns(is_repeat=~pl.struct("CruiseLocalID", "time").is_first_distinct())
    if (still := placed.filter(_DISTANCE == 0)).height:
        log.notice(still.item(0, FILE), f"dropped {count_of(still.height, 'log')} of no length.")
    placed = placed.filter(_DISTANCE > 0)
    for is_doubtful, fault, setting in (
        (pl.col("is_repeat"), "log has the time of an earlier one", "repeated_times"),
        (pl.col("LogValidity") != "V", "log is marked invalid", "invalid_records"),
    ):
        placed = kept(placed, is_doubtful, _NAME, fault, setting, entry, log)
    if (silent := placed.join(heard, on=LOG, how="anti", nulls_equal=True)).height:
        log.warn(
            silent.item(0, FILE),
            f"{count_of(silent.height, 'log')} on transects had no data at the chosen frequency, "
            f"and counted as empty water: {some_of(silent.select(_NAME).to_series(), 3)}.",
        )
    return placed


def _check_cover(placed: pl.DataFrame, heard: pl.DataFrame, log: Log) -> None:
    """An export that leaves out empty cells shortens the track, and so inflates density."""
    most = heard.group_by(LOG).agg(pl.col("DataValue").cast(pl.Float64, strict=False).max())
    if most.height < placed.height or (most.get_column("DataValue") == 0).any():
        return
    reading = pl.col("LogDistance")
    tracks = placed.group_by("CruiseLocalID", *TRACK, maintain_order=True).agg(
        pl.col(FILE).first(), cover=_DISTANCE.sum() / (reading.max() - reading.min())
    )
    if (thin := tracks.filter(pl.col("cover") < _LEAST_COVER)).height:
        log.warn(
            thin.item(0, FILE),
            f"no log is empty, and the logs leave gaps in transect "
            f"{some_of(thin.get_column('transect'))}. If the export left out empty cells, density "
            "is too high: export them too.",
        )


def _check_categories(
    heard: pl.DataFrame, tables: Tables, species_of: Mapping[str, str], log: Log
) -> None:
    file, found = heard.item(0, FILE), heard.get_column("category").drop_nulls().unique().sort()
    for species in dict.fromkeys(species_of.values()):
        own = [category for category, name in species_of.items() if name == species]
        absent = [category for category in own if category not in found]
        if absent == own:
            expected = f"as `categories` of {species} some on the transects: {some_of(found, 30)}"
            raise refusal(SETTINGS_NAME, expected, ", ".join(own))
        if absent:
            log.warn(file, f"no transect has the category {', '.join(absent)} of {species}.")
    if len(unused := found.filter(~found.is_in(list(species_of)))):
        log.notice(file, f"did not use the categories {some_of(unused, 30)}.")
    mixed = tables["EchoType"].filter(
        pl.col("EchoTypeID").str.to_uppercase().is_in(list(species_of)),
        pl.col("SpeciesSpeciesCode").n_unique().over(FILE, "EchoTypeID") > 1,
    )
    if mixed.height:
        names = some_of(mixed.get_column("EchoTypeID"))
        log.warn(file, f"the echo type {names} holds several species, but counts as one.")


def _echoes(heard: pl.DataFrame, entry: IcesSurvey, species_of: Mapping[str, str]) -> pl.DataFrame:
    refuse(
        heard.filter(_CATEGORY.is_null(), pl.col("DataValue").cast(pl.Float64, strict=False) > 0),
        "a SaCategory or an EchoType, since there is backscatter",
        "DataSaCategory",
    )
    rows = heard.filter(_CATEGORY.is_in(list(species_of)))
    for name, code, meaning in (("DataType", "C", "NASC"), ("DataUnit", "m2nmi-2", "m²/nmi²")):
        refuse(rows.filter(pl.col(name).ne_missing(code)), f"{code}, which is {meaning}", name)
    require(rows, "DataValue", _UPPER, _LOWER)
    rows = as_numbers(rows, "DataValue").filter(pl.col("DataValue") > 0)
    rows = as_numbers(rows, _UPPER, _LOWER)
    cell = [*LOG, "category"]
    if entry.repeated_times == "drop":
        copy = [*cell, _UPPER, _LOWER, "InstrumentID", "DataValue"]
        rows = rows.unique(copy, keep="first", maintain_order=True)
    layer = pl.format("{} at {} to {} m", _CATEGORY, _UPPER, _LOWER).str.replace_all(r"\.0\b", "")
    rows = rows.sort(_UPPER, maintain_order=True).with_columns(layer=layer)
    refuse(
        rows.filter(pl.col(_UPPER) + 1e-3 < pl.col(_LOWER).cum_max().shift().over(cell)),
        "each depth of a log once, but this overlaps another sample. Remove a doubled file or "
        f"record, or choose `instruments` {IN_ENTRY} among "
        + some_of(rows.get_column("InstrumentID")),
        pl.format("{}, {}", _NAME, "layer"),
    )
    species = _CATEGORY.replace_strict(dict(species_of), return_dtype=pl.String)
    return rows.select(FILE, ROW, *LOG, "layer", species=species, nasc="DataValue")
