"""What the surveys are there to see, and the small tables that go with them."""

import calendar
import datetime

import numpy as np
import polars as pl

from . import anchovy, sardine
from .biology import (
    AREAS,
    BILLION,
    FIRST_YEAR,
    LAST_YEAR,
    LENGTHS_CM,
    MIDPOINTS_CM,
    NOVEMBERS,
    TONNES_PER_BILLION_GRAMS,
    Array,
    Stock,
    logistic,
    long_frame,
)

# Sardine: the bias and its yearly variation are those that the assessment's priors describe.
ACOUSTIC_BIAS, ACOUSTIC_BIAS_LOG_SD = float(np.exp(-0.311)), 0.227
RECRUIT_COVERAGE = np.array([0.7, 0.7 * 0.6])  # West, south.
TRAWL_HALF_SELECTED_CM, TRAWL_WIDTH_CM = np.array([[9.0], [9.5]]), 0.8
FIRST_PARASITE_YEAR, PARASITE_LENGTHS_CM, FISH_DISSECTED = 2010, (10.0, 23.0), 400

ANCHOVY_NOVEMBER_BIAS, ANCHOVY_RECRUIT_BIAS, ANCHOVY_RECRUIT_LOG_SD = 1.1, 0.9, 0.2
EGG_SURVEY_YEARS, EGG_SURVEY_CV = range(1984, 1994), 0.3

AGED_YEARS = {"sardine": [1993, 1994, 1996, *range(2001, 2011)], "anchovy": range(1984, 2019)}
AGED_CATCH_YEARS = [2006, 2007, 2008]
FIRST_RECRUIT_SURVEY_YEAR = FIRST_YEAR + 1


def recruit_survey_dates(rng: np.random.Generator) -> list[datetime.date]:
    """A start between early May and mid-June after each of NOVEMBERS."""
    return [
        datetime.date(year + 1, 5, 5) + datetime.timedelta(days=int(rng.integers(0, 40)))
        for year in NOVEMBERS
    ]


def months_after_1_may(date: datetime.date) -> float:
    return date.month - 5 + (date.day - 1) / calendar.monthrange(date.year, date.month)[1]


def sardine_in_surveys(stock: Stock, rng: np.random.Generator) -> pl.DataFrame:
    """November trawls miss small fish, but the echoes hold the whole biomass."""
    november_bias, midyear_bias = ACOUSTIC_BIAS * rng.lognormal(
        0, ACOUSTIC_BIAS_LOG_SD, (2, NOVEMBERS.size, len(AREAS), 1)
    )
    present = stock.november.sum(axis=2)
    trawled = present * logistic((MIDPOINTS_CM - TRAWL_HALF_SELECTED_CM) / TRAWL_WIDTH_CM)
    trawled[..., 0] = 0
    grams = sardine.WEIGHT.grams
    november = november_bias * trawled * (present @ grams / (trawled @ grams))[..., None]
    midyear = stock.midyear.copy()
    midyear[:, :, 0] *= RECRUIT_COVERAGE[:, None]
    return _survey_frame(stock.species, november, midyear_bias * midyear.sum(axis=2), grams)


def anchovy_in_surveys(stock: Stock, rng: np.random.Generator) -> pl.DataFrame:
    bias = ANCHOVY_RECRUIT_BIAS * rng.lognormal(0, ANCHOVY_RECRUIT_LOG_SD, (NOVEMBERS.size, 1, 1))
    november = ANCHOVY_NOVEMBER_BIAS * stock.november.sum(axis=2)
    return _survey_frame(
        stock.species, november, bias * stock.midyear.sum(axis=2), anchovy.WEIGHT.grams
    )


def _survey_frame(species: str, november: Array, midyear: Array, grams: Array) -> pl.DataFrame:
    weights = pl.DataFrame({"length_cm": LENGTHS_CM, "weight_g": grams})
    surveys = (
        ("november", november, NOVEMBERS, FIRST_YEAR),
        ("recruit", midyear, NOVEMBERS + 1, FIRST_RECRUIT_SURVEY_YEAR),
    )
    return pl.concat(
        long_frame(numbers * BILLION, "numbers", year=years, area=AREAS, length_cm=LENGTHS_CM)
        .filter(pl.col("year").is_between(first_year, LAST_YEAR), pl.col("numbers") >= 1)
        .with_columns(survey=pl.lit(survey), species=pl.lit(species))
        .join(weights, on="length_cm", maintain_order="left")
        for survey, numbers, years, first_year in surveys
    )


