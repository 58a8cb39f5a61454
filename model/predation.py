"""The loss to predation by age, which is every natural death, weighed."""

from collections.abc import Sequence

import numpy as np

from .fitting.problem import Years
from .fitting.storage import Columns, join_columns

TONNES_PER_BILLION_GRAMS = 1000.0


def mean_weights(november_g: np.ndarray) -> np.ndarray:
    """[..., year, age] each cohort's mean over the Novembers before and after the year."""
    after = november_g[..., 1:, :]
    older = np.concatenate([after[..., 1:], after[..., -1:]], axis=-1)
    return (november_g[..., :-1, :] + older) / 2


def predation_at_age(
    areas: Sequence[str], years: Years, deaths_billion: np.ndarray, november_g: np.ndarray
) -> Columns:
    """The rows of `assessment.predation_at_age`, from arrays [component, time, age]."""
    amounts = {
        "deaths_billion": deaths_billion,
        "predation_t": TONNES_PER_BILLION_GRAMS * deaths_billion * mean_weights(november_g),
        "at_opening_weight_t": TONNES_PER_BILLION_GRAMS * deaths_billion * november_g[:, :-1],
    }
    by_area = {area: {k: v[n] for k, v in amounts.items()} for n, area in enumerate(areas)}
    by_area["all"] = {name: values.sum(axis=0) for name, values in amounts.items()}
    labels = {"year": years[:, None], "age": np.arange(deaths_billion.shape[-1])}
    return join_columns({"area": area, **labels, **part} for area, part in by_area.items())
