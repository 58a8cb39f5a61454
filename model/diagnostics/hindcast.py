"""Predicts index observations that a refit has not seen, against a naive prediction."""

from collections.abc import Iterator

import numpy as np

from ...store.results.diagnostics import HINDCAST
from ..fitting.problem import Observations
from ..fitting.uncertainty import to_scale
from ..jobs.job import Job
from .study import Refit, Statistic, Study, Subject

SETTINGS = ("hindcast_years",)
TABLES = (HINDCAST,)
FEWEST_PREDICTIONS = 3


def check(study: Study) -> Iterator[Statistic]:
    """MASE: the mean absolute error of the predictions over that of the previous observations."""
    subject = study.subject
    after = subject.problem.last_year - study.settings.hindcast_years
    targets = {
        (index.index, index.area): [year for year in index.years[1:].tolist() if year > after]
        for index in subject.problem.observations(subject.mode.values)
    }
    study.refit(
        {
            f"{name} {year}": Job(predict_unseen, (subject, name, year))
            for (name, _), years in targets.items()
            for year in years
        }
    )
    for (name, area), years in targets.items():
        rows = study.converged_rows(HINDCAST, index_name=name, area=area)
        error, naive = (sum(abs(row[key]) for row in rows) for key in ("error", "naive_error"))
        too_few = len(rows) < FEWEST_PREDICTIONS
        mase = None if too_few or not naive else error / naive
        note = f"It needs {FEWEST_PREDICTIONS} predictions." if too_few else None
        if years:
            yield Statistic("mase", name, area, mase, len(rows), len(years), note)


def predict_unseen(subject: Subject, name: str, year: int) -> Refit:
    """A fit to the end of `year` without that year's observations of one index, in any area."""
    peeled = subject.problem.peel(year)
    mode = subject.fit_both_ways(peeled.withhold(name, year - 1))
    rows = [
        {"index_name": name, "area": index.area, "year": year, "converged": mode.converged}
        | _last_errors(index)
        for index in peeled.observations(mode.values)
        if index.index == name and year in index.years[1:]
    ]
    return Refit.of(mode, {HINDCAST: rows})


def _last_errors(index: Observations) -> dict[str, float]:
    values = np.array([index.observed[-1], index.predicted[-1], index.observed[-2]])
    observed, predicted, previous = to_scale(values, index.scale).tolist()
    named = dict(zip(("observed", "predicted", "previous"), values.tolist(), strict=True))
    return named | {"error": observed - predicted, "naive_error": observed - previous}
