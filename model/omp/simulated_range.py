"""Keeps the surveys that were simulated under a rule, and sets the real ones against them."""

import json
from collections.abc import Mapping

import numpy as np
from duckdb import DuckDBPyConnection as Connection

from ...store.progress import notice, warn
from ...store.results import simulated_range as tables
from ...store.settings.advice import AdviceSettings
from ...store.tables import Row, delete_rows, fetch_rows, fetch_value, insert_columns
from ...store.trace import Trace

_LOWER_HALF = (0, 0.5, 1, 2.5, 5, 10, 15, 20, 30, 40)
PERCENTILES = np.array([*_LOWER_HALF, 50, *(100 - each for each in reversed(_LOWER_HALF))], float)

# Only ranges that a real survey can meet are read, so keeping a new one leaves the advice current.
_SOURCE = "FROM advice.simulated_range_source WHERE rule = ? AND start_year < ?"
_COMPARED = """
    WITH observed AS (
        (
            SELECT 'november' AS survey, species, area, year, biomass_t AS observed
            FROM survey.estimate_vintage
            WHERE survey = $survey AND year < $year AND coalesce(vintage <= $vintage::INTEGER, true)
            QUALIFY row_number() OVER (
                PARTITION BY species, area, year ORDER BY vintage DESC NULLS LAST
            ) = 1
        )
        UNION ALL
        SELECT 'recruit', species, area, year, numbers_billion FROM survey.recruits
        WHERE year <= $year AND numbers_billion IS NOT NULL
    )
    SELECT survey, area, year, observed,
        list(percentile ORDER BY percentile) AS percentiles,
        list(value ORDER BY percentile) AS simulated
    FROM advice.simulated_range JOIN observed USING (survey, species, area, year)
    WHERE rule = $rule AND species = $species GROUP BY ALL ORDER BY survey, year, area
"""


def keep_range(
    con: Connection,
    asked: AdviceSettings,
    source: Row,
    surveys: Mapping[tuple[str, str, str], np.ndarray],
    renew: bool,
) -> None:
    """Keep the percentiles of surveys[survey, species, area][simulation, year].

    A range that is already kept stays, unless renewed, once the data have moved on from its start.
    One simulated afresh each year would follow the stock down, and no survey could fall below it.
    """
    key = {"rule": source["rule"]}
    kept = fetch_rows(con, "FROM advice.simulated_range_source WHERE rule = $rule", key)
    if kept and not renew and not _is_untried(con, kept[0], source, asked.survey):
        notice(
            f"The range of surveys simulated for {key['rule']} from November "
            f"{kept[0]['start_year']} is kept. `agulhas evaluate --renew-range` replaces it."
        )
        return
    for table in (tables.RANGE, tables.RANGE_SOURCE):
        delete_rows(con, table.name, key)
    constants = asked.rules[source["rule"]].model_dump_json(exclude={"first_year"})
    insert_columns(con, tables.RANGE_SOURCE, source | {"constants": constants})
    for (survey, species, area), simulated in surveys.items():
        values = np.percentile(simulated, PERCENTILES, axis=0)
        level, year = np.indices(values.shape).reshape(2, -1)
        columns = {"survey": survey, "species": species, "area": area, "value": values.ravel()}
        columns |= {"year": source["start_year"] + 1 + year, "percentile": PERCENTILES[level]}
        insert_columns(con, tables.RANGE, key | columns)
    replaced = f", in place of that from November {kept[0]['start_year']}" if kept else ""
    notice(
        f"Kept the range of surveys simulated for {key['rule']}, {source['start_year'] + 1}-"
        f"{source['last_year']}{replaced}. `agulhas advise` sets each new survey against it."
    )


def _is_untried(con: Connection, kept: Row, source: Row, survey: str) -> bool:
    """Whether a range has the new one's start, and no November survey has come since."""
    latest = fetch_value(con, "SELECT max(year) FROM survey.estimate WHERE survey = ?", [survey])
    return bool(kept["start_year"] == source["start_year"] >= latest)


def clear_checks(con: Connection) -> None:
    """Forget how the surveys compared, and nothing of the range itself."""
    for table in (tables.SURVEY_CHECK, tables.RANGE_CAUTION):
        delete_rows(con, table.name, {})


def check_surveys(
    trace: Trace, asked: AdviceSettings, rule: str, species: str, year: int
) -> list[str]:
    """Compare a species' surveys up to the advice for `year`, and store how they fall.

    Returns the grounds for Exceptional Circumstances that they give, if any.
    """
    known = {"survey": asked.survey, "vintage": asked.vintage, "year": year}
    key = {"rule": rule, "species": species}
    share = asked.simulated_range.probability
    checks = [_placed(row, share) for row in trace.rows(_COMPARED, known | key)]
    trace.write_rows(tables.SURVEY_CHECK, key, checks)
    sources = trace.rows(_SOURCE, [rule, year - 1])
    cautions = [text for source in sources for text in _doubts(source, asked, species, year)]
    grounds = {"below": ["below"], "outside": ["below", "above"], "never": []}
    reasons: list[str] = []
    for check in checks:
        is_new = check["year"] == year - (check["survey"] == "november")
        if is_new and check["verdict"] != "within":
            is_read = (check["survey"], check["area"]) == ("november", "all")
            decides = is_read and check["verdict"] in grounds[asked.simulated_range.exceptional]
            (reasons if decides else cautions).append(_in_words(check, species, rule, share))
    trace.write(tables.RANGE_CAUTION, {"species": species}, {"caution": cautions})
    for caution in cautions:
        warn(caution)
    return reasons


def _placed(row: Row, share: float) -> Row:
    levels, simulated, observed = row["percentiles"], row["simulated"], row["observed"]
    lower, upper = np.interp([50 - 50 * share, 50 + 50 * share], levels, simulated).tolist()
    return {name: row[name] for name in ("survey", "area", "year", "observed")} | {
        "percentile": float(np.interp(observed, simulated, levels)),
        "lower": lower,
        "upper": upper,
        "verdict": "below" if observed < lower else "above" if observed > upper else "within",
    }


def _doubts(source: Row, asked: AdviceSettings, species: str, year: int) -> list[str]:
    """Ways in which a kept range no longer speaks for the rule."""
    rule, remedy = source["rule"], "`agulhas evaluate --renew-range` simulates it anew."
    then, now = json.loads(source["constants"]), asked.rules[rule].model_dump()
    doubts = []
    if changed := [name for name, value in then.items() if now[name] != value]:
        doubts.append(
            f"The range of {species} surveys for {rule} was simulated with another "
            f"{' and '.join(changed)}. {remedy}"
        )
    if year - 1 > source["last_year"]:
        doubts.append(
            f"The range of {species} surveys simulated for {rule} ends in {source['last_year']}, "
            f"so that of {year - 1} is not checked. {remedy}"
        )
    return doubts


def _in_words(check: Row, species: str, rule: str, share: float) -> str:
    is_biomass = check["survey"] == "november"
    what, form = ("survey", "{:,.0f} t") if is_biomass else ("recruit survey", "{:,.2f} billion")
    area = "" if check["area"] == "all" else f" ({check['area']})"
    observed, lower, upper = (form.format(check[name]) for name in ("observed", "lower", "upper"))
    return (
        f"The {species} {what} estimate{area} of {observed} is {check['verdict']} the range of "
        f"{lower} to {upper} that held {share:.0%} of the surveys simulated for {check['year']} "
        f"when {rule} was tested."
    )
