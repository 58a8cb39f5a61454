"""Revises the anchovy TAC and the sardine TAB once the year's recruit survey is in."""

import math
from dataclasses import asdict
from statistics import fmean

from duckdb import DuckDBPyConnection as Connection

from ...store.errors import ModelError
from ...store.progress import notice
from ...store.results import revision as tables
from ...store.settings import Settings
from ...store.settings.advice import Revision, RuleSet
from ...store.tables import Row, delete_rows
from ...store.trace import Trace, forget
from . import formulas
from .formulas import Constants
from .rule import Step

IDENTITY = ("advice", "revision")

_MASS_T = "coalesce(biomass_method1_t, biomass_method2_t, 1000 * numbers_billion * mean_weight_g)"
_INITIAL = """
    SELECT year, rule, biomass_t, tac_t,
        (SELECT value FROM advice.rule_step WHERE step = 'gamma') AS gamma
    FROM advice.rule_input JOIN advice.rule_outcome USING (year, species)
    WHERE species = 'anchovy' AND tac_t IS NOT NULL
"""
# As in the assessment, the index is that of the area surveyed most often. A year that lacks it
# keeps its row, so that it is refused and not taken for a year without a survey.
_RECRUITS = f"""
    WITH anchovy AS (
        SELECT *, {_MASS_T} AS t FROM survey.recruits WHERE species = 'anchovy'
    ),
    indexed AS (
        SELECT area FROM anchovy GROUP BY area
        ORDER BY count(numbers_billion) DESC, area = 'all' DESC, area DESC LIMIT 1
    )
    SELECT
        year,
        max(numbers_billion) FILTER (area IN (FROM indexed)) AS surveyed_billion,
        max(months_after_1_may) AS months_after_1_may,
        max(caught_billion) AS caught_billion,
        max(t) FILTER (area IN (FROM indexed)) AS surveyed_t
    FROM anchovy
    LEFT JOIN survey.timing USING (year)
    LEFT JOIN (
        SELECT year, fsum(numbers_billion) AS caught_billion FROM catch.before_survey
        WHERE species = 'anchovy' GROUP BY year
    ) USING (year)
    WHERE year BETWEEN ? AND ? GROUP BY year ORDER BY year
"""
_NEEDS = {
    "surveyed_billion": "number of anchovy recruits for the usual area (recruit_survey)",
    "months_after_1_may": "start date (recruit_survey_dates)",
    "caught_billion": "anchovy catch before it (catch_before_survey; enter 0 if there was none)",
}
# The anchovy index and the fishery lie west of Cape Infanta, so the south's sardine do not count.
_SARDINE_RECRUITS = f"""
    SELECT {_MASS_T} AS t
    FROM survey.recruits WHERE species = 'sardine' AND area <> 'south' AND year = ?
"""
# Bycatch is known to be nil only where the month has other sardine and that fleet is recorded.
_MAY_CATCH = """
    SELECT
        fsum(tonnes) FILTER (species = 'anchovy') AS anchovy_t,
        fsum(if(fleet = 'anchovy_bycatch', tonnes, 0)) FILTER (
            species = 'sardine' AND 'anchovy_bycatch' IN (SELECT fleet FROM catch.tonnes)
        ) AS sardine_t
    FROM catch.tonnes WHERE year = ? AND month = 5
"""


def revise_limits(con: Connection, settings: Settings) -> None:
    """Replace the stored revision, after the rule has been applied; clear it if there is none."""
    for table in tables.TABLES:
        delete_rows(con, table.name, {})
    forget(con, *IDENTITY)
    revision = settings.advice.revision
    if not revision.enabled:
        return
    trace = Trace(con, *IDENTITY)
    trace.settings("advice")
    trace.result("advice", "rule")
    if not (initial := next(iter(trace.rows(_INITIAL)), None)):
        notice("No revision: the rule gave no initial anchovy TAC to revise.")
    elif not (surveys := _recruitments(trace, revision, initial["year"], initial["year"])):
        notice(f"No revision yet: the anchovy recruit survey of {initial['year']} is not in.")
    else:
        _revise(trace, revision, settings.advice.rules[initial["rule"]], initial, surveys[0])
    trace.record()


def revising_constants(trace: Trace, rule: RuleSet, revision: Revision) -> Constants:
    """The constants of a rule that has the revision."""
    if revision.juvenile_mortality is None:
        raise ModelError("A rule with a revision needs [advice.revision] juvenile_mortality.")
    mean_billion = revision.mean_recruits_billion or fmean(
        row["recruits_billion"] for row in _past_recruitments(trace, revision)
    )
    return formulas.constants_of(
        rule,
        juvenile_mortality=revision.juvenile_mortality,
        mean_recruits_billion=mean_billion,
        maximum_increase_t=revision.maximum_increase_t,
    )


def _recruitments(trace: Trace, revision: Revision, first: int, last: int) -> list[Row]:
    """Each recruit survey of a period, with the recruitment that it implies."""
    rows = trace.rows(_RECRUITS, [first, last])
    for row in rows:
        if lacking := [what for name, what in _NEEDS.items() if row[name] is None]:
            raise ModelError(
                f"The revision cannot use the recruit survey of {row['year']}: it has no "
                f"{' and no '.join(lacking)}."
            )
        row["recruits_billion"] = formulas.recruits_in_november(
            row["surveyed_billion"],
            row["caught_billion"],
            row["months_after_1_may"],
            revision.juvenile_mortality or 0.0,
        )
    return rows


