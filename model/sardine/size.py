"""How large a stock's fish are, and the starts and bounds that follow from that."""

import math
from typing import Any, NamedTuple

import numpy as np

from ...store.settings.sardine import SardineModel
from .data import SardineData, Size, class_edges, class_midpoints
from .kernels.common import Array
from .layout import Layout

START_LENGTH_AT_1_CM = 13.5  # Of South African sardine.
# The published ranges were drawn up for fish that grow to about this length, and hold for any
# `[assessment.sardine]` whose fish are within that factor of it.
SARDINE_GROWN_CM, SARDINE_WITHIN = 21.0, 1.25
GROWN_QUANTILE = 0.95  # Of the fish measured, by mass, so that recruits do not hide the old ones.
GROWTH, RIVAL_GROWTHS = (0.7, 0.4), ((0.4, 0.1), (0.7, 0.9), (1.4, 0.3))  # As in `Size`.
# Weights may rise in a straight line, and L∞ would then be lost in rounding.
SLOWEST_GROWTH = 0.05
NOTED_PLUS_SHARE = 0.5


class Range(NamedTuple):
    """A block's starting value and bounds."""

    start: Any
    lower: Any
    upper: Any


def length_quantile(length_cm: Array, amounts: Array, share: float) -> float:
    """The first of these ascending lengths by which that share of the amounts is reached."""
    return float(length_cm[np.searchsorted(np.cumsum(amounts), share * amounts.sum())])


def grown_length_cm(length_cm: Array, numbers: Array) -> float:
    """About what the oldest fish of a length frequency reach."""
    return length_quantile(length_cm, numbers * length_cm**3, GROWN_QUANTILE)


def _pooled(frequencies: Array) -> Array:
    """[length] the sum of every sample's proportions."""
    samples = frequencies.reshape(-1, frequencies.shape[-1])
    samples = samples[samples.any(axis=1)]
    return (samples / samples.sum(axis=1, keepdims=True)).sum(axis=0)


def stock_size(layout: Layout, is_any_stock: bool) -> Size | None:
    """From the lengths fitted, or else the weights; None where the published ranges hold."""
    model, data, length_cm = layout.model, layout.data, class_midpoints(layout.model)
    caught = _pooled(data.catch_lengths)
    trawled = _pooled(np.array([survey.lengths for survey in data.surveys.values()]))
    weights_g = np.array([survey.weight_at_age_g for survey in data.surveys.values()])
    if (measured := caught + trawled).any():
        grown_cm = grown_length_cm(length_cm, measured)
        if measured[-1] > NOTED_PLUS_SHARE * measured.sum():
            layout.notes.append("Most fish are in the last length class; raise largest_length_cm.")
    elif np.isfinite(weights_g).any():
        grown_cm = (np.nanquantile(weights_g, 0.9) / model.weight_a) ** (1 / model.weight_b)
    else:
        grown_cm = SARDINE_GROWN_CM * model.largest_length_cm / SardineModel().largest_length_cm
    if not is_any_stock and abs(math.log(grown_cm / SARDINE_GROWN_CM)) < math.log(SARDINE_WITHIN):
        return None
    return Size(
        grown_cm=float(grown_cm),
        caught_from_cm=length_quantile(length_cm, caught, 0.3) if caught.any() else 0.7 * grown_cm,
        trawled_from_cm=length_quantile(length_cm, trawled, 0.05),
        growth=GROWTH,
    )


def ranges(model: SardineModel, data: SardineData) -> dict[str, Range]:
    """By block, for every parameter that depends on the size of the fish."""
    found = _own_ranges(model, data.size) if data.size else _published_ranges(model, data)
    # A spread much narrower than a class would turn the objective into a staircase.
    spread, least = found["length_sd"], model.length_step_cm / 2
    return found | {
        "length_sd": Range(np.maximum(spread.start, least), least, max(spread.upper, 4 * least))
    }


def _published_ranges(model: SardineModel, data: SardineData) -> dict[str, Range]:
    longest = max(25, model.largest_length_cm)
    return {
        "growth_rate": Range(1.0986, SLOWEST_GROWTH * data.weights_fitted().any(axis=1), 3),
        "length_at_1": Range(START_LENGTH_AT_1_CM, min(5, model.smallest_length_cm), longest),
        "growth_1_to_3": Range(6, 0.1, longest),
        "length_sd": Range((2, 1.5, 1.2), 0, 3),
        "dome_length": Range(10, 5, 15),
        "dome_variance": Range(4, 2, 7),
        "logistic_offset": Range(5.5, 0, 15),
        "logistic_width": Range(1, 0.05, 10),
        "trawl_midpoint": Range(8, 2.5, 20),
        "trawl_width": Range(1.5, 0.05, 50),
    }


def _guessed_length_cm(size: Size, ages: Array) -> Array:
    rate, entry_age = size.growth
    return -size.grown_cm * np.expm1(-rate * (ages + entry_age))


def _own_ranges(model: SardineModel, size: Size) -> dict[str, Range]:
    grown, rate, unit = size.grown_cm, size.growth[0], size.grown_cm / SARDINE_GROWN_CM
    first, third = _guessed_length_cm(size, np.array([1, 3]))
    caught, longest = size.caught_from_cm, max(1.2 * grown, class_edges(model)[-1])
    narrowest = min(model.length_step_cm / 4, unit / 2)
    return {
        "growth_rate": Range(rate, SLOWEST_GROWTH, 3),
        "length_at_1": Range(first, grown / 20, longest),
        "growth_1_to_3": Range(third - first, grown / 200, longest),
        "length_sd": Range(1.5 * unit, 0, 4 * unit),
        "dome_length": Range(0.65 * caught, 0.3 * caught, caught),
        "dome_variance": Range(4 * unit**2, 2 * unit**2, 7 * unit**2),
        "logistic_offset": Range(0.35 * caught, 0, longest),
        "logistic_width": Range(unit, narrowest, 10 * unit),
        "trawl_midpoint": Range(size.trawled_from_cm, 0, longest),
        "trawl_width": Range(1.5 * unit, narrowest, 50 * unit),
    }


def adult_weight_g(model: SardineModel, data: SardineData) -> float:
    """Roughly, the mean weight of fish aged 1 and over on the starting growth curve."""
    if not data.size:
        return 2 * model.weight_a * ranges(model, data)["length_at_1"].start ** model.weight_b
    ages = np.arange(1, 2 * model.plus_age)
    length_cm = _guessed_length_cm(data.size, ages)
    alive = np.exp(-model.adult_mortality * ages)
    return float(np.average(model.weight_a * length_cm**model.weight_b, weights=alive))
