"""The `tune` stage: finds the trade-off point, checks it on fresh draws, and stores both."""

import math

from duckdb import DuckDBPyConnection as Connection

from ...store.errors import SettingsError
from ...store.progress import notice, track, warn
from ...store.results import evaluation as tables
from ...store.settings import Settings
from ...store.settings.evaluation import RuleChanges
from ...store.tables import Row, delete_rows
from ...store.trace import Trace
from ..blas import one_blas_thread
from ..omp.formulas import Constants
from .operating import Case, build_cases
from .performance import Performance, performance, risk_and_catch
from .risk import broken_unfished, limits_of, nearly_certain, too_few_simulations
from .simulate import on_all_cores, simulate
from .stage import IDENTITY as EVALUATION
from .stage import evaluate_rules, is_current, require_recruit_survey
from .study import Study
from .tuning import Point, Search, corner_of
from .world import SPECIES, Paths

IDENTITY = ("tuning", "rule")
# A one-sided test at 5%. The tuned risk and the fresh one each carry an error, hence the √2.
ALLOWED_ERRORS = 1.645 * math.sqrt(2)

_BINDS = {
    "sardine_risk": "The sardine risk limit binds.",
    "anchovy_risk": "The anchovy risk limit binds.",
    "both_risks": "Both risk limits bind.",
    "largest_beta": "No risk limit binds: β is the largest that was tried.",
}


@one_blas_thread()
def tune_rule(
    con: Connection, settings: Settings, force: bool = False, threads: int | None = None
) -> Row:
    """Replace the stored tuning, and return its row of `advice.tuning`.

    Limits that cannot be met are a finding, and are stored like any other.
    """
    asked, study = settings.evaluation, Study(con, Trace(con, *IDENTITY), settings, force)
    if faults := too_few_simulations(asked.risk, asked.simulations):
        raise SettingsError(" ".join(faults))
    if not is_current(con, *EVALUATION):
        notice("There is no current evaluation to set the tuning beside, so one is made first.")
        evaluate_rules(con, settings, force=force, threads=threads)
    study.trace.settings("evaluation.tuning")
    for table in tables.OF_TUNING:
        delete_rows(con, table.name, {})
    rule = study.constants(asked.tuning.rule, "tuning.rule")
    search, paths = _search(study, next(build_cases(study, asked.seed)), rule)
    row: Row = {"rule": study.rule_name, "settings": None}
    row["changes"] = (asked.tuning.rule or RuleChanges()).in_words or None
    row |= {f"{species}_limit": search.limits.get(species) for species in SPECIES}
    if broken := broken_unfished(search.limits, risk_and_catch(paths, search.thresholds)):
        row |= {"status": "no_catch_breaks_limit", "verdict": " ".join(broken)}
    elif certain := nearly_certain(search.limits):
        row |= {"status": "limit_nearly_certain", "verdict": " ".join(certain)}
    else:
        row |= _tune(study, search, threads)
    study.trace.write_rows(tables.TUNING, {}, [row])
    study.trace.record(asked.seed)
    if study.forced:
        warn("The tuning was forced: a fit or posterior behind it did not converge.")
    return row


def _search(study: Study, case: Case, rule: Constants) -> tuple[Search, Paths]:
    """The search in one operating model, and the paths there with no catch."""
    require_recruit_survey(case, rule)
    asked = study.settings.evaluation
    unfished = simulate(case.world, rule, fishes=False)
    limits = limits_of(asked.risk, risk_and_catch(unfished, case.thresholds))
    return Search(case.world, case.thresholds, rule, limits, asked.tuning.largest_beta), unfished


def _tune(study: Study, search: Search, threads: int | None) -> Row:
    curve = search.curve(study.settings.evaluation.tuning.alphas, threads)
    corner = corner_of(curve)
    rows = (
        {"anchovy_alpha": point.alpha, "sardine_beta": point.beta, **_figures(point.performance)}
        | {"bound_by": point.bound_by, "is_corner": point is corner}
        for point in curve
    )
    study.trace.write_rows(tables.TRADEOFF, {}, rows)
    if corner is None or corner.beta is None:
        return {"status": "limits_not_met", "verdict": _why_not(search, curve[0])}
    checks = _check(study, search.rule, corner.alpha, corner.beta, threads)
    study.trace.write_rows(tables.CHECK, {}, checks)
    verdict = " ".join(filter(None, _findings(search, curve, corner, checks)))
    return {"status": "tuned", "verdict": verdict, "settings": _as_settings(study, corner)}


