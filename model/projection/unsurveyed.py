"""What is known of the years after the last biomass survey: their catch, and perhaps recruits."""

import numpy as np

from ...store.settings.projection import Scenario
from ...store.settings.sardine import RECRUIT_INDEX
from ...store.tables import Row
from ...store.trace import Trace
from ..assess import StoredFit
from ..sardine.data import ALL_AREAS, TWO_AREAS
from .catches import catch_since_fit
from .starts import best_state, problem_of
from .stock import TONNES_PER_KT, UnsurveyedYear, catch_array

_RECRUITS = """SELECT area, numbers_billion, cv FROM survey.recruits
    WHERE species = ? AND year = ? AND numbers_billion > 0"""


def read_unsurveyed(
    trace: Trace, fit: StoredFit, advice_year: int, recent_years: int
) -> tuple[list[UnsurveyedYear], list[Row]]:
    """Each year between the fit's last and the advice's, and its row for the record."""
    years, rows = [], []
    for year in range(fit.problem.last_year + 1, advice_year):
        catch, assumed_t = catch_since_fit(trace, year, fit.problem.last_year, fit.species)
        surveys = {row["area"]: row for row in trace.rows(_RECRUITS, [fit.species, year])}
        known, surveyed = _year(fit, catch, surveys, recent_years)
        years.append(known)
        rows.append(
            catch.model_dump()
            | {"year": year, "total_t": catch.total_t, "assumed_t": assumed_t}
            | {"recruit_survey_areas": surveyed}
        )
    return years, rows


def _year(
    fit: StoredFit, catch: Scenario, surveys: dict[str, Row], recent_years: int
) -> tuple[UnsurveyedYear, list[str]]:
    """Unseen recruits centre on the recent ones, and vary as much as all the fit's years have.

    A recruit survey is weighed against that by its precision, at the fit's own recent ratio of
    recruits to index.
    """
    state, problem = best_state(fit), problem_of(fit)
    past = np.log(state.recruits_billion)
    mean, variance = past[-recent_years:].mean(axis=0), past.var(axis=0, ddof=1)
    surveyed = []
    for index in problem.observations(fit.mode.values):
        fallback = surveys.get(TWO_AREAS[0]) if index.area == ALL_AREAS else None
        row = surveys.get(index.area, fallback)
        if index.index != RECRUIT_INDEX or row is None:
            continue
        component, places = state.areas.index(index.area), index.years - state.years[0]
        ratio = (past[places, component] - np.log(index.predicted))[-recent_years:].mean()
        past_cv = problem.data.recruit_cv[component, places[-1]]
        error = index.sd[-1] ** 2 - past_cv**2 + (row["cv"] or past_cv) ** 2
        weight = variance[component] / (variance[component] + error)
        mean[component] += weight * (np.log(row["numbers_billion"]) + ratio - mean[component])
        variance[component] *= 1 - weight
        surveyed.append(index.area)
    catches = catch_array(catch.west_t, catch.south_t, catch.bycatch_t, len(state.areas))
    return UnsurveyedYear(catches / TONNES_PER_KT, mean, np.sqrt(variance)), surveyed
