"""The true catch, and the records of management that follow from it."""

import numpy as np
import polars as pl

from .biology import (
    AREAS,
    BILLION,
    FIRST_YEAR,
    LAST_YEAR,
    LENGTHS_CM,
    MONTHS,
    NOVEMBERS,
    Stock,
    logistic,
    long_frame,
)

REGION = "north_of_cape_point"
# The odds that west-coast biomass, and west-coast catch, is in that region.
REGION_LOG_ODDS = {"anchovy": (-0.7, 2.0), "sardine": (-0.8, 0.2)}
FIRST_TAC_YEAR = 2008
# November and December of the last year come before the survey that would set their cut-off.
LAST_SARDINE_CUTOFF_CM = 7.5


def catch_at_length(stock: Stock) -> pl.DataFrame:
    """Fish caught by area, fleet, calendar year, month and length, to the end of the last year."""
    frames = (
        long_frame(
            catch.sum(axis=3) * BILLION,
            "numbers",
            year=NOVEMBERS,
            area=AREAS,
            month=MONTHS,
            length_cm=LENGTHS_CM,
        ).with_columns(species=pl.lit(stock.species), fleet=pl.lit(fleet))
        for fleet, catch in stock.catch.items()
    )
    return (
        pl.concat(frames)
        .with_columns(year=pl.col("year") + (pl.col("month") < MONTHS[0]))
        .filter(pl.col("year") <= LAST_YEAR, pl.col("numbers") >= 1)
    )


def cutoff_overrides() -> pl.DataFrame:
    return pl.DataFrame(
        {
            "species": "sardine",
            "year": LAST_YEAR,
            "month": MONTHS[:2],
            "cutoff_cm": LAST_SARDINE_CUTOFF_CM,
        }
    )


def tac_history(catch: pl.DataFrame, species: pl.DataFrame) -> pl.DataFrame:
    """TACs that the directed fleets all but filled."""
    midpoint_cm = pl.col("length_cm") + pl.col("length_step_cm") / 2
    grams = pl.col("catch_weight_a") * midpoint_cm ** pl.col("catch_weight_b")
    return (
        catch.filter(pl.col("fleet") == "directed", pl.col("year") >= FIRST_TAC_YEAR)
        .join(species, on="species")
        .with_columns(tonnes=pl.col("numbers") * grams / 1e6)
        .group_by("species", "year")
        .agg(tonnes=(pl.col("tonnes").sum() / 1000).ceil().cast(pl.Int64) * 1000)
        .select(
            "species",
            "year",
            season=pl.col("species").replace_strict({"sardine": "directed", "anchovy": "normal"}),
            tonnes="tonnes",
        )
        .sort("species", "year")
    )


def regional_shares(stock: Stock, rng: np.random.Generator) -> pl.DataFrame:
    """The region holds a varying part of the west's share of the stock and of the catch."""
    cubes = LENGTHS_CM**3  # Shares of mass need no more than the shape of the weight curve.
    biomass = stock.november.sum(axis=2) @ cubes
    catch = np.sum([fleet.sum(axis=(2, 3)) @ cubes for fleet in stock.catch.values()], axis=0)
    within_west = logistic(rng.normal(REGION_LOG_ODDS[stock.species], 0.4, (NOVEMBERS.size - 1, 2)))
    return pl.DataFrame(
        {
            "species": stock.species,
            "region": REGION,
            "year": np.arange(FIRST_YEAR, LAST_YEAR + 1),
            "biomass_share": (within_west[:, 0] * (biomass[:, 0] / biomass.sum(axis=1))[1:]).round(
                2
            ),
            "catch_share": (within_west[:, 1] * (catch[:, 0] / catch.sum(axis=1))[:-1]).round(2),
        }
    )
