"""Starting points for the simulations, from a stored fit's profile or posterior."""

from collections.abc import Iterator
from dataclasses import astuple, replace

import numpy as np

from ...store.errors import SettingsError
from ...store.ledger import remembered
from ...store.results import projection as tables
from ...store.settings.projection import Ceiling
from ...store.trace import Trace
from ..assess import StoredFit
from ..sardine.problem import SardineProblem
from ..sardine.state import ProjectionState
from . import survey
from .draws import Draws
from .profile import Profile, profile_survey_biomass
from .stock import Start

# A profile that dips this far below the fit has found a better one.
BETTER_FIT = 0.1
# For callers' own checks: a start this many times its survey is far from it, whatever the CV.
FAR_FROM_SURVEY = 3


def problem_of(fit: StoredFit) -> SardineProblem:
    """A fit's problem, known to be the length model's."""
    assert isinstance(fit.problem, SardineProblem)
    return fit.problem


def best_state(fit: StoredFit) -> ProjectionState:
    """The stock at the best fit."""
    return problem_of(fit).projection_state(fit.mode.values)


def require_alike(baseline: StoredFit, other: StoredFit, risk_year: int | None) -> None:
    """Runs are compared year for year and component for component."""
    expected, found = best_state(baseline), best_state(other)
    if (found.areas, found.years[-1]) != (expected.areas, expected.years[-1]):
        raise SettingsError(
            f"[projection] cannot compare the run {other.run} ({' and '.join(found.areas)}, to "
            f"{found.years[-1]}) with {baseline.run} ({' and '.join(expected.areas)}, to "
            f"{expected.years[-1]}): they need the same components and last year."
        )
    if risk_year is not None and risk_year not in found.years:
        raise SettingsError(
            f"projection.risk_year: The risk year, {risk_year}, is outside the fit {other.name} "
            f"({found.years[0]}-{found.years[-1]})."
        )


def alike(state: ProjectionState, draws: Draws) -> Start:
    """Every simulation starts from one state."""
    return Start([state], np.zeros(len(draws.start), int), np.ones(draws.start.shape))


def from_best_fit(fit: StoredFit, draws: Draws) -> Start:
    """Every simulation starts alike."""
    return alike(best_state(fit), draws)


def profiles(problem: SardineProblem, mode: np.ndarray) -> list[Profile]:
    """Of each component's last survey biomass."""
    return [profile_survey_biomass(problem, mode, area) for area in problem.data.areas]


def _as_lists(problem: SardineProblem, mode: np.ndarray) -> list[list[list[float]]]:
    return [[column.tolist() for column in astuple(each)] for each in profiles(problem, mode)]


def scaled_to(curves: list[Profile], best: Start, draws: Draws) -> Start:
    """Each component is scaled to its own draw of the last survey biomass."""
    drawn_t = [curve.quantile(own) for curve, own in zip(curves, draws.start.T, strict=True)]
    return replace(best, scale=np.transpose(drawn_t) / best.layout.survey_biomass_t)


def from_profile(trace: Trace, fit: StoredFit, draws: Draws, cautions: list[str]) -> Start:
    """A start scaled to the fit's profiles, which are stored."""
    best = from_best_fit(fit, draws)
    found = remembered(f"profiles of {fit.name}", _as_lists, problem_of(fit), fit.mode.values)
    curves = [Profile(*map(np.array, columns)) for columns in found]
    for area, profile in zip(best.layout.areas, curves, strict=True):
        columns = vars(profile) | {"density_per_t": profile.density_per_t}
        trace.write(tables.PROFILE, {"run": fit.run, "area": area}, columns)
        if (gain := -profile.objective_increase.min()) > BETTER_FIT:
            cautions.append(
                f"The profile of the last survey biomass ({area}) found an objective {gain:.2f} "
                f"below that of the fit {fit.name}, which is therefore only a local optimum."
            )
    return scaled_to(curves, best, draws)


def from_posterior(fit: StoredFit, posterior: np.ndarray, draws: Draws) -> Start:
    """Each simulation takes one of posterior[draw, parameter], whole."""
    used, state_of = np.unique((draws.posterior * len(posterior)).astype(int), return_inverse=True)
    states = [problem_of(fit).projection_state(values) for values in posterior[used]]
    return Start(states, state_of, np.ones(draws.start.shape))


def conflicts_with_survey(fit: StoredFit, start: Start) -> Iterator[str]:
    """Cautions for components that the last survey does not hold, by the default ceiling."""
    problem, rules = problem_of(fit), Ceiling()
    last = survey.last_survey(problem, fit.mode.values, rules)
    rows = survey.compare(last, start, best_state(fit).survey_biomass_t, rules)
    return survey.cautions(fit.run, last, rows, problem)
