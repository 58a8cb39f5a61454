"""Starting points for the simulations, from a stored fit's profile or posterior."""

from collections.abc import Iterator

import numpy as np

from ...store.errors import SettingsError
from ...store.results import projection as tables
from ...store.trace import Trace
from ..assess import StoredFit
from ..sardine.problem import SardineProblem
from ..sardine.state import ProjectionState
from .draws import Draws
from .profile import profile_survey_biomass
from .stock import Start

# A profile that dips this far below the fit has found a better one.
BETTER_FIT = 0.1
# A start this many times off the last survey is about three SDs of a typical survey from it.
FAR_FROM_SURVEY = 3


def _problem(fit: StoredFit) -> SardineProblem:
    assert isinstance(fit.problem, SardineProblem)
    return fit.problem


def best_state(fit: StoredFit) -> ProjectionState:
    """The stock at the best fit."""
    return _problem(fit).projection_state(fit.mode.values)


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


def conflicts_with_survey(fit: StoredFit, start: Start) -> Iterator[str]:
    """Cautions for components that the last survey does not hold.

    The likelihood levels off for outliers, so a collapsed survey, which is just when projections
    set the catch, can be all but ignored by the fit or by a second mode of its profile.
    """
    data, year = _problem(fit).data, start.layout.years[-1]
    surveyed_t = next(iter(data.surveys.values())).biomass_t[:, -1]
    drawn_t = np.median(start.by_simulation("survey_biomass_t") * start.scale, axis=0)
    for area, seen_t, start_t in zip(data.areas, surveyed_t, drawn_t, strict=True):
        stock = "the stock" if area == "all" else f"the {area}"
        opening = f"Do not rely on the projections from the run “{fit.run}”:"
        if np.isnan(seen_t):
            yield (
                f"{opening} no survey of {year} was fitted for {stock}, so earlier data alone set "
                "its start. Each component needs an estimate above zero, with a CV."
            )
        elif not seen_t / FAR_FROM_SURVEY < start_t < seen_t * FAR_FROM_SURVEY:
            yield (
                f"{opening} {stock} starts from a median survey biomass of {start_t:,.0f} t, where "
                f"the survey of {year} found {seen_t:,.0f} t. The assessment discounts that survey."
            )


def from_best_fit(fit: StoredFit, draws: Draws) -> Start:
    """Every simulation starts alike."""
    return Start([best_state(fit)], np.zeros(len(draws.start), int), np.ones(draws.start.shape))


def from_profile(trace: Trace, fit: StoredFit, draws: Draws, cautions: list[str]) -> Start:
    """Each component is scaled to its own draw of the last survey biomass."""
    start = from_best_fit(fit, draws)
    for component, area in enumerate(start.layout.areas):
        profile = profile_survey_biomass(_problem(fit), fit.mode.values, area)
        drawn_t = profile.quantile(draws.start[:, component])
        start.scale[:, component] = drawn_t / start.layout.survey_biomass_t[component]
        columns = vars(profile) | {"density_per_t": profile.density_per_t}
        trace.write(tables.PROFILE, {"run": fit.run, "area": area}, columns)
        if (gain := -profile.objective_increase.min()) > BETTER_FIT:
            cautions.append(
                f"The profile of the last survey biomass ({area}) found an objective {gain:.2f} "
                f"below that of the fit {fit.name}, which is therefore only a local optimum."
            )
    return start


def from_posterior(fit: StoredFit, posterior: np.ndarray, draws: Draws) -> Start:
    """Each simulation takes one of posterior[draw, parameter], whole."""
    used, state_of = np.unique((draws.posterior * len(posterior)).astype(int), return_inverse=True)
    states = [_problem(fit).projection_state(values) for values in posterior[used]]
    return Start(states, state_of, np.ones(draws.start.shape))
