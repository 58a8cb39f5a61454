"""Runs the scenarios and the solver for each case, and lays the results out as table rows."""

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
from .stock import TONNES_PER_KT, build_stock, catch_array

PATH_PERCENTILES = (5, 10, 15, 50)
TRADEOFF_POINTS = 31
STATISTICS = ("additive", "multiplicative", "risk")


def shares_of(split: Split) -> np.ndarray:
    """West, south and bycatch, adding up to 1."""
    parts = np.array([split.west, split.south, split.bycatch])
    return parts / parts.sum()


def _catches(case: Case, *parts: float) -> np.ndarray:
    west, south, bycatch = parts
    return catch_array(west, south, bycatch, len(case.start.layout.areas))


def _scenario_catches(case: Case, scenarios: Mapping[str, Scenario]) -> np.ndarray:
    tonnes = [_catches(case, s.west_t, s.south_t, s.bycatch_t) for s in scenarios.values()]
    return np.array(tonnes) / TONNES_PER_KT


def _diagnostic(case: Case, statistic: str) -> Diagnostic:
    # A fixed threshold cancels from the diagnostic, so a stock with no risk year has one too.
    threshold = np.nan_to_num(case.threshold, nan=1)
    return Diagnostic(case.stock, threshold, statistic, case.assumed.percentile)


def _grid(**axes: Any) -> dict[str, Any]:
    """Label columns for an array with these axes, once it is flattened."""
    positions = np.indices([len(labels) for labels in axes.values()])
    return {
        name: pl.Series(labels).gather(position.ravel())
        for (name, labels), position in zip(axes.items(), positions, strict=True)
    }


def _write(trace: Trace, table: Table, key: Mapping[str, Any], columns: Mapping[str, Any]) -> None:
    flat = {n: v if isinstance(v, pl.Series) else np.ravel(v) for n, v in columns.items()}
    trace.write(table, key, flat)


def solve(case: Case, splits: Mapping[str, Split]) -> Iterator[Row]:
    """The largest catch at each split."""
    diagnostic = _diagnostic(case, case.assumed.statistic)
    for name, split in splits.items():
        shares = shares_of(split)
        solution = largest_catch(diagnostic, _catches(case, *shares), case.assumed.target)
        total_t = solution.total * TONNES_PER_KT
        row = case.key | {"split": name, "status": solution.status, "total_t": total_t}
        row |= zip(("west_t", "south_t", "bycatch_t"), total_t * shares, strict=True)
        row["total_error_t"] = solution.standard_error * TONNES_PER_KT
        row["selectivity_changed"] = row["fell_short"] = None
        if solution.status == "solved":
            outcome = project(case.stock, _catches(case, *solution.total * shares)[None]).outcome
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
    _write(trace, tables.START, case.key, _grid(area=areas, simulation=simulations) | start)
    outcome = result.outcome[:, :, 0].transpose(0, 2, 1)
    lacking = (asked[:, None] - result.catch[:, :, 0]).sum(axis=-1).transpose(0, 2, 1)
    following = {
        "next_t": spawning_t[1],
        "selectivity_changed": outcome & SELECTIVITY_CHANGED > 0,
        "shortfall_t": np.where(outcome & FELL_SHORT, lacking * TONNES_PER_KT, 0),
    }
    labels = _grid(scenario=list(scenarios), area=areas, simulation=simulations)
    _write(trace, tables.DRAW, case.key, labels | following)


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
    labels = _grid(
        scenario=list(scenarios),
        percentile=PATH_PERCENTILES,
        year=layout.years[-1] + np.arange(years + 1),
        area=layout.areas,
    )
    values = {"effective_spawning_t": levels_t, "fell_short": fell_short}
    _write(trace, tables.PATH, {"model": case.model}, labels | values)


def store_tradeoff(trace: Trace, case: Case, splits: Mapping[str, Split], most_t: float) -> None:
    """Each statistic's diagnostic, from no catch up to `most_t`."""
    totals_t = np.linspace(0, most_t, TRADEOFF_POINTS)
    diagnostics = [_diagnostic(case, statistic) for statistic in STATISTICS]
    values = [
        diagnostic.at(_catches(case, *shares_of(split)) * total_t / TONNES_PER_KT)
        for split in splits.values()
        for diagnostic in diagnostics
        for total_t in totals_t
    ]
    labels = _grid(split=list(splits), statistic=STATISTICS, total_t=totals_t)
    _write(trace, tables.TRADEOFF, {}, labels | {"diagnostic": values})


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

    assumptions = {"run", "movement", "recruitment", "recruit_years", "weights", "start_cvs_lower"}
    unused = {"movement"} if len(cases[0].start.layout.areas) == 1 else set()
    write(
        tables.CASE,
        [
            case.key
            | case.assumed.model_dump(include=assumptions - unused)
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
