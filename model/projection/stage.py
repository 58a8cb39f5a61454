"""The projection part of `advise`: decides whether to project, and from what."""

import math
from dataclasses import dataclass, field

import numpy as np
from duckdb import DuckDBPyConnection as Connection

from ...store.errors import SettingsError, suggest
from ...store.progress import notice, track, warn
from ...store.results import projection as tables
from ...store.settings import Settings
from ...store.settings.projection import (
    BASELINE,
    CHOSEN_SPLIT,
    NO_CATCH,
    ProjectionSettings,
    Scenario,
    Split,
)
from ...store.tables import Row, delete_rows, fetch_rows
from ...store.trace import Trace, forget
from ..assess import StoredFit, depend_on_fit, load_fit
from ..blas import one_blas_thread
from ..posterior.draws import load_draws
from . import starts, storage
from .cases import Case, build_cases, runs_named, suit_defaults
from .draws import Draws, draw
from .limits import choose_limits, limit_rows
from .stock import TONNES_PER_KT, Start

__all__ = ["choose_limits", "project_stock"]

IDENTITY = ("projection", "sardine")
RECENT_YEARS = 3

_RECENT_CATCH = f"""
    SELECT
        coalesce(fsum(tonnes) FILTER (fleet <> 'anchovy_bycatch' AND area <> 'south'), 0) AS west_t,
        coalesce(fsum(tonnes) FILTER (fleet <> 'anchovy_bycatch' AND area = 'south'), 0) AS south_t,
        coalesce(fsum(tonnes) FILTER (fleet = 'anchovy_bycatch'), 0) AS bycatch_t
    FROM catch.annual
    WHERE species = 'sardine' AND year BETWEEN $year - {RECENT_YEARS} AND $year - 1
"""


@dataclass
class _Job:
    """One projection in the making, and what its reader must be told."""

    con: Connection
    trace: Trace
    purpose: str
    cautions: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    forced: bool = False


@one_blas_thread()
def project_stock(con: Connection, settings: Settings, force: bool = False) -> None:
    """Project sardine if the rule gives no TAC, or for an illustration; else clear old results.

    A stale fit is always refused, and one that did not converge unless forced.
    """
    asked = settings.projection
    job = _Job(con, Trace(con, *IDENTITY), "illustration" if asked.illustration else "advice")
    exceptional = job.trace.rows(
        "SELECT DISTINCT year FROM advice.exceptional WHERE species = 'sardine'"
    )
    year = exceptional[0]["year"] if exceptional else None
    if year is None and not asked.illustration:
        _clear(con)
        return
    job.trace.settings("projection")
    fits = _load_fits(job, settings, year, force)
    posteriors = _load_posteriors(job, fits, force) if asked.start == "posterior" else {}
    recent = _recent_catch(job.trace, fits[asked.run].problem.last_year + 1) if fits else Scenario()
    if not job.trace.is_stored():
        _clear(con)
        if fits:
            _project(job, asked, fits, posteriors, recent)
        _store_notes(job, year)
        job.trace.record(asked.seed)
    for row in fetch_rows(con, "FROM advice.projection_note ORDER BY position"):
        (warn if row["is_caution"] else notice)(row["note"])


def _clear(con: Connection) -> None:
    for table in tables.TABLES:
        delete_rows(con, table.name, {})
    forget(con, *IDENTITY)


def _load_fits(
    job: _Job, settings: Settings, year: int | None, force: bool
) -> dict[str, StoredFit]:
    """The fits by run; none, with a caution, if there is nothing to project this year from."""
    runs, known = runs_named(settings.projection), settings.assessment.models()["sardine"]
    for run in runs:
        if run not in known:
            hint = suggest(run, known) or f" The settings have: {', '.join(known)}."
            raise SettingsError(f"[projection] names a sardine run {run!r}; there is none.{hint}")
        depend_on_fit(job.trace, "sardine", run)
    stored = job.trace.rows(
        "SELECT last_year FROM assessment.run WHERE species = 'sardine' AND run = ?", runs[:1]
    )
    if not stored:
        job.cautions.append(
            f"Sardine was not projected, as there is no fit sardine/{runs[0]}. `agulhas fit` makes "
            "one, or says what data it lacks."
        )
        return {}
    fits = {run: load_fit(job.con, settings, "sardine", run, force) for run in runs}
    last_year = stored[0]["last_year"]
    if job.purpose == "advice" and year is not None and last_year != year - 1:
        job.cautions.append(
            f"Sardine was not projected: advice for {year} must start from November {year - 1}, "
            f"but the fit sardine/{runs[0]} ends in {last_year}. Set [projection] run to one "
            f"whose last_year is {year - 1}."
        )
        return {}
    for fit in fits.values():
        if not fit.mode.converged:
            _note_forced(job, f"fit {fit.name}", fit.mode.verdict)
    return fits


def _load_posteriors(job: _Job, fits: dict[str, StoredFit], force: bool) -> dict[str, np.ndarray]:
    posteriors = {}
    for run, fit in fits.items():
        posteriors[run] = load_draws(job.con, fit, force)
        job.trace.result("posterior", fit.name)
        (verdict,) = job.trace.rows(
            """SELECT converged, verdict, draws, min_ess FROM assessment.convergence
            WHERE run = $run AND species = $species""",
            fit.key,
        )
        if not verdict["converged"]:
            _note_forced(job, f"posterior of {fit.name}", verdict["verdict"])
    return posteriors


