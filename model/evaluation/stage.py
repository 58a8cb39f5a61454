"""The `evaluate` stage: every rule, and no catch, in every operating model."""

from collections.abc import Mapping

import numpy as np
from duckdb import DuckDBPyConnection as Connection

from ...store.errors import ModelError, SettingsError, UsageError
from ...store.progress import notice, track, warn
from ...store.results import evaluation as tables
from ...store.settings import Settings
from ...store.settings.evaluation import BASE, NO_CATCH
from ...store.tables import Row, delete_rows, fetch_value
from ...store.trace import Trace, forget
from ..blas import one_blas_thread
from ..jobs.local import usable_cores
from ..omp.formulas import Constants
from ..omp.simulated_range import keep_range
from . import notes
from .operating import Case, build_cases
from .performance import risk_and_catch
from .risk import broken_unfished, limits_of, nearly_certain, too_few_simulations
from .simulate import OwnRule, on_all_cores, simulate, simulate_own
from .storage import Summary, simulated_surveys, store_summary, summarise
from .study import Study
from .world import SPECIES, Paths

IDENTITY = ("evaluation", "rules")
# No command can repeat a user's functions, so their results have a record of their own.
OWN_RULES = ("own_rules", "python")
_STORED_RULES = "SELECT rule, is_function FROM advice.evaluated_rule ORDER BY position"


@one_blas_thread()
def evaluate_rules(
    con: Connection,
    settings: Settings,
    own_rules: Mapping[str, OwnRule] | None = None,
    force: bool = False,
    renew_range: bool = False,
    threads: int | None = None,
) -> None:
    """Replace the stored evaluation.

    Results of functions passed earlier stay if none are passed now and nothing else has changed.
    """
    study, own_trace = Study(con, Trace(con, *IDENTITY), settings, force), Trace(con, *OWN_RULES)
    study.trace.settings("evaluation.rules")
    study.trace.order_under("evaluation.rules")
    rules = _rules(study, own_rules or {})
    _clear(con, own_rules)
    threads = threads or usable_cores()
    models: list[Row] = []
    said: list[tuple[str, str]] = []
    cases = build_cases(study, settings.evaluation.seed)
    for case in track(cases, "Simulating", len(settings.evaluation.models())):
        unfished = simulate(case.world, rules[study.rule_name], fishes=False, threads=threads)
        _run_rules(study, case, rules, unfished, threads)
        for name, own in (own_rules or {}).items():
            paths = simulate_own(case.world, own, name, rules[study.rule_name], study.start_year)
            store_summary(own_trace, name, case.name, summarise(case, paths, unfished))
        if case.name == BASE:
            base = case
            said += [("limit", text) for text in _store_risks(study, case, unfished)]
        row = {"operating_model": case.name, "description": case.model.description}
        models.append(row | {"fallback": notes.fallback_in_words(case.model)})
        said += _doubts(study, case)
    study.trace.write_rows(tables.MODEL, {}, _numbered(models))
    _store_account(study, base, said)
    study.trace.record(settings.evaluation.seed)
    if own_rules:
        _record_own_rules(own_trace, own_rules, len(rules) + 2)
    _keep_range(study, base, rules[study.rule_name], renew_range)


def _rules(study: Study, own_rules: Mapping[str, OwnRule]) -> dict[str, Constants]:
    """The rule in force, then those of the settings."""
    named, in_force = study.settings.evaluation.rules, study.rule_name
    if in_force in (*named, NO_CATCH):
        raise SettingsError(f"evaluation.rules.{in_force}: that name is the rule in force's.")
    for name, own in own_rules.items():
        if not (isinstance(name, str) and callable(own)):
            raise UsageError(f"Rules are given as {{name: function}}; found {name!r}: {own!r}.")
        if name in (in_force, NO_CATCH, *named):
            raise UsageError(f"Another rule is called {name!r}; give your function a new name.")
    return {in_force: study.constants()} | {
        name: study.constants(changes, f"rules.{name}") for name, changes in named.items()
    }


def require_recruit_survey(case: Case, rule: Constants) -> None:
    """A revision reads the anchovy recruit survey, so the fit must say how it errs."""
    if rule.revises and case.anchovy.recruit is None:
        raise ModelError(
            f"A rule with a revision cannot be simulated: {case.anchovy.fit.name} fits no recruit "
            "survey."
        )


def _clear(con: Connection, own_rules: Mapping[str, OwnRule] | None) -> None:
    """Remove what is stored, but for current results of functions where none are passed."""
    keeps_own = own_rules is None and is_current(con, *OWN_RULES)
    if not keeps_own:
        forget(con, *OWN_RULES)
    for table in tables.OF_EVALUATION:
        delete_rows(con, table.name, {})
    for rule, is_function in con.execute(_STORED_RULES).fetchall():
        if is_function and keeps_own:
            continue
        if is_function and rule not in (own_rules or {}):
            notice(f"Removed the results of the Python rule {rule}; pass it again to renew them.")
        for table in tables.BY_RULE:
            delete_rows(con, table.name, {"rule": rule})


def is_current(con: Connection, kind: str, name: str) -> bool:
    """Whether a result is stored, and not stale."""
    query = "SELECT NOT stale FROM meta.result WHERE kind = ? AND name = ?"
    return bool(fetch_value(con, query, [kind, name]))


