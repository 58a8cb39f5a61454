"""The projection part of `advise`: decides whether to project, and runs the cases."""

from dataclasses import replace

import numpy as np
from duckdb import DuckDBPyConnection as Connection

from ...store.errors import LimitsWithheld, ModelError, SettingsError
from ...store.ledger import remembered
from ...store.progress import notice, track, warn
from ...store.results import projection as tables
from ...store.settings import Settings
from ...store.settings.projection import BASELINE, NO_CATCH, Scenario, Split
from ...store.tables import Row, delete_rows, fetch_rows
from ...store.trace import Trace, forget
from ..blas import one_blas_thread
from . import ceiling, starts, storage, survey
from .cases import Case, build_cases
from .catches import RECENT_YEARS, splits_to_solve, suggested
from .comparison import store_comparison
from .draws import Draws
from .footing import Footing, Job, Run, read_footing
from .further import FURTHER, KIND, StockTrace, stored_names
from .history import store_history
from .limits import choose_limits, judge_choice, limit_rows
from .stock import TONNES_PER_KT, Start
from .subjects import (
    depend_on_first_stock,
    depend_on_settings,
    further_settings,
    leading_stock,
    settings_for,
)

__all__ = ["RECENT_YEARS", "choose_limits", "compare_with_posterior", "project_stock"]

IDENTITY = (KIND, "sardine")


@one_blas_thread()
def project_stock(con: Connection, settings: Settings, force: bool = False) -> None:
    """Project sardine if the rule gives no TAC, and any illustration; else clear old results.

    A stale fit is never used, nor one that did not converge unless forced. The reason is then
    stored for page one and, unless this is only an illustration, raised as `LimitsWithheld`.
    """
    _project_further_stocks(con, settings, force)
    species = leading_stock(con, settings)
    settings = settings_for(con, settings, species)
    asked = settings.projection
    purpose = "illustration" if asked.illustration else "advice"
    job = Job(con, Trace(con, KIND, species), purpose, species)
    exceptional = job.trace.rows(
        "SELECT DISTINCT year FROM advice.exceptional WHERE species = 'sardine'"
    )
    year = exceptional[0]["year"] if exceptional else None
    if year is None and not asked.illustration:
        _clear(con)
        return
    depend_on_settings(job.trace)
    if species != "sardine":
        depend_on_first_stock(job.trace)
    try:
        footing = read_footing(job, settings, None if asked.illustration else year, force)
        if not (footing and job.trace.is_stored() and fetch_rows(con, "FROM advice.projection")):
            _clear(con)
            if footing:
                _project(job, footing)
            _record(job, year, asked.seed)
    except ModelError as fault:
        _clear(con)
        footing, job.cautions, job.notes = None, [job.not_projected(f". {fault}")], []
        _record(job, year, asked.seed)
        if not asked.illustration:
            raise LimitsWithheld(job.cautions[0]) from fault
    if footing:
        judge_choice(job.trace, con, footing.asked, force)
        store_comparison(con, footing)
    for row in fetch_rows(con, "FROM advice.projection_note ORDER BY position"):
        (warn if row["is_caution"] else notice)(row["note"])


@one_blas_thread()
def compare_with_posterior(con: Connection, settings: Settings) -> None:
    """Set a posterior that has just been drawn beside a projection that is still current."""
    for run in fetch_rows(
        con,
        """SELECT year, purpose, name FROM advice.projection, meta.result
        WHERE kind = ? AND name = coalesce(species, 'sardine') AND NOT stale
            AND fit_year IS NOT NULL""",
        [KIND],
    ):
        job = Job(con, Trace(con, KIND, run["name"]), run["purpose"], run["name"])
        own = settings_for(con, settings, job.species)
        if footing := read_footing(job, own, run["year"], force=True):
            store_comparison(con, footing)


def _project_further_stocks(con: Connection, settings: Settings, force: bool) -> None:
    """Those of `[projection.stocks]`. Whatever stops one is only noted, so no limit waits on it."""
    asked = settings.projection.stocks
    for name in stored_names(con):
        if name.startswith(FURTHER) and name.removeprefix(FURTHER) not in asked:
            StockTrace(con, name.removeprefix(FURTHER)).clear()
    for species in asked:
        trace = StockTrace(con, species)
        job = Job(con, trace, "illustration", species)
        depend_on_settings(trace, species)
        try:
            footing = read_footing(job, further_settings(settings, species), None, force)
            if not (footing and trace.is_stored()):
                trace.clear()
                if footing:
                    _project(job, footing)
                _record(job, None, asked[species].seed)
        except (ModelError, SettingsError) as fault:
            trace.clear()
            job.cautions, job.notes = [job.not_projected(f". {fault}")], []
            _record(job, None, asked[species].seed)
        trace.tell()


