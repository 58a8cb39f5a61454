"""What the simulated sardine and anchovy share: the calendar, length classes and growth."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtr

Array = NDArray[np.float64]

FIRST_YEAR, LAST_YEAR = 1984, 2018
# Recruits enter, and fishing starts, in the November before the first survey.
NOVEMBERS = np.arange(FIRST_YEAR - 1, LAST_YEAR + 1)
MONTHS = np.array([11, 12, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10])
MONTH_AGES = (np.arange(12) + 0.5) / 12
MAY = 6  # Position in MONTHS.
AREAS = ("west", "south")

LENGTHS_CM = np.arange(2.5, 24.5, 0.5)  # Lower edges; the two ends are open.
MIDPOINTS_CM = LENGTHS_CM + 0.25
SMALLEST_NETTED_CM = 5.0
BILLION = 1e9
TONNES_PER_BILLION_GRAMS = 1e3


@dataclass(frozen=True)
class WeightCurve:
    """Mass in grams is a × (length in cm)^b."""

    a: float
    b: float

    @property
    def grams(self) -> Array:
        return self.a * MIDPOINTS_CM**self.b


@dataclass(frozen=True)
class Stock:
    """One species' true history. Numbers are in billions; the first axis is always NOVEMBERS."""

    species: str
    november: Array  # [November, area, age, length]
    midyear: Array  # [November, area, age, length] at the recruit survey after that November
    catch: Mapping[str, Array]  # fleet: [November, area, month, age, length]
    series: Mapping[tuple[str, str], Array]  # (quantity, area): [November]


def length_at_age(mean_cm: ArrayLike, sd_cm: ArrayLike) -> Array:
    """Normal probability of each length class, on a new last axis. Lengths below zero are lost."""
    edges = np.concatenate(([0.0], LENGTHS_CM[1:], [np.inf]))
    mean, sd = np.asarray(mean_cm)[..., None], np.asarray(sd_cm)[..., None]
    return np.diff(ndtr((edges - mean) / sd), axis=-1)


def netted(at_length: Array) -> Array:
    """Length distributions of the fish that a purse seine holds, each summing to one."""
    held = at_length * (LENGTHS_CM >= SMALLEST_NETTED_CM)
    return held / held.sum(axis=-1, keepdims=True)


def logistic(x: ArrayLike) -> Array:
    return 1 / (1 + np.exp(-np.asarray(x, dtype=float)))


def trend(knots: Mapping[int, float], log_sd: float, rng: np.random.Generator) -> Array:
    """A value for each November: geometric interpolation between knots, with lognormal noise."""
    centre = np.interp(NOVEMBERS, list(knots), np.log(list(knots.values())))
    return np.exp(centre + rng.normal(0, log_sd, NOVEMBERS.size))


def share_before_survey(survey_months: float) -> Array:
    """The share of each of MONTHS that lies between 1 May and the recruit survey."""
    months_after_1_may = np.arange(12) - MAY
    return np.clip(survey_months - months_after_1_may, 0, 1) * (months_after_1_may >= 0)


def long_frame(values: np.ndarray, name: str, **axes: ArrayLike) -> pl.DataFrame:
    """One row for each positive cell, labelled by the axes in order."""
    cells = np.nonzero(values > 0)
    labels = {
        axis: np.asarray(ticks)[index]
        for (axis, ticks), index in zip(axes.items(), cells, strict=True)
    }
    return pl.DataFrame({**labels, name: values[cells]})
