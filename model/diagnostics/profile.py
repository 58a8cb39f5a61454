"""Refits with one parameter held at a range of values, to see which data determine it."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ...store.errors import ModelError, UsageError
from ...store.progress import notice
from ...store.results.diagnostics import PROFILE, PROFILE_TERM
from ...store.settings.diagnostics import DiagnosticSettings, ProfileSettings
from ...store.tables import Row
from ..assess import StoredFit
from ..fitting.optimiser import START_MARGIN
from ..fitting.parameters import Parameters, Vector
from ..fitting.uncertainty import Z_95
from ..jobs.job import Job
from .study import Refit, Statistic, Study, Subject

SETTINGS = ("profiles", "scale_parameters", "profile_points")
TABLES = (PROFILE, PROFILE_TERM)
STANDARD_ERRORS = 3
# Without a standard error, a profile reaches this share of the value (or of 1) to each side.
REACH = 0.3


def check(study: Study) -> Iterator[Statistic]:
    """For each estimated parameter, the lowest point of its profile, which should be the mode."""
    subject, parameters = study.subject, study.subject.problem.parameters
    grids = profile_grids(study.fit, study.settings)
    if not grids:
        notice(f"{study.fit.name} estimates no catchability; name a parameter with --profile.")
        return
    study.refit(
        {
            f"{parameters.names[position]} = {value:.10g}": Job(
                fit_point, (subject, position, value)
            )
            for position, grid in grids.items()
            for value in grid
        }
    )
    for position, grid in grids.items():
        name = parameters.names[position]
        ends = study.all_rows(PROFILE, parameter=name)
        points = study.converged_rows(PROFILE, parameter=name)
        lowest = min((row["objective_change"] for row in ends), default=None)
        note = _describe(points)
        if position not in parameters.free:
            # The fit never looked along a fixed parameter, so a lower point is no fault in it.
            lowest, note = None, f"It is fixed in this run. {note}".strip()
        counts = (len(points), len(grid))
        yield Statistic("lowest_objective_change", name, "all", lowest, *counts, note or None)


def fit_point(subject: Subject, position: int, value: float) -> Refit:
    """The best fit with one parameter held."""
    problem = subject.problem
    mode = subject.fit_both_ways(problem, {position: value}, with_covariance=False)
    label = {"parameter": problem.parameters.names[position], "value": value}
    biomass = {
        s.area: s.values[-1] for s in problem.series(mode.values) if s.quantity == "biomass_t"
    }
    point = label | {
        "converged": mode.converged,
        "objective_change": mode.objective - subject.mode.objective,
        "last_biomass_t": float(biomass.get("all", sum(biomass.values()))),
    }
    pairs = zip(problem.terms(mode.values), problem.terms(subject.mode.values), strict=True)
    terms = [
        label | {"term": term.name, "area": term.area, "change": term.value - stored.value}
        for term, stored in pairs
    ]
    return Refit.of(mode, {PROFILE: [point], PROFILE_TERM: terms})


def profile_grids(fit: StoredFit, settings: DiagnosticSettings) -> dict[int, list[float]]:
    """The values to hold, by the position of each parameter that the settings ask for."""
    parameters = fit.problem.parameters
    return {
        position: _grid(fit, position, each, settings.profile_points)
        for each in standing_profiles(fit, settings)
        for position in positions_of(parameters, each.parameter)
    }


def standing_profiles(fit: StoredFit, settings: DiagnosticSettings) -> list[ProfileSettings]:
    """The species' profiles in the settings, or else the estimates that set the stock's size."""
    parameters = fit.problem.parameters
    return [each for each in settings.profiles if each.species == fit.species] or [
        ProfileSettings(species=fit.species, parameter=parameters.names[position])
        for position in parameters.free
        if parameters.elements[position][0].name in settings.scale_parameters
    ]


def positions_of(parameters: Parameters, name: str) -> Sequence[int]:
    """The elements of a block, or the one of this full name."""
    return range(len(parameters))[parameters.slices.get(name, slice(0))] or [parameters.index(name)]


def parse_request(species: str, text: str) -> ProfileSettings:
    """`NAME` or `NAME=LOWER:UPPER`, as given on the command line."""
    name, has_range, ends = text.partition("=")
    try:
        lower, upper = map(float, ends.split(":")) if has_range else (None, None)
        return ProfileSettings(species=species, parameter=name.strip(), lower=lower, upper=upper)
    except ValueError as error:
        raise UsageError(
            f"--profile: found {text!r}, expected NAME or NAME=LOWER:UPPER with LOWER below UPPER."
        ) from error


def profile_interval(values: Vector, changes: Vector) -> tuple[float | None, float | None]:
    """Where a profile first rises 1.92 above its lowest point on each side, if it does.

    The root of the rise is interpolated, which is exact for a parabola.
    """
    lowest, root = int(changes.argmin()), np.sqrt(2 * (changes - changes.min()))

    def crossing(outward: slice) -> float | None:
        along, rise = values[outward], root[outward]
        for beyond in np.flatnonzero(rise >= Z_95)[:1]:
            pair = slice(beyond - 1, beyond + 1)
            return float(np.interp(Z_95, rise[pair], along[pair]))
        return None

    return crossing(slice(lowest, None, -1)), crossing(slice(lowest, None))


def _grid(fit: StoredFit, position: int, wanted: ProfileSettings, points: int) -> list[float]:
    parameters, covariance = fit.problem.parameters, fit.mode.covariance
    estimate, least, most = (
        v[position] for v in (fit.mode.values, parameters.lower, parameters.upper)
    )
    variance = 0 if covariance is None else covariance[position, position]
    reach = STANDARD_ERRORS * math.sqrt(variance) or REACH * max(abs(estimate), 1)
    lower = max(estimate - reach, least) if wanted.lower is None else wanted.lower
    upper = min(estimate + reach, most) if wanted.upper is None else wanted.upper
    if not least <= lower < upper <= most:
        raise ModelError(
            f"{fit.name} cannot profile {parameters.names[position]} from {lower:g} to {upper:g}; "
            f"expected a rising range within its bounds, {least:g} to {most:g}."
        )
    margin = START_MARGIN * parameters.width[position]
    grid = np.clip(np.linspace(lower, upper, points), least + margin, most - margin)
    apart = np.abs(grid - estimate) > 1e-3 * (upper - lower) / points
    return sorted({*grid[apart].tolist(), float(estimate)})


def _describe(points: Sequence[Row]) -> str:
    if len(points) < 2:
        return ""
    values, changes = (np.array([row[k] for row in points]) for k in ("value", "objective_change"))
    lower, upper = profile_interval(values, changes)
    start = f"{values[0]:.3g} or less" if lower is None else f"{lower:.3g}"
    end = f"{values[-1]:.3g} or more" if upper is None else f"{upper:.3g}"
    return f"The profile's 95% interval is {start} to {end}."
