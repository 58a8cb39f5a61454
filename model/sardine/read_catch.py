"""Reads the catch, and its lengths, into the sardine model's data."""

import numpy as np

from ...store.errors import ModelError
from ...store.tables import Row
from ...store.trace import Trace
from .data import ALL_AREAS, TONNES_PER_UNIT, TWO_AREAS, base_weights, class_of
from .kernels.common import Array
from .kernels.fishing import BYCATCH_AGES
from .layout import Layout, list_years

TONNES = """SELECT area, year, quarter, fleet = 'anchovy_bycatch' AS bycatch, fsum(tonnes) AS tonnes
FROM catch.quarterly WHERE species = ? GROUP BY ALL"""
_IN_YEARS = "WHERE species = ? AND year BETWEEN ? AND ? ORDER BY ALL"
_NUMBERS = f"SELECT area, year, quarter, length_cm, numbers FROM catch.quarterly_length {_IN_YEARS}"
_BYCATCH = (
    f"SELECT area, year, quarter, age, numbers_billion FROM catch.quarterly_bycatch {_IN_YEARS}"
)
_LENGTHS = (
    f"SELECT area, year, quarter, length_cm, proportion FROM catch.length_proportion {_IN_YEARS}"
)
_PRECISION = f"""SELECT area, year, quarter, variance FROM catch.length_precision
ANTI JOIN (FROM catch.length_proportion WHERE source = 'supplied') USING (species, year, quarter)
{_IN_YEARS}"""
_GAPS = """SELECT area, period FROM catch.gap WHERE species = ? AND is_suspect
    AND year(last_month) >= ? AND year(first_month) <= ? ORDER BY first_month, area"""

# Catch is laid out by the area of its record, and then summed if there is one component.
RECORD_AREAS = (*TWO_AREAS, ALL_AREAS)


def read_catch(trace: Trace, layout: Layout, tonnes: list[Row]) -> None:
    """Fill in the catch. A quarter is removed in numbers only if all its landings have them."""
    data, model = layout.data, layout.model
    years = data.years[[0, -1]].tolist()
    scope = [layout.species, *years]
    recorded = {row["year"] for row in tonnes}
    layout.note(
        set(data.years.tolist()) - recorded,
        "No catch is recorded for {years}; it is taken as zero.",
    )
    layout.notes += [
        f"No catch ({gap['area']}) is recorded from {gap['period']}; it is taken as zero."
        for gap in trace.rows(_GAPS, scope)
    ]
    layout.note(
        (y for y in recorded if y < years[0]), "The catch of {years} is before the model starts."
    )
    tonnes = [row for row in tonnes if years[0] <= row["year"] <= years[1]]
    unsplit = [row["year"] for row in tonnes if row["area"] == ALL_AREAS and row["tonnes"] > 0]
    if unsplit and len(data.areas) > 1:
        raise ModelError(
            f"The catch of {list_years(unsplit)} is not split into west and south, which two "
            "components need. Split it, or set components = 1."
        )
    landed_t = _by_record(layout, tonnes, "tonnes", [row["bycatch"] for row in tonnes], 2)
    data.directed_t[:], data.bycatch_t[:] = np.moveaxis(_by_component(layout, landed_t), -1, 0)
    smallest = class_of(model, model.catch_minus_cm)
    numbers = _by_length(layout, trace.rows(_NUMBERS, scope), "numbers") / 1e9
    if model.catch_in == "numbers":
        counted = _counted(layout, numbers, landed_t[..., 0], "directed catch")
        by_length = _by_component(layout, numbers)[counted]
        data.directed_billion[counted] = by_length[:, smallest:].sum(axis=1)
        data.undersized_billion[counted] = by_length[:, :smallest].sum(axis=1)
        rows = trace.rows(_BYCATCH, scope)
        at_age = _by_record(layout, rows, "numbers_billion", [r["age"] for r in rows], BYCATCH_AGES)
        counted = _counted(layout, at_age, landed_t[..., 1], "juvenile bycatch")
        data.bycatch_billion[counted] = _by_component(layout, at_age)[counted]
    if model.catch_length_weight > 0:
        shares = _by_length(layout, trace.rows(_LENGTHS, scope), "proportion")
        data.catch_lengths[:] = _pooled(layout, shares, numbers.sum(axis=3), landed_t[..., 0])
        data.catch_lengths[..., :smallest] = 0
        if model.catch_length_weighting == "bootstrap":
            _weigh_lengths(layout, trace.rows(_PRECISION, scope))


