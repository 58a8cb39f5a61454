"""Refits without the last years, to see whether each year's estimate is later revised one way."""

from collections.abc import Iterator
from statistics import fmean

from ...store.results.diagnostics import RETROSPECTIVE
from ..jobs.job import Job
from .study import Refit, Statistic, Study, Subject, estimate_rows, stored_series

SETTINGS = ("peels", "quantities")
TABLES = (RETROSPECTIVE,)


def check(study: Study) -> Iterator[Statistic]:
    """Mohn's ρ: the mean relative difference of each peel's last estimate from the full fit's."""
    subject, quantities = study.subject, study.settings.quantities
    problem = subject.problem
    peels = range(1, min(study.settings.peels + 1, problem.last_year - problem.first_year))
    if not peels:
        return
    study.refit({f"to {problem.last_year - n}": Job(fit_peel, (subject, n)) for n in peels})
    for (quantity, area), full in stored_series(subject, quantities).items():
        rows = study.converged_rows(RETROSPECTIVE, quantity=quantity, area=area)
        # Recruits end a year before the other series do, in a peel as in the full fit.
        last = [row for row in rows if row["year"] == max(full) - row["peel"] and full[row["year"]]]
        rho = fmean(row["estimate"] / full[row["year"]] - 1 for row in last) if last else None
        yield Statistic("mohn_rho", quantity, area, rho, len(last), len(peels))


def fit_peel(subject: Subject, peel: int) -> Refit:
    """The fit as it would have been `peel` years earlier."""
    problem = subject.problem.peel(subject.problem.last_year - peel)
    mode = subject.fit_both_ways(problem)
    label = {"peel": peel, "last_year": problem.last_year}
    quantities = [series.quantity for series in problem.series(mode.values)]
    rows = [label | row for row in estimate_rows(problem, mode, quantities)]
    return Refit.of(mode, {RETROSPECTIVE: rows})