def _run_rules(
    study: Study,
    case: Case,
    rules: dict[str, Constants],
    unfished: Paths,
    threads: int,
) -> None:
    def run(name: str) -> Summary:
        if name == NO_CATCH:
            return summarise(case, unfished, unfished)
        require_recruit_survey(case, rules[name])
        # Threads beyond one for each rule share out its simulations.
        paths = simulate(case.world, rules[name], threads=max(threads // len(rules), 1))
        return summarise(case, paths, unfished)

    names = [NO_CATCH, *rules]
    for name, summary in zip(names, on_all_cores(run, names, threads), strict=True):
        store_summary(study.trace, name, case.name, summary)


def _store_risks(study: Study, base: Case, paths: Paths) -> list[str]:
    """The thresholds and limits. Returns a sentence on each limit that no rule can be held to."""
    asked, unfished = study.settings.evaluation, risk_and_catch(paths, base.thresholds)
    risk, limits = asked.risk, limits_of(asked.risk, unfished)
    faults = broken_unfished(limits, unfished) + nearly_certain(limits)
    study.cautions += too_few_simulations(risk, asked.simulations)
    sardine_years, anchovy_years = ("{}-{}".format(*getattr(risk, f"{s}_years")) for s in SPECIES)
    described = [
        ("sardine", "risk", f"its mean biomass of {sardine_years}"),
        (
            "anchovy",
            "risk",
            f"{100 * risk.anchovy_share:g}% of its mean biomass of {anchovy_years}",
        ),
        ("sardine", "west_risk", f"its effective spawning biomass of {risk.west_year}"),
    ]
    rows = [
        {"species": species, "statistic": statistic, "description": description}
        | {"threshold_t": float(np.median(levels_t))}
        | {"risk_limit": limits.get(species) if statistic == "risk" else None}
        | {"increase": getattr(risk, f"{species}_increase") if statistic == "risk" else None}
        for (species, statistic, description), levels_t in zip(
            described, base.thresholds, strict=True
        )
        if levels_t is not None
    ]
    study.trace.write_rows(tables.THRESHOLD, {}, rows)
    return faults


def _doubts(study: Study, case: Case) -> list[tuple[str, str]]:
    """Caution about the base model, and return notes on whatever else another one lacks."""
    doubts = [text for text in notes.cautions_on(case) if text not in study.cautions]
    if case.name == BASE:
        study.cautions += doubts
        return []
    is_own = case.name in study.settings.evaluation.operating_models
    topic = "caution" if is_own else "Other models"
    return [(topic, f"Operating model {case.name}: {text}") for text in doubts]


def _store_account(study: Study, base: Case, said: list[tuple[str, str]]) -> None:
    """What was run, on what assumptions and with what cautions; `said` has further topics."""
    asked, trace = study.settings.evaluation, study.trace
    row = asked.model_dump(include={"years", "simulations", "seed"})
    row |= {f"{species}_start": study.base_source(species).start for species in SPECIES}
    row |= {"rule": study.rule_name, "start_year": study.start_year, "forced": study.forced}
    trace.write_rows(tables.EVALUATION, {}, [row])
    revised = ", with its revision" * study.settings.advice.revision.enabled
    described = {NO_CATCH: "no catch", study.rule_name: f"the rule in force{revised}"}
    described |= {
        name: changes.in_words or "as the rule in force" for name, changes in asked.rules.items()
    }
    for position, (name, description) in enumerate(described.items(), start=1):
        row = {"position": position, "description": description, "is_function": False}
        trace.write(tables.RULE, {"rule": name}, row)
    cautions = [("caution", text) for text in dict.fromkeys(study.cautions)]
    said = [*cautions, *notes.assumptions_of(study, base), *said]
    for text in study.left_out:
        said.append(("Other models", text))
        notice(text)
    trace.write_rows(tables.NOTE, {}, _numbered([{"topic": t, "note": n} for t, n in said]))
    notice(
        f"{asked.simulations:,} simulations of {study.start_year + 1}-"
        f"{study.start_year + asked.years}, from {notes.start_in_words(study)}."
    )
    for topic, text in said:
        if topic in tables.WARNING_TOPICS:
            warn(text)


def _record_own_rules(trace: Trace, own_rules: Mapping[str, OwnRule], first_position: int) -> None:
    for position, (name, own) in enumerate(own_rules.items(), start=first_position):
        description = f"the Python function {getattr(own, '__name__', type(own).__name__)}"
        row = {"position": position, "description": description, "is_function": True}
        trace.write(tables.RULE, {"rule": name}, row)
    trace.result(*IDENTITY)
    trace.record()


def _keep_range(study: Study, base: Case, rule: Constants, renew: bool) -> None:
    if study.forced:
        notice("No range of surveys is kept from simulations that were forced.")
        return
    asked = study.settings.evaluation
    source = {"rule": study.rule_name, "simulations": asked.simulations, "seed": asked.seed}
    source |= {"start_year": study.start_year, "last_year": study.start_year + asked.years}
    source["start"] = notes.start_in_words(study)
    surveys = simulated_surveys(study.con, base, simulate(base.world, rule))
    keep_range(study.con, study.settings.advice, source, surveys, renew)


def _numbered(rows: list[Row]) -> list[Row]:
    return [row | {"position": position} for position, row in enumerate(rows, start=1)]
