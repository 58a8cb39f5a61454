"""What each simulation's own draw of an assessment says of the past.

The first axis of an array is the simulation.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ...store.errors import SettingsError
from ...store.settings.sardine import RECRUIT_INDEX
from ..anchovy.likelihood import BIOMASS, LOG_K_BIOMASS, LOG_K_RECRUIT, RECRUIT
from ..anchovy.problem import AnchovyProblem
from ..assess import StoredFit
from ..fitting.problem import Observations
from ..projection.stock import TONNES_PER_KT, Start
from ..sardine.problem import SardineProblem


class Index(NamedTuple):
    """One survey of one stock, as the assessment sees it."""

    years: np.ndarray  # [survey] alone
    cv: np.ndarray  # [survey] alone, of sampling
    bias: np.ndarray
    additional_variance: np.ndarray  # all that the fit adds to CV²
    residual: np.ndarray  # [survey], standardised


@dataclass(frozen=True, eq=False)
class Past:
    """One species. A year's recruits entered in the November before it; the rest is at its end."""

    fit: StoredFit
    years: np.ndarray  # [year] alone
    stocks: tuple[str, ...]  # Each component in words.
    biomass_t: np.ndarray  # [year]
    spawning_kt: np.ndarray  # [year, component], effective
    recruits_billion: np.ndarray  # [year, component]
    november: list[Index]  # by component
    recruit: Index | None  # of the first component
    curves: dict[Any, Any] = field(default_factory=dict, kw_only=True)  # Those fitted so far.


@dataclass(frozen=True, eq=False)
class SardinePast(Past):
    problem: SardineProblem
    start: Start
    movement: np.ndarray  # [year], of west 1-year-olds; empty with one component


@dataclass(frozen=True, eq=False)
class AnchovyPast(Past):
    problem: AnchovyProblem
    numbers_billion: np.ndarray  # [age] in the last November, without its recruits


def sardine_past(
    fit: StoredFit, draws: np.ndarray, uniforms: np.ndarray, survey: str
) -> SardinePast:
    """Each simulation takes one of draws[draw, parameter], as its uniform number falls."""
    problem = fit.problem
    assert isinstance(problem, SardineProblem)
    data, (name, first) = problem.data, next(iter(problem.model.surveys.items()))
    _require_survey(
        fit, survey, name, first.measures == "biomass" and not data.surveys[name].quarter
    )
    used, state_of = np.unique((uniforms * len(draws)).astype(int), return_inverse=True)
    states, biomass_t, movement, recruit_bias, seen = [], [], [], [], []
    for values in draws[used]:
        solution = problem.solve(values)
        states.append(solution.projection_state())
        biomass_t.append(solution.biomass_t()[:, 1:].T.copy())
        movement.append(solution.block("movement"))
        coverage = solution.block("recruit_coverage")[:1].prod()
        recruit_bias.append(coverage * np.exp(solution.block("log_acoustic_bias").sum()))
        seen.append(problem.observations(values))
    start = Start(states, state_of, np.ones((len(uniforms), len(data.areas))))
    bias = start.by_state("survey_biomass_t") / np.array(biomass_t)[:, -1]
    november = [
        _index(seen, survey, area, data.surveys[survey].cv[c], data.novembers, bias[:, c], state_of)
        for c, area in enumerate(data.areas)
    ]
    recruit = RECRUIT_INDEX, data.areas[0], data.recruit_cv[0], data.years, np.array(recruit_bias)
    return SardinePast(
        fit=fit,
        years=data.years,
        stocks=tuple("sardine" if area == "all" else f"{area} sardine" for area in data.areas),
        biomass_t=np.sum(biomass_t, axis=2)[state_of],
        spawning_kt=start.by_simulation("effective_spawning_biomass_t") / TONNES_PER_KT,
        recruits_billion=start.by_simulation("recruits_billion"),
        november=_all_surveyed(fit, survey, november),
        recruit=_index(seen, *recruit, state_of),
        problem=problem,
        start=start,
        movement=np.array(movement)[state_of],
    )


def anchovy_past(
    fit: StoredFit, draws: np.ndarray, uniforms: np.ndarray, survey: str
) -> AnchovyPast:
    """As `sardine_past`."""
    problem = fit.problem
    assert isinstance(problem, AnchovyProblem)
    _require_survey(fit, survey, problem.model.biomass_survey, True)
    used, state_of = np.unique((uniforms * len(draws)).astype(int), return_inverse=True)
    numbers = np.nan_to_num([problem.numbers_at_age(v)[0].numbers_billion for v in draws[used]])
    seen = [problem.observations(values) for values in draws[used]]
    biomass_kt = (numbers * problem.data.weight).sum(axis=2)[state_of, 1:]

    def index(row: int, log_bias: int) -> Index | None:
        cv, bias = np.sqrt(problem.data.sampling_variance[row]), np.exp(draws[used, log_bias])
        return _index(seen, problem.indices[row], "all", cv, problem.years, bias, state_of)

    return AnchovyPast(
        fit=fit,
        years=problem.years,
        stocks=("anchovy",),
        biomass_t=TONNES_PER_KT * biomass_kt,
        spawning_kt=biomass_kt[..., None],
        recruits_billion=numbers[state_of, :-1, :1],
        november=_all_surveyed(fit, survey, [index(BIOMASS, LOG_K_BIOMASS)]),
        recruit=index(RECRUIT, LOG_K_RECRUIT),
        problem=problem,
        numbers_billion=numbers[state_of, -1],
    )


def _require_survey(fit: StoredFit, survey: str, fitted: str, is_closing_biomass: bool) -> None:
    if fitted != survey or not is_closing_biomass:
        raise SettingsError(
            f"The rule reads the survey {survey!r}, which cannot be simulated from {fit.name}: it "
            f"must be that fit's first survey (now {fitted!r}), and be of year-end biomass."
        )


def _all_surveyed(fit: StoredFit, survey: str, indices: list[Index | None]) -> list[Index]:
    if any(index is None for index in indices):
        raise SettingsError(
            f"The survey {survey!r} cannot be simulated: {fit.name} has a stock with no estimate "
            "from it."
        )
    return [index for index in indices if index is not None]


def _index(
    seen: Sequence[list[Observations]],
    name: str,
    area: str,
    cv: np.ndarray,
    cv_years: np.ndarray,
    bias: np.ndarray,
    state_of: np.ndarray,
) -> Index | None:
    """One index out of each draw's observations; None if it was not fitted."""
    own = [each for draw in seen for each in draw if (each.index, each.area) == (name, area)]
    if not own:
        return None
    cv = cv[np.isin(cv_years, own[0].years)]
    sd = np.array([each.sd for each in own])
    residual = np.log([each.observed / each.predicted for each in own]) / sd
    additional = np.maximum(sd[:, 0] ** 2 - cv[0] ** 2, 0)
    return Index(own[0].years, cv, bias[state_of], additional[state_of], residual[state_of])
