"""What a projection stands on: its fits and posteriors, and the records that it reads."""

from dataclasses import dataclass, field, replace

import numpy as np
from duckdb import DuckDBPyConnection as Connection

from ...store.errors import SettingsError, suggest
from ...store.settings import Settings
from ...store.settings.projection import ProjectionSettings, Scenario
from ...store.tables import Row, fetch_rows
from ...store.trace import Trace
from ..assess import StoredFit, depend_on_fit, load_fit
from ..posterior.draws import load_draws
from ..sardine.read_surveys import MONTHS, survey_rows
from . import starts
from .cases import runs_named, suit_defaults
from .catches import recent_catch
from .draws import Draws, draw
from .stock import Start, UnsurveyedYear
from .survey import LastSurvey, last_survey
from .unsurveyed import read_unsurveyed

_FITTED = "FROM assessment.run WHERE species = ? AND run = ?"


@dataclass
class Job:
    """One projection in the making, and what its reader must be told."""

    con: Connection
    trace: Trace
    purpose: str
    species: str = "sardine"
    cautions: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    forced: bool = False

    def not_projected(self, why: str) -> str:
        """The caution for a stock that has no projection; `why` starts with its own stop."""
        name = self.species.replace("_", " ")
        return f"{name[0].upper()}{name[1:]} was not projected{why}"

    def note_forced(self, what: str, verdict: str) -> None:
        """Say that something which did not converge is used all the same."""
        self.forced = True
        self.cautions.append(f"The projections were forced: the {what} did not converge. {verdict}")


@dataclass(frozen=True, eq=False)
class Run:
    """One run, and what has been seen of the stock at its end and since."""

    fit: StoredFit
    survey: LastSurvey
    unsurveyed: list[UnsurveyedYear]
    unsurveyed_rows: list[Row]
    posterior: np.ndarray | None

    def carried(self, start: Start) -> Start:
        """A start that goes on through the unsurveyed years."""
        return replace(start, unsurveyed=self.unsurveyed)


@dataclass(frozen=True, eq=False)
class Footing:
    """All that is read before anything is projected."""

    asked: ProjectionSettings  # as suited to the fit and the year
    year: int
    risk_year: int | None
    runs: dict[str, Run]
    recent: Scenario
    draws: Draws

    @property
    def baseline(self) -> Run:
        """The run of `[projection]` itself."""
        return self.runs[self.asked.run]


def read_footing(job: Job, settings: Settings, year: int | None, force: bool) -> Footing | None:
    """For advice on `year`, or else the year after the fit. None, with a caution, without a fit."""
    asked = settings.projection
    fits = _load_fits(job, settings, force)
    if not fits:
        return None
    layout = starts.best_state(fits[asked.run])
    last_year = int(layout.years[-1])
    year = year or last_year + 1
    if fault := _wrong_end(job.trace, fits[asked.run], settings, year):
        job.cautions.append(job.not_projected(f": {fault}"))
        return None
    asked, risk_year = suit_defaults(asked, layout, job.notes)
    if asked.choice and asked.choice.year != year:
        job.cautions.append(
            f"[projection.choice] is for {asked.choice.year}, so it sets no limit for {year}."
        )
        asked = asked.model_copy(update={"choice": None})
    for fit in fits.values():
        starts.require_alike(fits[asked.run], fit, risk_year)
    runs = {name: _read_run(job, fit, settings, year, force) for name, fit in fits.items()}
    years = year - 1 - last_year + asked.years
    draws = draw(asked.seed, asked.simulations, years, len(layout.areas))
    recent = recent_catch(job.trace, last_year + 1, job.species)
    return Footing(asked, year, risk_year, runs, recent, draws)


def _load_fits(job: Job, settings: Settings, force: bool) -> dict[str, StoredFit]:
    runs, known = runs_named(settings.projection), settings.assessment.models()[job.species]
    for run in runs:
        if run not in known:
            hint = suggest(run, known) or f" The settings have: {', '.join(known)}."
            raise SettingsError(
                f"[projection] names a {job.species} run {run!r}; there is none.{hint}"
            )
    try:
        if fetch_rows(job.con, _FITTED, [job.species, runs[0]]):
            return {run: load_fit(job.con, settings, job.species, run, force) for run in runs}
    finally:
        # Afterwards, since loading refits what another version made; and also if it refused.
        for run in runs:
            depend_on_fit(job.trace, job.species, run)
    lack = f", as there is no fit {job.species}/{runs[0]}."
    job.cautions.append(
        job.not_projected(f"{lack} `agulhas fit` makes one, or says what data it lacks.")
    )
    return {}


def _estimates(trace: Trace, fit: StoredFit, settings: Settings) -> list[Row]:
    model = starts.problem_of(fit).model
    name, month = next(iter(model.surveys)), settings.project.first_month
    return survey_rows(trace, model, name, month, species=fit.species)


def _wrong_end(trace: Trace, fit: StoredFit, settings: Settings, year: int) -> str | None:
    """Advice must use every survey before its year, and none after."""
    last_year = fit.problem.last_year
    known = [row["year"] for row in _estimates(trace, fit, settings) if row["year"] < year]
    if last_year == year - 1 or max(known, default=year) <= last_year < year:
        return None
    wanted = max(known, default=year - 1)
    month = settings.project.first_month
    start = f"{MONTHS[month - 1]} {wanted + (month == 1)}"
    return (
        f"advice for {year} must start from {start}, but the fit {fit.name} ends in "
        f"{last_year}. Set [projection] run to one whose last_year is {wanted}."
    )


def _read_run(job: Job, fit: StoredFit, settings: Settings, year: int, force: bool) -> Run:
    asked = settings.projection
    if not fit.mode.converged:
        job.note_forced(f"fit {fit.name}", fit.mode.verdict)
    estimates = _estimates(job.trace, fit, settings)
    return Run(
        fit,
        last_survey(starts.problem_of(fit), fit.mode.values, asked.ceiling, estimates),
        *read_unsurveyed(job.trace, fit, year, asked.recruit_years),
        _load_posterior(job, fit, force) if asked.start == "posterior" else None,
    )


def _load_posterior(job: Job, fit: StoredFit, force: bool) -> np.ndarray:
    job.trace.result("posterior", fit.name)
    posterior = load_draws(job.con, fit, force)
    (verdict,) = job.trace.rows(
        """SELECT converged, verdict, draws, min_ess FROM assessment.convergence
        WHERE run = $run AND species = $species""",
        fit.key,
    )
    if not verdict["converged"]:
        job.note_forced(f"posterior of {fit.name}", verdict["verdict"])
    return posterior
