"""Runs tests, to see whether residuals stay on one side for longer than chance allows."""

from collections import defaultdict
from collections.abc import Iterator
from math import comb
from statistics import fmean
from typing import Any

import numpy as np

from ...store.results.diagnostics import RESIDUAL_RUN
from ..fitting.parameters import Vector
from ..fitting.problem import Problem
from ..fitting.uncertainty import to_scale
from .study import Statistic, Study

SETTINGS = ()
TABLES = (RESIDUAL_RUN,)
# With fewer, not even one run above zero and one below has a chance under 5%.
FEWEST_RESIDUALS = 8
UNLIKELY_IMBALANCE = 0.01
# A model's tables of fitted proportions: what their classes measure, and its column.
_COMPOSITIONS = {
    "assessment.length_fit": ("length", "length_cm"),
    "assessment.age_fit": ("age", "age"),
}


def check(study: Study) -> Iterator[Statistic]:
    """A one-sided test of each index, and of the mean length or age of each source of samples."""
    problem, values = study.subject.problem, study.subject.mode.values
    rows = study.rows[RESIDUAL_RUN] = []
    for (subject, area), by_year in residual_series(problem, values).items():
        ordered = sorted(by_year.items())
        rows += [{"subject": subject, "area": area, "year": y, "residual": r} for y, r in ordered]
        above = np.array([residual > 0 for _, residual in ordered if residual], bool)
        enough = len(above) >= FEWEST_RESIDUALS
        p_value = chance_of_so_few_runs(above) if enough else None
        note = _imbalance(above) if enough else f"It needs {FEWEST_RESIDUALS} residuals."
        yield Statistic("runs_p_value", subject, area, p_value, len(above), len(ordered), note)


def chance_of_so_few_runs(above: np.ndarray) -> float:
    """The exact chance of no more runs than these, were the same signs in random order."""
    plus, minus = int(above.sum()), int((~above).sum())
    if not (plus and minus):
        # Every order has one run, which would pass the worst misfit of all; so toss coins instead.
        return 0.5 ** (len(above) - 1)
    runs = 1 + int((above[1:] != above[:-1]).sum())
    orders = sum(
        comb(first - 1, (count - 1) // 2) * comb(second - 1, count // 2 - 1)
        for count in range(2, runs + 1)
        for first, second in ((plus, minus), (minus, plus))
    )
    return orders / comb(plus + minus, plus)


def _imbalance(above: np.ndarray) -> str | None:
    """A runs test takes the number of each sign as given, so say when that is itself unlikely."""
    rarer = min(above.sum(), (~above).sum())
    chance = 2 * sum(comb(len(above), count) for count in range(rarer + 1)) / 2 ** len(above)
    side = "above" if above.mean() > 0.5 else "below"
    note = f"{len(above) - rarer} of {len(above)} residuals are {side} zero, which suggests a bias."
    return note if chance < UNLIKELY_IMBALANCE else None


def residual_series(problem: Problem, values: Vector) -> dict[tuple[str, str], dict[int, float]]:
    """Residuals by year, for each (subject, area)."""
    found = {}
    for index in problem.observations(values):
        errors = to_scale(index.observed, index.scale) - to_scale(index.predicted, index.scale)
        residuals = zip(index.years.tolist(), (errors / index.sd).tolist(), strict=True)
        found[index.index, index.area] = dict(residuals)
    for table, columns in problem.tables(values).items():
        if table in _COMPOSITIONS and columns:
            found |= _residuals_of_means(columns, *_COMPOSITIONS[table])
    return found


def _residuals_of_means(
    columns: dict[str, Any], measure: str, class_column: str
) -> dict[tuple[str, str], dict[int, float]]:
    """Observed less predicted mean of each sample, averaged over the quarters of a year."""
    names = ("source", "survey", "area", "year", "quarter", class_column, "observed", "predicted")
    cells = np.broadcast_arrays(*(np.asarray(columns[name], object) for name in names))
    samples: dict[tuple[str, str], dict[int, dict[str, list]]] = defaultdict(dict)
    for source, survey, area, year, quarter, *cell in zip(*cells, strict=True):
        by_year = samples[f"{survey or source}_mean_{measure}", area]
        by_year.setdefault(int(year), defaultdict(list))[str(quarter)].append(cell)
    return {
        key: {
            year: fmean(map(_mean_error, quarters.values())) for year, quarters in by_year.items()
        }
        for key, by_year in samples.items()
    }


def _mean_error(sample: list) -> float:
    size, observed, predicted = np.array(sample, float).T
    return float(np.average(size, weights=observed) - np.average(size, weights=predicted))
