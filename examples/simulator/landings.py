"""Simulated landing sheets and trip sheets that add up to a given catch at length."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from .landings_grounds import pool_areas, throws
from .landings_samples import SampleDesign, sample_landings

_TRIP_GROUP = ("target", "area", "year", "month")
_CATCH_GROUP = ("species", "fleet", "area", "year", "month")
_ANCHOVY, _ROUND_HERRING = "anchovy", "round_herring"
# Round herring is only a carrier of other bycatch, so its lengths and weight are made up.
_ROUND_HERRING_LENGTHS = {15.0: 1, 15.5: 3, 16.0: 6, 16.5: 8, 17.0: 6, 17.5: 3, 18.0: 1}
_ROUND_HERRING_PER_BYCATCH = 6
_FALLBACK_WEIGHT_A, _FALLBACK_WEIGHT_B = 0.012, 3.0


@dataclass(frozen=True)
class LandingDesign(SampleDesign):
    """How the simulated fleet fishes and how well it keeps its records."""

    mean_landing_t: float = 150
    vessels: int = 90
    lost_trip_sheet_share: float = 0.005
    second_entry_error_share: float = 0.0002


def simulate_landings(
    catch_at_length: pl.DataFrame,
    species: pl.DataFrame,
    seed: int,
    design: LandingDesign | None = None,
) -> dict[str, pl.DataFrame]:
    """Raw catch records, by input name, for a true catch.

    `catch_at_length` has species, area (west or south), fleet, year, month, length_cm and numbers.
    The sheets hold its mass by the catch weight curves, to the kilogram. Anchovy bycatch rides in
    that month and area's anchovy landings, and other bycatch with made-up round herring.
    """
    design = design or LandingDesign()
    rng = np.random.default_rng(seed)
    classes = _with_round_herring(_with_targets(_weighed(catch_at_length, species)), species)
    totals = classes.group_by(*_CATCH_GROUP, "target", maintain_order=True).agg(
        kg=(pl.col("numbers") * pl.col("weight_g") / 1000).sum().round()
    )
    trips = _trips(totals.filter(pl.col("kg") > 0), design, rng)
    landed = _share_out(totals, trips, rng)
    sheets = landed.select(
        "landing_id", "vessel", "landing_date", "species", tonnes=(pl.col("kg") / 1000).round(3)
    )
    with_sheet = trips.filter(rng.random(len(trips)) >= design.lost_trip_sheet_share)
    return {
        "catch": sheets,
        "catch_duplicate": _second_entry(sheets, design, rng),
        "throw": throws(with_sheet, rng),
        "pool_areas": pool_areas(),
        **sample_landings(landed, classes, design, rng),
    }


def _weighed(classes: pl.DataFrame, species: pl.DataFrame) -> pl.DataFrame:
    curves = species.select(
        "species", pl.col("length_step_cm", "catch_weight_a", "catch_weight_b").cast(pl.Float64)
    )
    midpoint_cm = pl.col("length_cm") + pl.col("length_step_cm").fill_null(0.5) / 2
    a = pl.col("catch_weight_a").fill_null(_FALLBACK_WEIGHT_A)
    b = pl.col("catch_weight_b").fill_null(_FALLBACK_WEIGHT_B)
    return (
        classes.filter(pl.col("numbers") > 0)
        .join(curves, on="species", how="left")
        .with_columns(weight_g=a * midpoint_cm**b)
        .drop("length_step_cm", "catch_weight_a", "catch_weight_b")
        .sort(*_CATCH_GROUP, "length_cm")
    )


def _with_targets(classes: pl.DataFrame) -> pl.DataFrame:
    """The target of the trips that carry each class. Bycatch that outweighs the anchovy moves."""
    fleet, month = pl.col("fleet"), ("area", "year", "month")
    mass = pl.col("numbers") * pl.col("weight_g")
    host = mass.filter((fleet == "directed") & (pl.col("species") == _ANCHOVY)).sum().over(month)
    riders = mass.filter(fleet == "anchovy_bycatch").sum().over(month)
    rides = (fleet == "anchovy_bycatch") & (riders < 0.95 * host)
    return classes.with_columns(
        target=pl.when(fleet == "directed")
        .then("species")
        .when(rides)
        .then(pl.lit(_ANCHOVY))
        .otherwise(pl.lit(_ROUND_HERRING)),
        fleet=pl.when((fleet == "directed") | rides).then(fleet).otherwise(pl.lit("other_bycatch")),
    )


def _with_round_herring(classes: pl.DataFrame, species: pl.DataFrame) -> pl.DataFrame:
    shape = pl.DataFrame(
        {
            "species": _ROUND_HERRING,
            "fleet": "directed",
            "length_cm": list(_ROUND_HERRING_LENGTHS),
            "numbers": [float(count) for count in _ROUND_HERRING_LENGTHS.values()],
        }
    )
    grams = (pl.col("numbers") * pl.col("weight_g")).sum()
    carried = (
        classes.filter(pl.col("fleet") == "other_bycatch")
        .group_by(_TRIP_GROUP, maintain_order=True)
        .agg(grams=grams * _ROUND_HERRING_PER_BYCATCH)
    )
    carriers = _weighed(carried.join(shape, how="cross"), species).with_columns(
        numbers=pl.col("numbers") * pl.col("grams") / grams.over(_TRIP_GROUP)
    )
    return pl.concat([classes, carriers.select(classes.columns)], how="vertical_relaxed")


def _trips(totals: pl.DataFrame, design: LandingDesign, rng: np.random.Generator) -> pl.DataFrame:
    """One row a landing, in order of date, with its share of its month's catch."""
    groups = (
        totals.group_by(_TRIP_GROUP, maintain_order=True)
        .agg(group_t=pl.col("kg").sum() / 1000)
        .with_columns(trips=(pl.col("group_t") / design.mean_landing_t).ceil().cast(pl.Int64))
    )
    trips = groups[np.repeat(np.arange(len(groups)), groups["trips"])]
    first_day = pl.date("year", "month", 1)
    day = (first_day.dt.month_end().dt.day() * pl.Series(rng.random(len(trips)))).floor()
    trips = trips.with_columns(
        landing_date=first_day + pl.duration(days=day.cast(pl.Int64)),
        load=rng.gamma(6, size=len(trips)),
        order=rng.random(len(trips)),
    ).sort("landing_date", "order")
    # Each day's landings take consecutive vessels, so that a vessel and date name one landing.
    turn = pl.int_range(pl.len()).over("landing_date")
    vessel = (turn + 37 * pl.col("landing_date").cast(pl.Int64)) % turn.max().clip(
        design.vessels - 1
    ).add(1)
    return trips.with_columns(
        landing_id="L" + pl.int_range(1, pl.len() + 1).cast(pl.String).str.zfill(6),
        vessel="V" + (vessel + 1).cast(pl.String).str.zfill(3),
        landed_t=pl.col("group_t") * pl.col("load") / pl.col("load").sum().over(_TRIP_GROUP),
    )


