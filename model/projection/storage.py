"""Runs the scenarios and the solver for each case, and lays the results out as table rows."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl

from ...store.results import projection as tables
from ...store.settings.projection import ProjectionSettings, Scenario, Split
from ...store.tables import Row, Table
from ...store.trace import Trace
from .cases import Case, describe
from .draws import Draws, batch_of
from .kernel import FELL_SHORT, SELECTIVITY_CHANGED, project
from .solver import Diagnostic, largest_catch
from .stock import (
    TONNES_PER_KT,
    build_stock,
    catch_array,
    stock_by_november,
    weight_correlation,
    yearling_movement,
)

PATH_PERCENTILES = (5, 10, 15, 50)
SPREAD_PERCENTILES = (5, 50, 95)
TRADEOFF_POINTS = 31
STATISTICS = ("additive", "multiplicative", "risk")


def shares_of(split: Split) -> np.ndarray:
    """West, south and bycatch, adding up to 1."""
    parts = np.array([split.west, split.south, split.bycatch])
    return parts / parts.sum()


def catches_of(case: Case, *parts: float) -> np.ndarray:
    """West, south and bycatch as the kernel takes them."""
    west, south, bycatch = parts
    return catch_array(west, south, bycatch, len(case.start.layout.areas))


def _scenario_catches(case: Case, scenarios: Mapping[str, Scenario]) -> np.ndarray:
    tonnes = [catches_of(case, s.west_t, s.south_t, s.bycatch_t) for s in scenarios.values()]
    return np.array(tonnes) / TONNES_PER_KT


def _diagnostic(case: Case, statistic: str) -> Diagnostic:
    # A fixed threshold cancels from the diagnostic, so a stock with no risk year has one too.
    threshold = np.nan_to_num(case.threshold, nan=1)
    return Diagnostic(case.stock, threshold, statistic, case.assumed.percentile)


def grid(**axes: Any) -> dict[str, Any]:
    """Label columns for an array with these axes, once it is flattened."""
    positions = np.indices([len(labels) for labels in axes.values()])
    return {
        name: pl.Series(labels).gather(position.ravel())
        for (name, labels), position in zip(axes.items(), positions, strict=True)
    }


def write_flat(
    trace: Trace, table: Table, key: Mapping[str, Any], columns: Mapping[str, Any]
) -> None:
    """Store arrays of any shape beside the labels from `grid`."""
    flat = {n: v if isinstance(v, pl.Series) else np.ravel(v) for n, v in columns.items()}
    trace.write(table, key, flat)


def solve(case: Case, splits: Mapping[str, Split]) -> Iterator[Row]:
    """The largest catch at each split."""
    diagnostic = _diagnostic(case, case.assumed.statistic)
    for name, split in splits.items():
        shares = shares_of(split)
        solution = largest_catch(diagnostic, catches_of(case, *shares), case.assumed.target)
        total_t = solution.total * TONNES_PER_KT
        row = case.key | {"split": name, "status": solution.status, "total_t": total_t}
        row |= zip(("west_t", "south_t", "bycatch_t"), total_t * shares, strict=True)
        row["total_error_t"] = solution.standard_error * TONNES_PER_KT
        row["selectivity_changed"] = row["fell_short"] = None
        if solution.status == "solved":
            outcome = project(case.stock, catches_of(case, *solution.total * shares)[None]).outcome
            for column, bit in (
                ("selectivity_changed", SELECTIVITY_CHANGED),
                ("fell_short", FELL_SHORT),
            ):
                row[column] = int((outcome & bit).any(axis=(0, 2, 3)).sum())
        yield row


def store_first_year(trace: Trace, case: Case, scenarios: Mapping[str, Scenario]) -> None:
    """Every simulation's start and next November, ordered so that the labels compress well."""
    asked = _scenario_catches(case, scenarios)
    result = project(case.stock, asked)
    areas, simulations = case.start.layout.areas, np.arange(len(case.threshold)) + 1
    spawning_t = result.effective_spawning.transpose(2, 0, 3, 1) * TONNES_PER_KT
    threshold_t = np.full(spawning_t.shape[2:], np.nan)
    threshold_t[0] = case.threshold * TONNES_PER_KT
    start = {"start_t": spawning_t[0, 0], "threshold_t": threshold_t}
    start["batch"] = np.tile(batch_of(len(simulations)) + 1, len(areas))
    write_flat(trace, tables.START, case.key, grid(area=areas, simulation=simulations) | start)
    outcome = result.outcome[:, :, 0].transpose(0, 2, 1)
    lacking = (asked[:, None] - result.catch[:, :, 0]).sum(axis=-1).transpose(0, 2, 1)
    following = {
        "next_t": spawning_t[1],
        "selectivity_changed": outcome & SELECTIVITY_CHANGED > 0,
        "shortfall_t": np.where(outcome & FELL_SHORT, lacking * TONNES_PER_KT, 0),
    }
    labels = grid(scenario=list(scenarios), area=areas, simulation=simulations)
    write_flat(trace, tables.DRAW, case.key, labels | following)


