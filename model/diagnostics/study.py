"""What every check is given, and the refitting that they share."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...store.errors import ModelError
from ...store.settings.diagnostics import DiagnosticSettings
from ...store.settings.projection import ProjectionSettings, Split
from ...store.tables import Row, Table
from ..assess import StoredFit
from ..fitting.mode import Mode, find_mode
from ..fitting.parameters import Vector
from ..fitting.problem import Problem
from ..fitting.uncertainty import series_estimates
from ..jobs.job import Job
from ..jobs.pool import Pool

Rows = dict[Table, list[Row]]


class Statistic(NamedTuple):
    """A row of `assessment.diagnostic_statistic`."""

    statistic: str
    subject: str
    area: str
    value: float | None
    used: int
    attempted: int
    note: str | None = None


class Refit(NamedTuple):
    """What a job returns: how its fit ended, and its rows of the check's tables."""

    objective: float
    max_gradient: float
    fault: str | None
    rows: Rows

    @classmethod
    def of(cls, mode: Mode, rows: Rows) -> "Refit":
        """Keeps only what is stored, since a covariance is large to send and to checkpoint."""
        return cls(
            mode.objective, mode.max_gradient, None if mode.converged else mode.verdict, rows
        )


@dataclass(frozen=True, eq=False)
class Subject:
    """A fit and the tolerance that it was held to: all that a job needs to fit its like."""

    problem: Problem
    mode: Mode
    gradient_tolerance: float

    def fit(
        self,
        problem: Problem,
        start: Vector | None = None,
        hold: Mapping[int, float] | None = None,
        with_covariance: bool = True,
    ) -> Mode:
        """One fit of a related problem."""
        return find_mode(problem, start, hold, with_covariance, self.gradient_tolerance)

    def fit_both_ways(
        self,
        problem: Problem,
        hold: Mapping[int, float] | None = None,
        with_covariance: bool = True,
    ) -> Mode:
        """The better of a fit from the usual starting values and one from the stored mode.

        The first alone may miss the best mode; the second alone would cling to the stored one.
        """
        warm = problem.parameters.carry_over(self.problem.parameters, self.mode.values)
        modes, errors = [], []
        for start in (None, warm):
            try:
                modes.append(self.fit(problem, start, hold, with_covariance))
            except ModelError as error:
                errors.append(error)
        if not modes:
            raise errors[0]
        lowest = min(mode.objective for mode in modes)
        tied = [mode for mode in modes if mode.objective < lowest + self.gradient_tolerance]
        return max(tied, key=lambda mode: mode.converged)


@dataclass
class Study:
    """One check of one fit. It gathers the rows that will be stored."""

    fit: StoredFit
    subject: Subject
    settings: DiagnosticSettings
    pool: Pool
    description: str
    rows: Rows = field(default_factory=dict)
    refits: list[Row] = field(default_factory=list)
    # For the check that gives advice: how to project, and the split with its name.
    advice: tuple[ProjectionSettings, str, Split] | None = None

    def refit(self, jobs: Mapping[str, Job]) -> None:
        """Run named jobs that each return a `Refit`, noting those that fail."""
        outcomes = self.pool.run(list(jobs.values()), self.description)
        for name, (refit, failure) in zip(jobs, outcomes, strict=True):
            ending = {
                "status": "failed",
                "reason": failure,
                "objective": None,
                "max_gradient": None,
            }
            if refit is not None:
                ending = {
                    "status": "not_converged" if refit.fault else "converged",
                    "reason": refit.fault,
                    "objective": refit.objective,
                    "max_gradient": refit.max_gradient,
                }
                for table, rows in refit.rows.items():
                    self.rows.setdefault(table, []).extend(rows)
            self.refits.append({"refit": name, **ending})

    def all_rows(self, table: Table, **matching: object) -> list[Row]:
        """The rows gathered for a table that have these values."""
        rows = self.rows.get(table, [])
        return [row for row in rows if all(row[key] == value for key, value in matching.items())]

    def converged_rows(self, table: Table, **matching: object) -> list[Row]:
        """`all_rows`, of refits that converged."""
        return self.all_rows(table, converged=True, **matching)


def estimate_rows(problem: Problem, mode: Mode, quantities: Sequence[str]) -> Iterator[Row]:
    """A row for each year of the chosen series, with its interval."""
    for series, _, lower, upper in series_estimates(problem, mode):
        if series.quantity in quantities:
            label = {"converged": mode.converged, "quantity": series.quantity, "area": series.area}
            for cells in zip(series.years, series.values, lower, upper, strict=True):
                numbers = (cell.item() for cell in cells)
                yield label | dict(
                    zip(("year", "estimate", "lower", "upper"), numbers, strict=True)
                )


def stored_series(subject: Subject, quantities: Sequence[str]) -> dict[tuple[str, str], dict]:
    """The stored fit's values by year, for each chosen (quantity, area)."""
    found = subject.problem.series(subject.mode.values)
    return {
        (quantity, series.area): dict(
            zip(series.years.tolist(), series.values.tolist(), strict=True)
        )
        for quantity in quantities
        for series in found
        if series.quantity == quantity
    }


def generator_for(seed: int, purpose: str, number: int) -> np.random.Generator:
    """A job's own random numbers, the same wherever it runs and however many others there are."""
    return np.random.default_rng([seed, number, *purpose.encode()])