def _weigh_lengths(layout: Layout, rows: list[Row]) -> None:
    """By the inverse of sampling variance plus misfit, which is taken as the median of the former.

    A component's weights average 1, so that its lengths as a whole count as much as before.
    """
    data = layout.data
    variance, sampled = np.full(data.catch_precision.shape, np.nan), data.catch_lengths.any(axis=3)
    for row in (row for row in rows if row["area"] in data.areas):
        cell = data.areas.index(row["area"]), row["year"] - data.first_year, row["quarter"] - 1
        variance[cell] = row["variance"]
    known = sampled & (variance > 0)
    if not known.any():
        raise ModelError(
            'catch_length_weighting = "bootstrap" needs lengths raised from samples, and '
            "[catch] bootstrap_replicates above 0; catch.length_precision has none to use."
        )
    for component in np.flatnonzero(known.any(axis=(1, 2))):
        own = variance[component][known[component]]
        weights = 1 / (own + np.median(own))
        data.catch_precision[component][known[component]] = weights / weights.mean()
    text = "Some catch lengths ({area}) of {years} were not bootstrapped, and have the mean weight."
    layout.note_by_area((sampled & ~known).sum(axis=2) > 0, data.years, text)


def _by_record(layout: Layout, rows: list[Row], column: str, inner: list[int], size: int) -> Array:
    """[record area, year, quarter, inner] sums of a column."""
    data = layout.data
    sums = np.zeros((len(RECORD_AREAS), *data.directed_t.shape[1:], size))
    for row, position in zip(rows, inner, strict=True):
        area, year = RECORD_AREAS.index(row["area"]), row["year"] - data.first_year
        sums[area, year, row["quarter"] - 1, int(position)] += row[column]
    return sums


def _by_length(layout: Layout, rows: list[Row], column: str) -> Array:
    classes = layout.classes(rows, "catch lengths")
    return _by_record(layout, rows, column, classes, layout.data.catch_lengths.shape[-1])


def _by_component(layout: Layout, by_record: Array) -> Array:
    two = len(layout.data.areas) > 1
    return by_record[: len(TWO_AREAS)] if two else by_record.sum(axis=0, keepdims=True)


def _counted(layout: Layout, numbers: Array, tonnes: Array, what: str) -> Array:
    """[component, year, quarter] whether numbers cover every area that landed anything."""
    has_numbers = numbers.sum(axis=3) > 0
    lacking = _by_component(layout, (tonnes > 0) & ~has_numbers & ~has_numbers[-1]) > 0
    counted = (_by_component(layout, has_numbers) > 0) & ~lacking
    if counted.any():
        in_tonnes = _by_component(layout, tonnes) * ~counted
        text = f"Some {what} ({{area}}) of {{years}} has no numbers, and is removed in tonnes."
        layout.note_by_area(in_tonnes.sum(axis=2) > 0, layout.data.years, text)
    return counted


def _pooled(layout: Layout, shares: Array, billions: Array, tonnes: Array) -> Array:
    """Proportions by component. One component pools the areas by the numbers that they landed."""
    if len(layout.data.areas) > 1:
        unsplit = layout.data.years[shares[-1].any(axis=(1, 2))]
        layout.note(unsplit, "Left out, as not given by area: catch lengths of {years}.")
        return shares[: len(TWO_AREAS)]
    mean_weight_g = np.maximum(shares @ base_weights(layout.model), 1e-9)
    weights = np.where(billions > 0, billions, tonnes / TONNES_PER_UNIT / mean_weight_g)
    weights += 1e-12  # Lengths without any landings behind them count equally.
    return _by_component(layout, shares * weights[..., None])