def _note_forced(job: _Job, what: str, verdict: str) -> None:
    job.forced = True
    job.cautions.append(f"The projections were forced: the {what} did not converge. {verdict}")


def _recent_catch(trace: Trace, year: int) -> Scenario:
    (totals,) = trace.rows(_RECENT_CATCH, {"year": year})
    return Scenario(**{part: tonnes / RECENT_YEARS for part, tonnes in totals.items()})


def _store_notes(job: _Job, exceptional_year: int | None) -> None:
    rows = [
        {"purpose": job.purpose, "is_caution": notes is job.cautions, "note": note}
        for notes in (job.cautions, job.notes)
        for note in dict.fromkeys(notes)
    ]
    if job.purpose == "illustration" and exceptional_year is not None:
        note = (
            f"The sardine projections are marked as an illustration, so they set no limit for "
            f"{exceptional_year}. Remove `illustration` from [projection] to advise from them."
        )
        rows.insert(0, {"purpose": "advice", "is_caution": True, "note": note})
    job.trace.write_rows(tables.NOTE, {}, (row | {"position": n} for n, row in enumerate(rows, 1)))


def _project(
    job: _Job,
    asked: ProjectionSettings,
    fits: dict[str, StoredFit],
    posteriors: dict[str, np.ndarray],
    recent: Scenario,
) -> None:
    layout = starts.best_state(fits[asked.run])
    year = int(layout.years[-1]) + 1
    asked, risk_year = suit_defaults(asked, layout, job.notes)
    if asked.choice and asked.choice.year != year:
        job.cautions.append(
            f"[projection.choice] is for {asked.choice.year}, so it sets no limit for {year}."
        )
        asked = asked.model_copy(update={"choice": None})
    for fit in fits.values():
        starts.require_alike(fits[asked.run], fit, risk_year)
    draws = draw(asked.seed, asked.simulations, asked.years, len(layout.areas))
    by_run = {
        run: _start(job, asked.start, fit, posteriors.get(run), draws)
        for run, fit in track(fits.items(), "Drawing starting points")
    }
    for run, start in by_run.items():
        job.cautions += starts.conflicts_with_survey(fits[run], start)
    cases = list(build_cases(asked, by_run, draws, risk_year, job.notes))
    _run_cases(job.trace, asked, cases, draws, recent)
    job.trace.write_rows(tables.LIMIT, {}, limit_rows(asked))
    row = asked.model_dump(include={"start", "simulations", "seed", "target", "maximum_share"})
    row |= {"year": year, "purpose": job.purpose, "forced": job.forced, "risk_year": risk_year}
    row |= {"key_statistic": asked.statistic, "key_percentile": float(asked.percentile)}
    row |= {"key_area": layout.areas[0], "spawning_share": layout.south_spawning_share}
    row["percentiles"] = sorted(map(float, {*asked.percentiles, asked.percentile}))
    job.trace.write_rows(tables.PROJECTION, {}, [row])


def _start(
    job: _Job, kind: str, fit: StoredFit, posterior: np.ndarray | None, draws: Draws
) -> Start:
    if posterior is not None:
        return starts.from_posterior(fit, posterior, draws)
    if kind == "profile":
        return starts.from_profile(job.trace, fit, draws, job.cautions)
    return starts.from_best_fit(fit, draws)


def _run_cases(
    trace: Trace, asked: ProjectionSettings, cases: list[Case], draws: Draws, recent: Scenario
) -> None:
    splits = _splits(asked, recent)
    solutions = [row for case in track(cases, "Solving") for row in storage.solve(case, splits)]
    solved = [row for row in solutions[: len(splits)] if row["status"] == "solved"]
    scenarios = {NO_CATCH: Scenario(), **(asked.scenarios or _suggested(solved, recent))}
    trace.write_rows(tables.SOLUTION, {}, solutions)
    storage.store_plan(trace, asked, cases, scenarios, splits)
    for case in track(cases, "Projecting"):
        storage.store_first_year(trace, case, scenarios)
        if case.sensitivity == BASELINE:
            storage.store_paths(trace, case, scenarios, draws)
    # Far enough to show where each split meets the target, or else every scenario.
    most_t = 2 * max((row["total_t"] for row in solved), default=0.0)
    most_t = most_t or 1.1 * max(scenario.total_t for scenario in scenarios.values())
    spawning_t = float(np.median(cases[0].stock.start_spawning.sum(axis=1))) * TONNES_PER_KT
    storage.store_tradeoff(trace, cases[0], splits, most_t or spawning_t / 2)


def _splits(asked: ProjectionSettings, recent: Scenario) -> dict[str, Split]:
    """The chosen scenario's, then those named; failing any named, that of the recent catch."""
    scenarios = {CHOSEN_SPLIT: asked.choice and asked.scenarios.get(asked.choice.scenario)}
    if not asked.splits:
        scenarios["recent"] = recent
    splits = {
        name: Split(west=each.west_t, south=each.south_t, bycatch=each.bycatch_t)
        for name, each in scenarios.items()
        if each and each.total_t
    }
    return splits | asked.splits or {"directed": Split(west=1)}


def _suggested(solved: list[Row], recent: Scenario) -> dict[str, Scenario]:
    """Scenarios to look at when the settings name none."""
    scenarios = {
        f"largest_{row['split']}": Scenario(
            **{part: math.floor(row[part]) for part in Scenario.model_fields}
        )
        for row in solved
    }
    return scenarios | ({"recent_catch": recent} if recent.total_t else {})
