"""The opening of the record: which series it holds, and for which years."""

from typing import Any

from ..blocks import Column, Table
from ..findings import findings_sql
from ..source import Source
from ..text import year_ranges
from .survey.layout import survey_label

_SERIES = """
    SELECT series, survey, replace(species, '_', ' ') AS species,
        list(DISTINCT year ORDER BY year) AS years,
        string_agg(DISTINCT source, ' and ' ORDER BY source) AS source
    FROM (
        SELECT 1 AS place, 'Catch, monthly tonnes' AS series, NULL AS survey, species, year, source
        FROM catch.tonnes
        UNION ALL SELECT 2, 'Catch at age', NULL, species, year, source FROM (
            SELECT species, year, source FROM catch.at_age
            UNION SELECT species, year, source FROM survey.catch_age_proportion
        )
        UNION ALL SELECT 3, 'Catch at length', NULL, species, year, source
        FROM (
            SELECT species, year, source FROM catch.quarterly_length
            UNION SELECT species, year, source FROM catch.length_proportion
        )
        UNION ALL SELECT 4, 'Survey biomass', survey, species, year, source FROM survey.estimate
        UNION ALL SELECT 5, 'Recruit numbers', NULL, species, year, source FROM survey.recruits
        UNION ALL SELECT 6, 'Survey lengths', survey, species, year, source FROM survey.length
        UNION ALL SELECT 7, 'Survey ages', NULL, species, year, source FROM survey.at_age
        WHERE proportion IS NOT NULL OR weight_basis = 'key'
        UNION ALL SELECT 7, 'Survey ages', sampled_from, species, year, 'derived'
        FROM survey.key_estimate WHERE sampled_from NOT IN ('november', 'catch')
    )
    GROUP BY place, series, survey, species ORDER BY place, survey, species
"""


def context(db: Source) -> dict[str, Any]:
    """The series on record, and the number of findings that a reader should look at."""
    series = [row | {"years": year_ranges(row["years"])} for row in db.rows(_SERIES)]
    for row in series:
        if row["survey"]:
            row["series"] += f" ({survey_label(row['survey'])})"
    columns = [
        Column("series", "Series"),
        Column("species", "Species"),
        Column("source", "Source"),
        Column("years", "Years"),
    ]
    caption = "The series on record: supplied ready-made, or derived here from raw records."
    (counts,) = db.rows(
        f"""SELECT count(*) - count(reason) AS warnings, count(reason) AS accepted
        FROM {findings_sql(db)} WHERE severity = 'warning'"""
    )
    return {
        "table": Table("series", caption, columns, series) if series else None,
        **counts,
        "is_derived": any("derived" in row["source"] for row in series),
    }