def store_paths(trace: Trace, case: Case, scenarios: Mapping[str, Scenario], draws: Draws) -> None:
    """Percentiles over the whole horizon, one scenario at a time to bound the memory."""
    layout, years = case.start.layout, case.assumed.years
    stock = build_stock(case.start, case.assumed, draws, years)
    levels_t, fell_short = [], []
    for asked in _scenario_catches(case, scenarios):
        result = project(stock, asked[None])
        levels = np.percentile(result.effective_spawning[0], PATH_PERCENTILES, axis=0)
        counts = np.pad((result.outcome[0] & FELL_SHORT > 0).sum(axis=0), ((1, 0), (0, 0)))
        levels_t.append(levels * TONNES_PER_KT)
        fell_short.append(np.broadcast_to(counts, levels.shape))
    labels = grid(
        scenario=list(scenarios),
        percentile=PATH_PERCENTILES,
        year=case.start.november + np.arange(years + 1),
        area=layout.areas,
    )
    values = {"effective_spawning_t": levels_t, "fell_short": fell_short}
    write_flat(trace, tables.PATH, {"model": case.model}, labels | values)


def store_tradeoff(trace: Trace, case: Case, splits: Mapping[str, Split], most_t: float) -> None:
    """Each statistic's diagnostic, from no catch up to `most_t`."""
    totals_t = np.linspace(0, most_t, TRADEOFF_POINTS)
    diagnostics = [_diagnostic(case, statistic) for statistic in STATISTICS]
    values = [
        diagnostic.at(catches_of(case, *shares_of(split)) * total_t / TONNES_PER_KT)
        for split in splits.values()
        for diagnostic in diagnostics
        for total_t in totals_t
    ]
    labels = grid(split=list(splits), statistic=STATISTICS, total_t=totals_t)
    write_flat(trace, tables.TRADEOFF, {}, labels | {"diagnostic": values})


def store_spread(trace: Trace, case: Case, draws: Draws) -> None:
    """How uncertain the stock is in each November up to the one that the scenarios run from."""
    stocks = stock_by_november(case.start, case.assumed, draws, years=1)
    unfished = catches_of(case, 0, 0, 0)[None]
    spawning = [project(stock, unfished).effective_spawning[0, :, 0] for stock in stocks]
    levels_t = np.percentile(spawning, SPREAD_PERCENTILES, axis=1) * TONNES_PER_KT
    layout = case.start.layout
    labels = grid(year=layout.years[-1] + np.arange(len(stocks)), area=layout.areas)
    levels = dict(zip(("lower_t", "median_t", "upper_t"), levels_t, strict=True))
    write_flat(trace, tables.SPREAD, {}, labels | levels)


def outlook(case: Case, name: str, split: Split, scenario: Scenario) -> Row:
    """The main answers of one case: its largest catch, and what a scenario does."""
    (solution,) = solve(case, {name: split})
    (catches,) = _scenario_catches(case, {"": scenario})
    diagnostic = _diagnostic(case, case.assumed.statistic)
    return {key: solution[key] for key in ("split", "status", "total_t")} | {
        "diagnostic": diagnostic.at(catches) if scenario.total_t else math.nan,
        "decline_chance": diagnostic.decline_chance(catches),
    }


def _assumptions(case: Case) -> Row:
    start, assumed, components = case.start, case.assumed, len(case.start.layout.areas)
    as_set = {"run", "recruitment", "recruit_years", "weights", "start_cvs_lower"}
    movement = float(np.median(yearling_movement(start, assumed)))
    return assumed.model_dump(include=as_set) | {
        "movement": movement if components > 1 else None,
        "weight_autocorrelation": [
            float(weight_correlation(start, assumed, c)) for c in range(components)
        ],
    }


def store_plan(
    trace: Trace,
    settings: ProjectionSettings,
    cases: Sequence[Case],
    scenarios: Mapping[str, Scenario],
    splits: Mapping[str, Split],
) -> None:
    """What was tried: the cases, scenarios and splits, in order."""

    def write(table: Table, rows: list[Row]) -> None:
        trace.write_rows(table, {}, (row | {"position": n} for n, row in enumerate(rows, 1)))

    write(
        tables.CASE,
        [
            case.key
            | _assumptions(case)
            | {
                "model_description": describe(settings.models.get(case.model)),
                "sensitivity_description": describe(settings.sensitivities.get(case.sensitivity)),
            }
            for case in cases
        ],
    )
    write(
        tables.SCENARIO,
        [{"scenario": n, "total_t": s.total_t, **s.model_dump()} for n, s in scenarios.items()],
    )
    parts = ("split", "west_share", "south_share", "bycatch_share")
    write(
        tables.SPLIT, [dict(zip(parts, (n, *shares_of(s)), strict=True)) for n, s in splits.items()]
    )