def fish_to_age(stock: Stock) -> pl.DataFrame:
    """Numbers at length and age in the Novembers whose otoliths are read."""
    ages = np.arange(stock.november.shape[2])
    return (
        long_frame(
            stock.november * BILLION,
            "numbers",
            year=NOVEMBERS,
            area=AREAS,
            age=ages,
            length_cm=LENGTHS_CM,
        )
        .filter(pl.col("year").is_in(list(AGED_YEARS[stock.species])))
        .with_columns(
            species=pl.lit(stock.species), source=pl.lit("november"), quarter=pl.lit(None, pl.Int64)
        )
    )


def catch_to_age(stock: Stock) -> pl.DataFrame:
    """Numbers at length and age in the quarters whose directed catch is aged."""
    monthly = stock.catch["directed"]
    years, areas, _, ages, lengths = monthly.shape
    quarterly = monthly.reshape(years, areas, 4, 3, ages, lengths).sum(axis=3)
    return (
        long_frame(
            quarterly * BILLION,
            "numbers",
            year=NOVEMBERS + 1,
            area=AREAS,
            quarter=np.arange(1, 5),
            age=np.arange(ages),
            length_cm=LENGTHS_CM,
        )
        .filter(pl.col("year").is_in(AGED_CATCH_YEARS))
        .with_columns(species=pl.lit(stock.species), source=pl.lit("catch"))
    )


def recruit_cutoffs(stock: Stock) -> pl.DataFrame:
    """The class edge that puts fewest fish on the wrong side, as reading the modes would."""
    at_length = stock.midyear.sum(axis=1)
    excess_of_recruits = at_length[:, 0] - at_length[:, 1:].sum(axis=1)
    last_recruit_class = np.cumsum(excess_of_recruits, axis=1).argmax(axis=1)
    return pl.DataFrame(
        {
            "species": stock.species,
            "year": NOVEMBERS + 1,
            "cutoff_cm": LENGTHS_CM[last_recruit_class + 1],
        }
    ).filter(pl.col("year") <= LAST_YEAR)


def parasite_counts(stock: sardine.Sardine, rng: np.random.Generator) -> pl.DataFrame:
    """Fish are dissected across the lengths, the rarer ones more than their share."""
    effort = np.sqrt(stock.november.sum(axis=2))
    effort *= np.clip(LENGTHS_CM, *PARASITE_LENGTHS_CM) == LENGTHS_CM
    examined = rng.multinomial(FISH_DISSECTED, effort / effort.sum(axis=2, keepdims=True))
    infected = rng.binomial(examined, stock.prevalence)
    return (
        long_frame(examined, "examined", year=NOVEMBERS, area=AREAS, length_cm=LENGTHS_CM)
        .with_columns(species=pl.lit(stock.species), infected=infected[examined > 0])
        .filter(pl.col("year") >= FIRST_PARASITE_YEAR)
        .select("species", "area", "year", "length_cm", "examined", "infected")
    )


def egg_production_estimates(stock: Stock, rng: np.random.Generator) -> pl.DataFrame:
    """Unbiased estimates of anchovy biomass, which set the scale of the acoustic ones."""
    surveyed = np.isin(NOVEMBERS, EGG_SURVEY_YEARS)
    grams = stock.november[surveyed].sum(axis=(1, 2)) @ anchovy.WEIGHT.grams
    biomass_t = grams * TONNES_PER_BILLION_GRAMS * rng.lognormal(0, EGG_SURVEY_CV, grams.size)
    return pl.DataFrame(
        {
            "species": stock.species,
            "area": "all",
            "survey": "depm",
            "year": NOVEMBERS[surveyed],
            "biomass_t": biomass_t.round(-3),
            "cv": EGG_SURVEY_CV,
        }
    )
