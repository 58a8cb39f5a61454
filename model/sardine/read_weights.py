"""Reads a survey's mean weights at age into the sardine model's data."""

import numpy as np

from ...store.tables import Row
from ...store.trace import Trace
from .data import ALL_AREAS, base_weights
from .kernels.common import Array
from .layout import Layout
from .read_surveys import aged_survey, in_fishing_years

# Years differ by a third or so, and a slip of a digit or of the unit by ten times or more.
LARGEST_RATIO = 3

# A trawl keeps only the largest of age 0. Weights that were filled in or raised are not data.
_WEIGHTS = """SELECT year, area, age, mean_weight_g, proportion * fish_aged AS fish
FROM survey.at_age
WHERE species = ? AND age BETWEEN 1 AND ? AND weight_basis = 'key'
    AND proportion IS DISTINCT FROM 0
ORDER BY ALL"""


def read_weights(trace: Trace, layout: Layout, first_month: int) -> None:
    """The weights of surveys whose lengths are not fitted, since they derive from those lengths."""
    data, model = layout.data, layout.model
    name = aged_survey(model)
    survey = data.surveys[name]
    years = data.years if survey.quarter else data.novembers
    rows = trace.rows(_WEIGHTS, [layout.species, model.plus_age])
    rows = in_fishing_years(rows, model, name, first_month)
    placed = layout.placed(_by_area(layout, rows), years, "weights at age", name)
    for component, year, row in placed:
        november = year - len(years)
        if not survey.lengths[component, november].any():
            cell = component, november, row["age"]
            survey.weight_at_age_g[cell] = row["mean_weight_g"]
            if row["fish"]:
                survey.weight_variance[cell] = model.fish_weight_cv**2 / max(row["fish"], 1)
    slips = _implausible(survey.weight_at_age_g, base_weights(model))
    text = (
        "Left out, as beyond the length classes or far from other years: weights at age ({area}) "
        "of {years}. Check that they are in grams."
    )
    layout.note_by_area(slips.sum(axis=2) > 0, data.novembers + layout.calendar_offsets[name], text)
    survey.weight_at_age_g[slips] = np.nan


def _by_area(layout: Layout, rows: list[Row]) -> list[Row]:
    """A component that was never aged on its own takes the whole stock's weights."""
    whole = [row for row in rows if row["area"] == ALL_AREAS]
    aged = {row["area"] for row in rows}
    borrowed = [row | {"area": a} for a in layout.data.areas if a not in aged for row in whole]
    return rows + borrowed


def _implausible(weight_g: Array, base_g: Array) -> Array:
    """[component, november, age] weights that no growth curve should be bent to reach."""
    impossible = (weight_g < base_g[0]) | (weight_g > LARGEST_RATIO * base_g[-1])
    logs = np.ma.masked_invalid(np.log(np.where(impossible, np.nan, weight_g)))
    from_usual = np.abs(logs - np.ma.median(logs, axis=1, keepdims=True)).filled(0)
    return impossible | (from_usual > np.log(LARGEST_RATIO))
