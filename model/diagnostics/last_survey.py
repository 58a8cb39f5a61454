"""Refits with the last survey scaled down, to see whether the advice falls with it."""

import math
from collections.abc import Iterator
from itertools import pairwise

from ...store.results.diagnostics import SURVEY_RESPONSE
from ...store.settings.projection import ProjectionSettings, Split
from ...store.tables import Row
from ..jobs.job import Job
from ..projection.response import advice_from
from ..sardine.data import ALL_AREAS
from ..sardine.problem import SardineProblem
from .study import Refit, Statistic, Study, Subject

SETTINGS = ("survey_levels", "survey_areas")
TABLES = (SURVEY_RESPONSE,)


def check(study: Study) -> Iterator[Statistic]:
    """The largest rise in the ceiling from one level of the survey to the next below it."""
    problem, levels = study.subject.problem, sorted({1.0, *study.settings.survey_levels})[::-1]
    if not (isinstance(problem, SardineProblem) and study.advice and len(levels) > 1):
        return
    known = dict.fromkeys((ALL_AREAS, *problem.data.areas))
    areas = [area for area in known if area in study.settings.survey_areas]
    shared = (study.subject, *study.advice)
    study.refit(
        {
            f"{area} at {100 * level:g}%": Job(fit_scaled, (*shared, area, level))
            for area in areas
            for level in levels
        }
    )
    for area in areas:
        rows = study.converged_rows(SURVEY_RESPONSE, area=area)
        rise, note = largest_rise(rows, "ceiling_t"), None
        if (key_rise := largest_rise(rows, "largest_t")) and key_rise >= 0.005:
            note = f"The largest catch by the key diagnostic rises by up to {key_rise:.0%}."
        used = sum(not math.isnan(row["ceiling_t"]) for row in rows)
        yield Statistic("largest_rise", "catch_ceiling", area, rise, used, len(levels), note)


def fit_scaled(
    subject: Subject, asked: ProjectionSettings, name: str, split: Split, area: str, level: float
) -> Refit:
    """The advice as `run` would give it from such a survey: the fit starts afresh."""
    assert isinstance(subject.problem, SardineProblem)
    problem = subject.problem.with_last_survey(area, level)
    mode = subject.mode if level == 1 else subject.fit(problem)
    last = [
        (index.observed[-1], index.predicted[-1])
        for index in problem.observations(mode.values)
        if index.index == next(iter(problem.data.surveys)) and area in (index.area, ALL_AREAS)
    ]
    row = {
        "area": area,
        "level": level,
        "converged": mode.converged,
        "survey_t": float(sum(observed for observed, _ in last)),
        "fitted_t": float(sum(predicted for _, predicted in last)),
        "split": name,
        **advice_from(problem, mode.values, asked, split)._asdict(),
    }
    return Refit.of(mode, {SURVEY_RESPONSE: [row]})


def largest_rise(rows: list[Row], column: str) -> float | None:
    """Rows run from the highest level down. A rise from no catch is measured from one tonne."""
    tonnes = [max(row[column], 1) for row in rows if not math.isnan(row[column])]
    return max((lower / higher - 1 for higher, lower in pairwise(tonnes)), default=None)