def _clear(con: Connection) -> None:
    for table in tables.TABLES:
        delete_rows(con, table.name, {})
    for name in stored_names(con):
        if not name.startswith(FURTHER):
            forget(con, KIND, name)


def _record(job: Job, exceptional_year: int | None, seed: int) -> None:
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
    job.trace.record(seed)


def _project(job: Job, footing: Footing) -> None:
    asked, trace = footing.asked, job.trace
    drawn, held = {}, {}
    for name, run in track(footing.runs.items(), "Drawing starting points"):
        best = run.carried(starts.from_best_fit(run.fit, footing.draws))
        drawn[name] = run.carried(_start(job, footing, run))
        held[name] = ceiling.held_to_survey(best, run.survey, footing.draws)
        rows = survey.compare(run.survey, drawn[name], best.layout.survey_biomass_t, asked.ceiling)
        trace.write_rows(tables.SURVEY, {"run": name}, rows)
        told = job.cautions if name == asked.run else job.notes
        told += survey.cautions(name, run.survey, rows, starts.problem_of(run.fit))
        store_history(trace, name, best, asked)
    cases = list(build_cases(asked, drawn, footing.draws, footing.risk_year, job.notes))
    _run_cases(trace, footing, cases, held)
    trace.write_rows(tables.UNSURVEYED, {}, footing.baseline.unsurveyed_rows)
    trace.write_rows(tables.LIMIT, {}, limit_rows(asked))
    layout = drawn[asked.run].layout
    row = asked.model_dump(include={"start", "simulations", "seed", "target", "maximum_share"})
    row |= {"year": footing.year, "fit_year": int(layout.years[-1]), "species": job.species}
    row |= {"purpose": job.purpose, "forced": job.forced, "risk_year": footing.risk_year}
    row |= {"key_statistic": asked.statistic, "key_percentile": float(asked.percentile)}
    row |= {"key_area": layout.areas[0], "spawning_share": layout.south_spawning_share}
    row["percentiles"] = sorted(map(float, {*asked.percentiles, asked.percentile}))
    trace.write_rows(tables.PROJECTION, {}, [row])


def _start(job: Job, footing: Footing, run: Run) -> Start:
    if run.posterior is not None:
        return starts.from_posterior(run.fit, run.posterior, footing.draws)
    if footing.asked.start == "profile":
        return starts.from_profile(job.trace, run.fit, footing.draws, job.cautions)
    return starts.from_best_fit(run.fit, footing.draws)


def _solved(case: Case, held: Start, footing: Footing, splits: dict[str, Split]) -> list[list[Row]]:
    """A case's largest catches and ceilings. They outlast an edit of the scenarios."""
    bare = replace(
        case, assumed=case.assumed.model_copy(update={"scenarios": None, "choice": None})
    )
    step = f"solutions of {footing.baseline.fit.species} {case.key}"
    return list(remembered(step, _solve, bare, held, footing.draws, splits))


def _solve(case: Case, held: Start, draws: Draws, splits: dict[str, Split]) -> list[list[Row]]:
    return [list(storage.solve(case, splits)), list(ceiling.ceilings(case, held, draws, splits))]


def _run_cases(trace: Trace, footing: Footing, cases: list[Case], held: dict[str, Start]) -> None:
    asked, draws = footing.asked, footing.draws
    splits = splits_to_solve(asked, footing.recent)
    solved = [_solved(c, held[c.assumed.run], footing, splits) for c in track(cases, "Solving")]
    solutions, ceilings = zip(*solved, strict=True)
    for table, by_case in ((tables.SOLUTION, solutions), (tables.COMPONENT_CEILING, ceilings)):
        trace.write_rows(table, {}, (row for rows in by_case for row in rows))
    answers_t = {
        "ceiling": {name: ceiling.least_t(ceilings[0], name) for name in splits},
        "largest": {row["split"]: row["total_t"] for row in solutions[0]},
    }
    suggestions = suggested(answers_t, splits, footing.recent)
    scenarios = {NO_CATCH: Scenario(), **(asked.scenarios or suggestions)}
    storage.store_plan(trace, asked, cases, scenarios, splits)
    storage.store_spread(trace, cases[0], draws)
    for case in track(cases, "Projecting"):
        storage.store_first_year(trace, case, scenarios)
        if case.sensitivity == BASELINE:
            storage.store_paths(trace, case, scenarios, draws)
    # Far enough to show where each split meets the target and the ceiling, or else every scenario.
    found_t = [t for by_split in answers_t.values() for t in by_split.values() if np.isfinite(t)]
    most_t = 2 * max(found_t, default=0.0)
    most_t = most_t or 1.1 * max(scenario.total_t for scenario in scenarios.values())
    spawning_t = float(np.median(cases[0].stock.start_spawning.sum(axis=1))) * TONNES_PER_KT
    storage.store_tradeoff(trace, cases[0], splits, most_t or spawning_t / 2)
