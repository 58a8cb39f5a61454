"""A survey's design, from StoX's side tables or plainer ones: strata, transects and their hauls."""

import polars as pl

from ....store.settings.ices import IcesSurvey
from ..grid import ROW
from ..log import Log
from .files import SurveyFiles, with_columns
from .records import FILE, as_numbers, as_time, refuse, require, some_of

TRACK = ["stratum", "transect"]
LOG = ["CruiseLocalID", "time", "LogDistance"]
_STRATUM, _TRANSECT = {"stratum": "StratumName polygonName"}, {"transect": "PSU"}
_PLACES = {
    "log": "EDSU time LogTime",
    "cruise": "CruiseLocalID",
    "start": "StartDateTime",
    "end": "StopDateTime stop",
}


def read_strata(files: SurveyFiles, entry: IcesSurvey) -> list[pl.DataFrame]:
    """Rows of the strata input, without their survey and year."""
    strata = []
    spellings = _STRATUM | {"area_nmi2": "", "area": "", "coast": ""}
    for table in files.side_tables(entry.strata, spellings, "strata"):
        # To StoX, Area is the surface in nmi². Beside area_nmi2 it is the coast, as in our input.
        meant = "coast" if "area_nmi2" in table.columns else "area_nmi2"
        named = table if meant in table.columns else table.rename({"area": meant}, strict=False)
        rows = as_numbers(with_columns(named, ["stratum", "area_nmi2"], ["coast"]), "area_nmi2")
        strata.append(rows.with_columns(area=pl.col("coast").str.to_lowercase().fill_null("all")))
    return strata


def place_logs(files: SurveyFiles, entry: IcesSurvey, logs: pl.DataFrame) -> pl.DataFrame:
    """The logs that lie on a transect, with its name and its stratum."""
    spellings = _STRATUM | _TRANSECT | _PLACES
    tables = files.side_tables(entry.transects, spellings, "acoustic_intervals")
    rows = pl.concat(with_columns(each, ["transect"], ["stratum", *_PLACES]) for each in tables)
    rows = rows.drop_nulls("transect")
    spans = rows.filter(pl.any_horizontal(pl.col("log", "start", "end").is_not_null()))
    if spans.is_empty():
        expected = "among `transects` a table with EDSU, or start and end, beside the transect"
        refuse(pl.DataFrame({FILE: entry.transects[0], ROW: None}), expected)
    spans = _in_strata(spans, rows.drop_nulls("stratum"))
    placed = pl.concat(
        [
            _by_name(spans.drop_nulls("log"), logs, files.log),
            _by_range(spans.filter(pl.col("log").is_null()), logs),
        ]
    ).unique([*LOG, *TRACK], keep="first", maintain_order=True)
    refuse(
        placed.filter(~pl.struct(LOG).is_first_distinct()),
        "each log on one transect, but this one is on two",
        pl.format("{}/{}", "CruiseLocalID", "time"),
    )
    unused = rows.join(placed, on="transect", how="anti")
    if unused.height:
        names = some_of(unused.get_column("transect"))
        files.log.warn(unused.item(0, FILE), f"no log lies on transect {names}.")
    return logs.join(placed.select(*LOG, *TRACK), on=LOG, nulls_equal=True, maintain_order="left")


def _in_strata(spans: pl.DataFrame, listed: pl.DataFrame) -> pl.DataFrame:
    strata = listed.group_by("transect").agg(listed=pl.col("stratum").unique())
    spans = spans.join(strata, on="transect", how="left", maintain_order="left")
    only = pl.when(pl.col("listed").list.len() == 1).then(pl.col("listed").list.first())
    spans = spans.with_columns(pl.col("stratum").fill_null(only)).drop("listed")
    refuse(
        spans.filter(pl.col("stratum").is_null()),
        "a transect that a table of `transects` puts in one stratum",
        "transect",
    )
    return spans


_OF_ITS_CRUISE = pl.col("cruise").is_null() | (pl.col("cruise") == pl.col("CruiseLocalID"))


