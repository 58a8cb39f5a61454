"""The last survey of each component, and whether a start agrees with it.

The index likelihood levels off for outliers, so a collapsed survey, which is just when projections
set the catch, can be all but ignored by the fit or by a second mode of its profile.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...store.settings.projection import Ceiling
from ...store.tables import Row
from ..sardine.data import ALL_AREAS
from ..sardine.problem import SardineProblem
from .stock import Start


class LastSurvey(NamedTuple):
    """Each field is by component."""

    year: np.ndarray
    survey_t: np.ndarray
    fitted_t: np.ndarray
    log_sd: np.ndarray
    was_fitted: np.ndarray  # whether the fit saw a survey of its own last year


def last_survey(
    problem: SardineProblem, values: np.ndarray, rules: Ceiling, estimates: Sequence[Row] = ()
) -> LastSurvey:
    """The latest survey that was fitted, or a later one of `estimates` that could not be.

    The fit leaves out a survey that is zero, has no CV or is not split by coast. Such a survey
    still says that the stock has fallen, so here it counts, with the CV of the last one fitted.
    """
    name, survey = next(iter(problem.data.surveys.items()))
    fitted = {each.area: each for each in problem.observations(values) if each.index == name}
    predicted_t = problem.projection_state(values).survey_biomass_t
    unfitted = {row["area"]: row for row in estimates if row["year"] == problem.last_year}
    found = []
    for component, area in enumerate(problem.data.areas):
        # A component that this survey never covered is taken at the fit's own word.
        year, survey_t, cv = problem.first_year, predicted_t[component], 0.0
        fitted_t = survey_t
        if own := fitted.get(area):
            year, survey_t, fitted_t = own.years[-1], own.observed[-1], own.predicted[-1]
            cv = survey.cv[component, np.isfinite(survey.biomass_t[component])][-1]
        was_fitted = year == problem.last_year
        if not was_fitted and (row := unfitted.get(area) or unfitted.get(ALL_AREAS)):
            year, fitted_t, cv = problem.last_year, predicted_t[component], row["cv"] or cv
            survey_t = row["biomass_t"] * (
                1 if row["area"] == area else fitted_t / sum(predicted_t)
            )
        # An older survey says less of the stock now: each year since adds its variance again.
        variance = (cv**2 + rules.additional_cv**2) * (1 + problem.last_year - year)
        found.append((year, survey_t, fitted_t, np.sqrt(variance), was_fitted))
    return LastSurvey(*map(np.array, zip(*found, strict=True)))


def compare(survey: LastSurvey, start: Start, best_t: np.ndarray, rules: Ceiling) -> list[Row]:
    """A row for each component and for their sum. `best_t` is the best fit's survey biomass."""
    drawn = np.median(start.by_simulation("survey_biomass_t") * start.scale, axis=0) / best_t
    columns: Row = survey._asdict()
    columns |= {"area": start.layout.areas, "start_t": survey.fitted_t * drawn}
    del columns["was_fitted"]
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    if len(rows) > 1 and len(set(survey.year)) == 1 and survey.survey_t.any():
        whole: Row = {key: columns[key].sum() for key in ("survey_t", "fitted_t", "start_t")}
        log_sd = np.linalg.norm(survey.log_sd * survey.survey_t) / whole["survey_t"]
        rows.append(whole | {"year": survey.year[0], "area": ALL_AREAS, "log_sd": log_sd})
    reach = np.array([-rules.disagreement_sds_below, rules.disagreement_sds])
    for row in rows:
        lowest_t, highest_t = row["survey_t"] * np.exp(reach * row["log_sd"])
        agrees = lowest_t <= row["start_t"] <= highest_t
        row |= {"disagrees": not agrees, "year": int(row["year"])}
    return rows


def cautions(
    run: str, survey: LastSurvey, rows: list[Row], problem: SardineProblem
) -> Iterator[str]:
    """What a reader must know of a run's start."""
    offset = problem.calendar_offsets.get(next(iter(problem.data.surveys)), 0)
    opening = f"Do not rely on the projections from the run “{run}”:"
    unseen = [row["area"] for row, seen in zip(rows, survey.was_fitted, strict=False) if not seen]
    if unseen:
        yield (
            f"{opening} no survey of {problem.last_year + offset} was fitted for "
            f"{' or '.join(map(_in_words, unseen))}, so earlier data alone set its start. Each "
            "component needs an estimate above zero, with a CV."
        )
    if apart := [row for row in rows if row["disagrees"]]:
        parts = (
            f"{_in_words(row['area'])} starts from {row['start_t']:,.0f} t, where the survey of "
            f"{row['year'] + offset} found {row['survey_t']:,.0f} t"
            for row in ([row for row in apart if row["area"] != ALL_AREAS] or apart)
        )
        yield f"{opening} {'; '.join(parts)}. That disagrees with the survey beyond its own error."


def _in_words(area: str) -> str:
    return "the stock" if area == ALL_AREAS else f"the {area}"
