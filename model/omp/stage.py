"""Applies the rule to the survey estimates in the database, and stores its working."""

import calendar
from dataclasses import asdict, dataclass

from duckdb import DuckDBPyConnection as Connection

from ...store.errors import ModelError
from ...store.progress import notice, warn
from ...store.results import advice as tables
from ...store.settings import Settings
from ...store.settings.advice import AdviceSettings, RuleSet
from ...store.tables import Row, delete_rows
from ...store.trace import Trace, forget
from . import rule as omp
from .rule import NO_LIMIT, Limit
from .simulated_range import check_surveys, clear_checks

_TAC = {"sardine": omp.sardine_tac, "anchovy": omp.anchovy_tac}
_UNCONSTRAINED = {"sardine": omp.unconstrained_sardine_t, "anchovy": omp.unconstrained_anchovy_t}
_NAMES = {
    ("sardine", "tac"): ("directed", "Directed sardine TAC"),
    ("anchovy", "tac"): ("initial", "Initial normal-season anchovy TAC"),
    ("sardine", "tab"): ("initial", "Initial normal-season sardine TAB"),
}
_CURVE_POINTS = 240

# An estimate without a vintage counts as known at any time, and as older than any dated one.
_ESTIMATES = """
    SELECT species, year, biomass_t, vintage FROM survey.estimate_vintage
    WHERE survey = $survey AND area = 'all' AND species IN ('sardine', 'anchovy')
        AND coalesce(vintage <= $vintage::INTEGER, true) AND coalesce(year < $year::INTEGER, true)
    QUALIFY row_number() OVER (PARTITION BY species ORDER BY year DESC, vintage DESC NULLS LAST) = 1
"""
_LAST_TAC = "SELECT tonnes FROM input.tac_history WHERE species = ? AND year = ? AND season = ?"
_ANY_RECORD = "SELECT year FROM survey.estimate UNION ALL SELECT year FROM catch.tonnes LIMIT 1"
_HELD = "SELECT species FROM survey.estimate_vintage UNION SELECT species FROM input.tac_history"


@dataclass(frozen=True)
class _Advice:
    """One year's application of one rule set."""

    trace: Trace
    settings: AdviceSettings
    year: int
    rule_name: str
    most_unsurveyed_years: int

    @property
    def rule(self) -> RuleSet:
        return self.settings.rules[self.rule_name]


def apply_rule(con: Connection, settings: Settings) -> None:
    """Replace the stored advice with this year's, as far as the data allow."""
    for table in tables.TABLES:
        delete_rows(con, table.name, {})
    clear_checks(con)
    forget(con, "advice", "rule")
    asked = settings.advice
    trace = Trace(con, "advice", "rule")
    trace.settings("advice")
    known = {"survey": asked.survey, "vintage": asked.vintage, "year": asked.year}
    latest = {row["species"]: row for row in trace.rows(_ESTIMATES, known)}
    on_record = {species for (species,) in con.execute(_HELD).fetchall()}
    held = [species for species in _TAC if species in on_record]
    if not latest:
        # A project of other fish is not told of the rule, unless it asks for advice.
        if held or asked.year is not None or not con.execute(_ANY_RECORD).fetchall():
            _lacking(asked, _no_estimate(asked, " or ".join(held or _TAC)))
        return
    year = asked.year or max(row["year"] for row in latest.values()) + 1
    rule_name = asked.rule or asked.rule_in_force(year)
    if rule_name is None:
        _lacking(asked, f"no rule set whose first_year is {year} or earlier")
        return
    advice = _Advice(trace, asked, year, rule_name, settings.projection.most_unsurveyed_years)
    sardine, anchovy = (
        _advise_on(advice, species, latest.get(species)) if species in held else NO_LIMIT
        for species in _TAC
    )
    if "sardine" in latest:
        tab = omp.sardine_tab(latest["sardine"]["biomass_t"], sardine, anchovy, advice.rule)
        _store_limit(advice, "sardine", "tab", tab)
    trace.record()


def recorded_tac_t(trace: Trace, advice: AdviceSettings, species: str, year: int) -> float | None:
    """The TAC of a year, in the season that the rule reads."""
    rows = trace.rows(_LAST_TAC, [species, year, getattr(advice, f"{species}_season")])
    return rows[0]["tonnes"] if rows else None


def _no_estimate(settings: AdviceSettings, species: str) -> str:
    month = settings.survey.capitalize()
    survey = month if month in calendar.month_name[1:] else settings.survey
    return f"no {survey} survey estimate of {species}"


def _lacking(settings: AdviceSettings, what: str) -> None:
    """Advice that was asked for by year must be given or refused; otherwise a warning will do."""
    pinned = f" (estimates are pinned to vintage {settings.vintage})" if settings.vintage else ""
    if settings.year is not None:
        raise ModelError(f"There can be no advice for {settings.year}: there is {what}{pinned}.")
    warn(f"Advice is lacking, as there is {what}{pinned}.")