def _share_out(totals: pl.DataFrame, trips: pl.DataFrame, rng: np.random.Generator) -> pl.DataFrame:
    """Each species' kilograms over its trips. Bycatch varies, but never outweighs the target."""
    is_target = pl.col("fleet") == "directed"
    ratio = (pl.col("kg").filter(~is_target).sum() / pl.col("kg").filter(is_target).sum()).over(
        _TRIP_GROUP
    )
    spread = pl.when(is_target).then(0).otherwise((0.9 * (1 - ratio) / (1 + ratio)).clip(0, 0.8))
    landed = (
        totals.with_columns(spread=spread).join(trips, on=_TRIP_GROUP).sort("landing_id", "species")
    )
    load = pl.col("load") * (1 + pl.col("spread") * pl.Series(rng.uniform(-1, 1, len(landed))))
    so_far = (pl.col("kg") * pl.col("load").cum_sum() / pl.col("load").sum()).round()
    return (
        landed.with_columns(load=load)
        .with_columns(kg=(so_far - so_far.shift(fill_value=0)).over(_CATCH_GROUP))
        .filter(pl.col("kg") > 0)
    )


def _second_entry(
    sheets: pl.DataFrame, design: LandingDesign, rng: np.random.Generator
) -> pl.DataFrame:
    mistyped = pl.Series(rng.random(len(sheets)) < design.second_entry_error_share)
    return sheets.with_columns(tonnes=(pl.col("tonnes") + 9 * mistyped.cast(pl.Int8)).round(3))
