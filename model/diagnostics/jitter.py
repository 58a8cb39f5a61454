"""Refits from random starting values, to see whether the stored mode is the best there is."""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtr, ndtri

from ...store.errors import ModelError
from ...store.results.diagnostics import JITTER, JITTER_PARAMETER
from ...store.tables import Row
from ..fitting.optimiser import START_MARGIN, within_bounds
from ..fitting.parameters import Vector
from ..fitting.problem import Problem
from ..fitting.uncertainty import stack
from ..jobs.job import Job
from .study import Refit, Statistic, Study, Subject, generator_for

SETTINGS = ("jitters", "jitter_sd", "seed", "objective_tolerance")
TABLES = (JITTER, JITTER_PARAMETER)
DRAWS_OF_A_START = 100


def check(study: Study) -> Iterator[Statistic]:
    """The lowest objective that any start reached, and the share that came back to the mode."""
    settings, count = study.settings, study.settings.jitters
    if not count:
        return
    shared = (study.subject, settings.jitter_sd, settings.seed)
    study.refit({f"start {n}": Job(fit_jitter, (*shared, n)) for n in range(1, count + 1)})
    ends, tolerance = study.all_rows(JITTER), settings.objective_tolerance
    best = min(ends, key=lambda row: row["objective_change"], default=None)
    lowest = best["objective_change"] if best else None
    note = _describe(best) if best and best["objective_change"] < -tolerance else None
    converged = len(study.converged_rows(JITTER))
    yield Statistic("lowest_objective_change", "objective", "all", lowest, converged, count, note)
    # A worker that died says nothing about the model, so only finished starts count.
    returned = [abs(row["objective_change"]) <= tolerance for row in ends]
    share = sum(returned) / len(ends) if ends else None
    worse = [row["objective_change"] for row in ends if row["objective_change"] > tolerance]
    note = (
        f"{len(worse)} of the starts ended worse, by at least {min(worse):.3g}." if worse else None
    )
    yield Statistic("share_returned", "objective", "all", share, len(ends), count, note)


def fit_jitter(subject: Subject, sd: float, seed: int, number: int) -> Refit:
    """Odd starts scatter about the mode, and even ones about the usual starting values."""
    problem, parameters = subject.problem, subject.problem.parameters
    centre = subject.mode.values if number % 2 else parameters.initial
    start = jittered(problem, centre, sd, generator_for(seed, "jitter", number))
    mode = subject.fit(problem, start, with_covariance=False)
    ratios = _biomass(problem, mode.values) / _biomass(problem, subject.mode.values)
    end = {
        "jitter": number,
        "converged": mode.converged,
        "objective_change": mode.objective - subject.mode.objective,
        "biomass_change": float(np.abs(ratios - 1).max()),
    }
    values = [
        {"jitter": number, "parameter": parameters.names[i], "start": start[i], "estimate": value}
        for i, value in zip(parameters.free, mode.values[parameters.free], strict=True)
    ]
    return Refit.of(mode, {JITTER: [end], JITTER_PARAMETER: values})


def jittered(problem: Problem, centre: Vector, sd: float, generator: np.random.Generator) -> Vector:
    """Normal draws about the centre, truncated at the bounds, where the model can be evaluated."""
    parameters, free = problem.parameters, problem.parameters.free
    lower, upper = parameters.lower[free], parameters.upper[free]
    spread = sd * np.minimum(1, (upper - lower) / 2)
    least, most = ndtr((lower - centre[free]) / spread), ndtr((upper - centre[free]) / spread)
    for _ in range(DRAWS_OF_A_START):
        start = centre.copy()
        start[free] += spread * ndtri(generator.uniform(least, most))
        start = within_bounds(parameters, start, free, START_MARGIN)
        level, gradient = problem.objective(start)
        if np.isfinite(level + gradient[free].sum()):
            return start
    raise ModelError("The model cannot be evaluated at any random start; lower jitter_sd.")


def _biomass(problem: Problem, values: Vector) -> Vector:
    return stack([series for series in problem.series(values) if series.quantity == "biomass_t"])


def _describe(best: Row) -> str:
    return (
        f"Start {best['jitter']} found a better fit, whose biomass differs by up to "
        f"{best['biomass_change']:.1%}; its parameters are in assessment.jitter_parameter."
    )
