"""Stores the fit's past that projections draw on, and the assumptions that it would suggest."""

import math
from contextlib import suppress

import numpy as np

from ...store.results import projection as tables
from ...store.settings.projection import ProjectionSettings
from ...store.tables import Row
from ...store.trace import Trace
from . import stock
from .stock import LEAST_WEIGHT_YEARS, TONNES_PER_KT, Inapplicable, Start
from .storage import grid, write_flat


def store_history(trace: Trace, run: str, best: Start, assumed: ProjectionSettings) -> None:
    """From the best fit of one run."""
    state, key = best.layout, {"run": run}
    components = range(len(state.areas))
    youngest = int(not state.holds_recruits.any())
    numbers = state.numbers_billion[:, youngest:]
    ages = grid(area=state.areas, age=np.arange(numbers.shape[1]) + youngest)
    write_flat(trace, tables.NUMBERS, key, ages | {"numbers_billion": numbers})
    edges_cm = state.length_cm - (state.length_cm[1] - state.length_cm[0]) / 2
    classes = grid(year=state.years, area=state.areas, length_cm=edges_cm)
    write_flat(trace, tables.WEIGHT, key, classes | {"weight_g": state.weight_at_length_g})
    recruits = np.full(state.recruits_billion.shape, np.nan)
    recruits[:-1] = state.recruits_billion[1:]
    by_year = {
        "weight_coefficient": stock.past_coefficients(best, assumed)[0].T,
        "weight_is_drawn": [stock.weight_years(state, assumed, c) for c in components],
        "effective_spawning_t": state.effective_spawning_biomass_t.T,
        "recruits_billion": recruits.T,
        "is_pulse": [stock.is_pulse(state, assumed, c) for c in components],
    }
    write_flat(trace, tables.HISTORY, key, grid(area=state.areas, year=state.years) | by_year)
    trace.write_rows(tables.ESTIMATE, key, [_estimates(best, assumed, c) for c in components])


def _estimates(best: Start, assumed: ProjectionSettings, component: int) -> Row:
    state = best.layout
    recruits = state.recruits_billion[:, component]
    row: Row = {field.name: math.nan for field in tables.ESTIMATE.columns if field.nullable}
    row["area"] = state.areas[component]
    row["recruit_autocorrelation"] = stock.autocorrelation(recruits, recruits.mean())
    drawn = stock.weight_years(state, assumed, component)
    if drawn.sum() >= LEAST_WEIGHT_YEARS:
        past = stock.past_coefficients(best, assumed)[0, drawn, component]
        row["mean_weight_coefficient"] = past[:-1].mean()
        row["weight_autocorrelation"] = stock.autocorrelation(past, past[:-1].mean())
    if component == 0 and len(state.areas) > 1:
        estimated = assumed.model_copy(update={"estimate_movement": True})
        row["movement"] = stock.yearling_movement(best, estimated)[0]
    with suppress(Inapplicable):
        (curve,) = stock.hockey_sticks(best, assumed, component)
        row["plateau_billion"], row["recruit_log_sd"] = curve.plateau, curve.log_sd
        row["hinge_t"] = curve.hinge * TONNES_PER_KT
    return row
