"""Refits to data simulated from the fit, to see whether the model recovers what it assumes."""

from collections.abc import Iterator, Sequence
from statistics import fmean, median

from ...store.results.diagnostics import SELF_TEST
from ...store.tables import Row
from ..jobs.job import Job
from .study import Refit, Statistic, Study, Subject, estimate_rows, generator_for, stored_series

SETTINGS = ("replicates", "quantities", "seed")
TABLES = (SELF_TEST,)


def check(study: Study) -> Iterator[Statistic]:
    """How often an interval holds the truth, and the median error in all years and in the last."""
    settings, count = study.settings, study.settings.replicates
    if not count:
        return
    shared = (study.subject, settings.quantities, settings.seed)
    study.refit({f"replicate {n}": Job(fit_replicate, (*shared, n)) for n in range(1, count + 1)})
    for (quantity, area), truth in stored_series(study.subject, settings.quantities).items():
        rows = study.converged_rows(SELF_TEST, quantity=quantity, area=area)
        rows = [row for row in rows if row["truth"]]
        counts = (len({row["replicate"] for row in rows}), count)
        covered = [row["lower"] <= row["truth"] <= row["upper"] for row in rows]
        last = [row for row in rows if row["year"] == max(truth)]
        yield Statistic("coverage", quantity, area, fmean(covered) if rows else None, *counts)
        yield Statistic("relative_bias", quantity, area, _median_error(rows), *counts)
        yield Statistic("last_year_bias", quantity, area, _median_error(last), *counts)


def _median_error(rows: Sequence[Row]) -> float | None:
    return median(row["estimate"] / row["truth"] - 1 for row in rows) if rows else None


def fit_replicate(subject: Subject, quantities: Sequence[str], seed: int, number: int) -> Refit:
    """A fit to one simulated data set. It starts from the usual values, not from the truth."""
    generator = generator_for(seed, "self_test", number)
    problem = subject.problem.simulate(subject.mode.values, generator)
    mode, truth = subject.fit(problem), stored_series(subject, quantities)
    rows = [
        row | {"replicate": number, "truth": truth[row["quantity"], row["area"]][row["year"]]}
        for row in estimate_rows(problem, mode, quantities)
    ]
    return Refit.of(mode, {SELF_TEST: rows})