def _by_name(named: pl.DataFrame, logs: pl.DataFrame, log: Log) -> pl.DataFrame:
    """StoX names a log by its cruise and its time, with a slash between."""
    name = pl.col("log")
    named = named.with_columns(
        cruise=pl.coalesce(name.str.extract(r"^(.+)/"), "cruise"),
        time=as_time(name.str.extract(r"([^/]*)$")),
    )
    expected = "a cruise and a time, such as 45CE2019/2019-06-14T11:58:00, or a time alone"
    refuse(named.filter(pl.col("time").is_null()), expected, "log")
    placed = named.join(logs.select(LOG), on="time", maintain_order="left").filter(_OF_ITS_CRUISE)
    refuse(
        named.join(placed, on="cruise", how="anti", nulls_equal=True),
        "a log of the Acoustic files, which have none that is listed for this cruise. "
        f"Their cruises are {some_of(logs.get_column('CruiseLocalID'))}",
        "log",
    )
    absent = named.join(placed, on=[FILE, ROW], how="anti")
    if absent.height:
        log.warn(
            absent.item(0, FILE),
            f"the Acoustic files lack {absent.height:,} of the {named.height:,} logs that it puts "
            f"on transects, so those count for nothing: {some_of(absent.get_column('log'), 3)}.",
        )
    return placed.select(FILE, ROW, *LOG, *TRACK)


def _by_range(spans: pl.DataFrame, logs: pl.DataFrame) -> pl.DataFrame:
    """From a start to an end, both included, as times or as readings of the log."""
    edges = pl.col("start", "end")
    spans = spans.with_columns(
        *(as_time(pl.col(name)).alias(f"{name}_time") for name in ("start", "end")),
        edges.cast(pl.Float64, strict=False).name.suffix("_nmi"),
    )
    in_order = pl.coalesce(
        pl.col(f"start_{unit}") <= pl.col(f"end_{unit}") for unit in ("time", "nmi")
    )
    refuse(
        spans.filter(~in_order.fill_null(False)),
        "a start and a later end, both times (2019-06-14 11:58) or both readings of the log",
        pl.concat_str(edges, separator=" to ", ignore_nulls=True),
    )
    within = pl.coalesce(
        pl.col("time").is_between("start_time", "end_time"),
        pl.col("LogDistance").is_between("start_nmi", "end_nmi"),
    )
    pairs = spans.lazy().join(logs.lazy().select(LOG), how="cross").filter(within, _OF_ITS_CRUISE)
    placed = pairs.collect().sort(FILE, ROW, "time")
    refuse(
        placed.filter(pl.col("CruiseLocalID").n_unique().over(FILE, ROW) > 1).head(1),
        "a column cruise, since several cruises have logs in this range",
        "transect",
    )
    return placed.select(FILE, ROW, *LOG, *TRACK)


def assign_hauls(files: SurveyFiles, entry: IcesSurvey, tracks: pl.DataFrame) -> pl.DataFrame:
    """Each transect's hauls and weights: its own rows, or else those of its whole stratum."""
    spellings = {"haul": "trawl HaulNumber", "weight": "WeightingFactor", "layer": ""}
    tables = files.side_tables(entry.hauls, _STRATUM | _TRANSECT | spellings, "trawl_groups")
    rows = pl.concat(with_columns(each, ["haul"], [*TRACK, "weight", "layer"]) for each in tables)
    rows = as_numbers(rows.drop_nulls("haul"), "weight")
    require(rows.filter(pl.col("transect").is_null()), "stratum")
    rows = _for_all_depths(rows, files.log)
    own = rows.rename({"stratum": "listed"}).join(tracks, on="transect")
    own = own.filter(pl.col("listed").is_null() | (pl.col("listed") == pl.col("stratum")))
    whole = rows.filter(pl.col("transect").is_null()).drop("transect").join(tracks, on="stratum")
    used = pl.concat([own.drop("listed"), whole], how="diagonal")
    if (unused := rows.join(used, on=[FILE, ROW], how="anti")).height:
        places = unused.select(pl.concat_str(TRACK, separator=" ", ignore_nulls=True)).to_series()
        files.log.warn(unused.item(0, FILE), f"gives hauls to {some_of(places)}, with no logs.")
    whole = whole.join(own, on=TRACK, how="anti")
    return pl.concat([own.drop("listed"), whole], how="diagonal").sort(FILE, ROW, *TRACK)


def _for_all_depths(rows: pl.DataFrame, log: Log) -> pl.DataFrame:
    """The water column is summed, so all of a transect's layers must have the same hauls."""
    layers = pl.col("layer").n_unique()
    refuse(
        rows.filter(layers.over(*TRACK, "haul", "weight") < layers.over(TRACK)),
        "the same hauls for every layer of a transect. For hauls by depth, give the "
        "acoustic_intervals input with a layer and a trawl on each row",
        "layer",
    )
    partial = rows.filter(pl.col("layer") != "WaterColumn")
    if partial.height:
        names = some_of(partial.get_column("layer"))
        log.warn(partial.item(0, FILE), f"names the layer {names}, but all depths are summed.")
    return rows.filter(pl.col("layer").eq_missing(pl.col("layer").first().over(TRACK)))