def _past_recruitments(trace: Trace, revision: Revision) -> list[Row]:
    """The recruitments behind the mean; none if the settings give the mean itself."""
    if revision.mean_recruits_billion:
        return []
    first, last = revision.mean_years
    rows = _recruitments(trace, revision, first, last)
    if missing := sorted(set(range(first, last + 1)) - {row["year"] for row in rows}):
        raise ModelError(
            f"The revision's mean recruitment is over {first}-{last}, but there is no anchovy "
            f"recruit survey of {', '.join(map(str, missing))}. Supply it, or set mean_years or "
            "mean_recruits_billion under [advice.revision]."
        )
    if not any(row["recruits_billion"] for row in rows):
        raise ModelError(f"The revision's mean recruitment over {first}-{last} is zero.")
    return rows


def _revise(trace: Trace, revision: Revision, rule: RuleSet, initial: Row, survey: Row) -> None:
    constants = revising_constants(trace, rule, revision)
    by_year = {row["year"]: row for row in [*_past_recruitments(trace, revision), survey]}
    names = [column.name for column in tables.REVISION_RECRUITS.columns]
    rows = ({name: row[name] for name in names} for row in by_year.values())
    trace.write_rows(tables.REVISION_RECRUITS, {}, rows)
    tac_t = _revise_tac(trace, constants, initial, survey["recruits_billion"])
    if initial["gamma"] is None:
        notice("No revised sardine TAB: the rule gave no initial one.")
    else:
        _revise_tab(trace, constants, initial, survey, tac_t)


def _revise_tac(trace: Trace, rule: Constants, initial: Row, recruits_billion: float) -> float:
    initial_t = initial["tac_t"]
    start_t, cap_t, tac_t = formulas.revised_anchovy_tac(
        recruits_billion, initial["biomass_t"], initial_t, rule
    )
    bound_by = "initial" if start_t < initial_t else "none"
    if start_t > cap_t:
        bound_by = "maximum_increase" if cap_t < rule.anchovy_maximum_t else "maximum"
    steps = [
        Step("recruits", recruits_billion, "Recruitment, taken back to November", "billion"),
        Step("mean_recruits", rule.mean_recruits_billion, "Its historical mean", "billion"),
        Step("unconstrained", start_t, "Revised TAC before constraints"),
        Step("floor", initial_t, "Initial TAC"),
        Step("cap", cap_t, "Maximum TAC, or less after any maximum increase"),
        Step("limit", tac_t, "Revised TAC"),
    ]
    key = {"year": initial["year"], "species": "anchovy", "kind": "tac"}
    _store(trace, key, steps, initial_t, bound_by)
    return tac_t


def _revise_tab(trace: Trace, rule: Constants, initial: Row, survey: Row, tac_t: float) -> None:
    year, gamma, initial_t = initial["year"], initial["gamma"], initial["tac_t"]
    sardine = next(iter(trace.rows(_SARDINE_RECRUITS, [year])), {})
    (may,) = trace.rows(_MAY_CATCH, [year])
    in_survey = _ratio(sardine.get("t"), survey["surveyed_t"])
    in_may = _ratio(may["sardine_t"], may["anchovy_t"])
    if math.isnan(ratio := formulas.juvenile_ratio(in_survey, in_may)):
        raise ModelError(
            f"The revised sardine TAB needs the ratio of juvenile sardine to anchovy in {year}: "
            "give the recruit biomass of both species (recruit_survey), or both catches of May."
        )
    tab_t = formulas.revised_sardine_tab_t(gamma, ratio, initial_t, tac_t, rule)
    steps = [
        Step("survey_ratio", in_survey, "Sardine over anchovy recruits in the survey", "ratio"),
        Step("may_ratio", in_may, "Sardine bycatch over the anchovy catch in May", "ratio"),
        Step("ratio", ratio, "r: the mean of those that are known", "ratio"),
        Step("gamma", gamma, "γ, as in the initial TAB", "ratio"),
        Step("increase", tac_t - initial_t, "Increase in the anchovy TAC"),
        Step("with_round_herring", rule.round_herring_tab_t, "Bycatch with round herring"),
        Step("limit", tab_t, "Revised TAB"),
    ]
    key = {"year": year, "species": "sardine", "kind": "tab"}
    _store(trace, key, steps, formulas.sardine_tab_t(gamma, initial_t, rule), "none")


def _ratio(sardine_t: float | None, anchovy_t: float | None) -> float:
    return sardine_t / anchovy_t if sardine_t is not None and anchovy_t else math.nan


def _store(trace: Trace, key: Row, steps: list[Step], initial_t: float, bound_by: str) -> None:
    limit = {"tonnes": steps[-1].value, "initial_t": initial_t, "bound_by": bound_by}
    trace.write(tables.REVISED_LIMIT, key, limit)
    rows = ({"position": n, **asdict(step)} for n, step in enumerate(steps, start=1))
    trace.write_rows(tables.REVISION_STEP, key, rows)