def _figures(found: Performance) -> Row:
    names = {"catch_t": "mean_catch_t", "risk": "risk"}
    return {
        f"{s}_{column}": found[s, name].value for s in SPECIES for column, name in names.items()
    }


def _check(
    study: Study, rule: Constants, alpha: float, beta: float, threads: int | None
) -> list[Row]:
    """The chosen constants in every operating model, on draws that the search never met."""

    def check(case: Case) -> Row:
        search, unfished = _search(study, case, rule)
        found = performance(search.paths(alpha, beta), unfished, case.thresholds)
        retuned = search.point(alpha)
        row = {"operating_model": case.name, **_figures(found), "holds": True}
        for species in SPECIES:
            (risk, error), limit = found[species, "risk"], search.limits.get(species)
            if getattr(study.settings.evaluation.risk, f"{species}_increase"):
                error = found[species, "risk_increase"].standard_error
            row |= {f"{species}_risk_error": error, f"{species}_limit": limit}
            row["holds"] &= limit is None or risk <= limit + ALLOWED_ERRORS * error
        catch_t = retuned.performance["sardine", "mean_catch_t"].value
        has_beta = retuned.beta is not None
        return row | {
            "retuned_beta": retuned.beta,
            "retuned_catch_t": catch_t if has_beta else None,
        }

    cases = list(build_cases(study, study.settings.evaluation.seed + 1))
    return list(track(on_all_cores(check, cases, threads), "Checking", len(cases)))


def _findings(search: Search, curve: list[Point], corner: Point, checks: list[Row]) -> list[str]:
    fresh, failing = checks[0], sum(not row["holds"] for row in checks[1:])
    risks = " and ".join(
        f"the {species} risk is {fresh[f'{species}_risk']:.3f} ± "
        f"{fresh[f'{species}_risk_error']:.3f} against a limit of {fresh[f'{species}_limit']:.3f}"
        for species in search.limits
    )
    beyond = next((point for point in curve if point.alpha > corner.alpha), None)
    return [
        f"The trade-off point is α = {corner.alpha:g}, β = {corner.beta:g}.",
        _BINDS[corner.bound_by],
        "α is the largest that was tried." * (beyond is None),
        f"At α = {beyond.alpha:g} no β meets {_limits_in_words(beyond)}."
        if beyond and beyond.beta is None
        else "",
        "No limit is set on the anchovy risk." * ("anchovy" not in search.limits),
        f"On fresh draws {risks}, which {'holds' if fresh['holds'] else 'does NOT hold'} within "
        "Monte Carlo error.",
        f"A limit is broken in {failing} of the {len(checks) - 1} other operating models."
        * (len(checks) > 1),
    ]


def _limits_in_words(point: Point) -> str:
    if point.bound_by == "both_risks":
        return "both risk limits"
    return f"the {point.bound_by.replace('_', ' ')} limit"


def _why_not(search: Search, gentlest: Point) -> str:
    risks = " and ".join(
        f"the {species} risk is {gentlest.performance[species, 'risk'].value:.3f}, over its limit "
        f"of {search.limits[species]:.3f}"
        for species in search.broken(gentlest.performance)
    )
    return (
        f"No α and β meet the risk limits. Even at α = {gentlest.alpha:g} and β = 0, {risks}. The "
        "catch is then set by the rule’s floors, such as its minimum sardine TAC of "
        f"{search.rule.sardine_minimum_t:,.0f} t. [evaluation.tuning.rule] can lower them."
    )


def _as_settings(study: Study, corner: Point) -> str:
    """TOML that adds the tuned rule to the evaluation."""
    changes = (study.settings.evaluation.tuning.rule or RuleChanges()).model_dump(exclude_none=True)
    changes |= {"anchovy_alpha": corner.alpha, "sardine_beta": corner.beta}
    lines = (f"{key} = {str(value).lower()}" for key, value in changes.items())
    return "\n".join(["[evaluation.rules.tuned]", *lines])
