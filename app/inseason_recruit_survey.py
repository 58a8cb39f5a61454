"""The recruit survey as the in-season model's mid-year survey."""

from typing import Any

from duckdb import DuckDBPyConnection as Connection

from ..store.errors import UsageError
from ..store.tables import fetch_value

RECRUIT_SURVEY = "recruit"

# A supplied estimate is already of ages 1 and over, but one from raw records counts every fish.
# The adults have no CV of their own there, and take the whole survey's.
_ADULTS = f"""
    SELECT e.area, e.year,
        if(e.source = 'supplied', e.biomass_t, greatest(e.biomass_t - r.biomass_method1_t, 0)), e.cv
    FROM survey.estimate AS e LEFT JOIN survey.acoustic_recruits AS r USING (species, area, year)
    WHERE (e.survey, e.species, e.area, e.year) = ('{RECRUIT_SURVEY}', $species, $area, $year)
        AND (e.source = 'supplied' OR r.biomass_method1_t IS NOT NULL)
"""
# The month in which the survey began counts in proportion to its days.
_CATCH_BEFORE = """
    WITH months AS (
        SELECT tonnes, make_date(c.year, month, 1) AS first_day
        FROM catch.tonnes AS c JOIN catch.calendar USING (month)
        WHERE species = $species AND c.year + year_offset = $year
            AND fleet <> 'anchovy_bycatch' AND $area IN (area, 'all')
    )
    SELECT fsum(tonnes * least(greatest((start_date - first_day) / day(last_day(first_day)), 0), 1))
    FROM months, survey.timing WHERE year = $year AND start_date IS NOT NULL
"""


def adults_surveyed(con: Connection, which: dict[str, Any]) -> tuple[str, int, float, float]:
    """The area, year, biomass and CV of the fish aged 1 and over, for a species, area and year."""
    if not (rows := con.execute(_ADULTS, which).fetchall()):
        raise UsageError(
            f"The project has no {which['species']} aged 1 and over from the recruit survey of "
            f"{which['year']} ({which['area']}). Give their biomass in survey_biomass as the "
            f"survey {RECRUIT_SURVEY}, or give its raw records and its row of recruit_cutoffs."
        )
    return rows[0]


def catch_before_survey_t(con: Connection, which: dict[str, Any]) -> float | None:
    """Their catch before that survey began; None if it has no date."""
    return fetch_value(con, _CATCH_BEFORE, which)