def _advise_on(advice: _Advice, species: str, estimate: Row | None) -> Limit:
    settings, last_year = advice.settings, advice.year - 1
    if estimate is None:
        notice(f"No advice on {species}: there is {_no_estimate(settings, 'it')}.")
        return NO_LIMIT
    biomass_t, season = estimate["biomass_t"], getattr(settings, f"{species}_season")
    is_surveyed, grounds = estimate["year"] == last_year, getattr(settings, species)
    reasons = omp.exceptional_reasons(
        species, biomass_t if is_surveyed else None, advice.rule, grounds
    )
    reasons += check_surveys(advice.trace, settings, advice.rule_name, species, advice.year)
    if not is_surveyed:
        lack = f"{_no_estimate(settings, species)} for {last_year}"
        if fault := _why_not_missed(advice, species, estimate["year"]):
            _lacking(settings, f"{lack}{fault}")
            return NO_LIMIT
        reasons.insert(0, f"There is {lack}; the last is that of {estimate['year']}.")
    last_tac_t = recorded_tac_t(advice.trace, settings, species, last_year)
    if reasons:
        limit = NO_LIMIT
    elif last_tac_t is not None:
        limit = _TAC[species](biomass_t, last_tac_t, advice.rule)
    else:
        _lacking(settings, f"no row in tac_history for {species}, {last_year}, season {season}")
        return NO_LIMIT
    key = {"year": advice.year, "species": species}
    used = {"survey_year": estimate["year"], "biomass_t": biomass_t, "vintage": estimate["vintage"]}
    used |= {"rule": advice.rule_name, "last_tac_t": last_tac_t, "last_tac_season": season}
    outcome = {"branch": limit.branch, "bound_by": limit.bound_by, "tac_t": limit.tonnes}
    advice.trace.write(tables.RULE_INPUT, key, used)
    advice.trace.write(tables.RULE_OUTCOME, key, outcome)
    advice.trace.write(tables.EXCEPTIONAL, key, {"reason": reasons})
    if reasons:
        warn(f"Exceptional Circumstances: the rule gives no {species} TAC. {' '.join(reasons)}")
    if last_tac_t is not None and is_surveyed:
        advice.trace.write_rows(
            tables.RULE_CURVE, key, _curve(species, biomass_t, last_tac_t, advice.rule)
        )
    _store_limit(advice, species, "tac", limit)
    return limit


def _why_not_missed(advice: _Advice, species: str, survey_year: int) -> str | None:
    """What shows that last year's survey is lacking by a slip, and was not simply missed."""
    if advice.trace.rows(
        """SELECT DISTINCT year FROM survey.estimate
        WHERE survey = ? AND species = ? AND area = 'all' AND year BETWEEN ? AND ?""",
        [advice.settings.survey, species, survey_year + 1, advice.year - 1],
    ):
        return ", though a later vintage has a newer one"
    advice.trace.settings("projection.most_unsurveyed_years")
    if advice.year - 1 - survey_year > advice.most_unsurveyed_years:
        return f", and the last, of {survey_year}, is older than most_unsurveyed_years allows"
    return None


def _store_limit(advice: _Advice, species: str, kind: str, limit: Limit) -> None:
    if limit.tonnes is None:
        return
    key = {"year": advice.year, "species": species, "kind": kind}
    name, description = _NAMES[species, kind]
    row = {"name": name, "description": description, "tonnes": limit.tonnes}
    advice.trace.write(tables.CATCH_LIMIT, key, row | {"basis": advice.rule_name})
    steps = ({"position": n, **asdict(step)} for n, step in enumerate(limit.steps, start=1))
    advice.trace.write_rows(tables.RULE_STEP, key, steps)


def _curve(species: str, biomass_t: float, last_tac_t: float, rule: RuleSet) -> list[Row]:
    """The rule over a range that holds this year's estimate, with its corners exact."""
    if species == "sardine":
        corners_t = [rule.sardine_exceptional_t, rule.sardine_buffer_t]
    else:
        corners_t = [rule.anchovy_exceptional_t or 0, rule.anchovy_mean_biomass_t]
    top_t = max(2.5 * corners_t[1], 1.5 * biomass_t)
    grid_t = {top_t * n / _CURVE_POINTS for n in range(_CURVE_POINTS + 1)}
    return [
        {
            "biomass_t": float(point_t),
            "unconstrained_t": _UNCONSTRAINED[species](point_t, rule),
            "tac_t": _TAC[species](point_t, last_tac_t, rule).tonnes,
        }
        for point_t in sorted({*grid_t, *corners_t, biomass_t})
    ]
