"""The start of each recruit survey, and the juveniles landed before it."""

from typing import Any

from ....store.tables import Row
from ...blocks import Column, Table
from ...source import Source, column, grouped
from ...text import listed, month_name, percent
from .shared import heading, source_note

_TIMING = """
SELECT year, format('{} {}', day(start_date), strftime(start_date, '%b')) AS start,
    months_after_1_may
FROM survey.timing"""
_LANDED = """
SELECT species, area, year, numbers_billion, mean_weight_g, source, (
    SELECT cutoff_cm FROM catch.cutoff AS cutoff JOIN survey.timing AS timing
        ON cutoff.year = year(start_date) AND cutoff.month = month(start_date)
    WHERE cutoff.species = landed.species AND timing.year = landed.year
) AS cutoff_cm
FROM catch.before_survey AS landed ORDER BY species, area DESC, year"""
_SKIPPERS = """
SELECT species, year, month, skipper_month_t, skipper_before_survey_t,
    skipper_before_survey_t / skipper_month_t AS share,
    (SELECT fsum(tonnes) FROM catch.tonnes AS landed
        WHERE (landed.species, landed.year, landed.month)
            = (skippers.species, skippers.year, skippers.month)) AS landed_t,
    (SELECT '1–' || (day(start_date) - 1) FROM survey.timing
        WHERE year(start_date) = skippers.year AND month(start_date) = skippers.month) AS days
FROM input.skipper_part_month AS skippers ORDER BY species, year, month"""
_STARTS = """
SELECT rule.name AS species, coalesce(before_survey_from_month, first_month) AS month
FROM setting.catch_species AS rule, setting.project
WHERE rule.name IN (SELECT species FROM catch.before_survey) ORDER BY 1"""
_PART_MONTHS = """
SELECT bool_or(source = 'derived') AS raised,
    bool_or(source = 'supplied' AND from_skippers) AS by_skippers,
    bool_or(source = 'supplied' AND NOT from_skippers) AS by_days
FROM catch.model_length AS fish JOIN catch.survey_window AS period
    ON fish.species = period.species AND make_date(fish.year, fish.month, 1) = survey_month"""


def context(db: Source) -> dict[str, Any] | None:
    """The table of surveys and catches, and that of the skippers' shares."""
    timing = db.rows(_TIMING)
    if not (table := _table(timing, db.rows(_LANDED))):
        return None
    return {
        "table": table,
        "is_timed": bool(timing),
        "part_months": db.row(_PART_MONTHS),
        "skippers": _skippers(db.rows(_SKIPPERS)),
        "starts": db.rows(_STARTS),
    }


def _table(timing: list[Row], landed: list[Row]) -> Table | None:
    if not (timing or landed):
        return None
    years = {row["year"]: row for row in timing}
    columns = [
        Column("year", "Year"),
        Column("start", "Start", 0, "Survey"),
        Column("months_after_1_may", "t", 3, "Survey"),
    ]
    for species, rows in grouped(landed, "species").items():
        group = heading(species)
        columns.append(Column(f"{species} cutoff", "Cut-off (cm)", 1, group))
        for area, parts in grouped(rows, "area").items():
            key, pooled = f"{species} {area}", area == "all"
            label = "Billions" if pooled else f"{heading(area)} (billions)"
            columns.append(Column(key, label, 6 if pooled else 4, group))
            if pooled and any(column(parts, "mean_weight_g")):
                columns.append(Column(f"{key} weight", "Weight (g)", 3, group))
            for part in parts:
                years.setdefault(part["year"], {"year": part["year"]}).update(
                    {
                        f"{species} cutoff": part["cutoff_cm"],
                        key: part["numbers_billion"],
                        f"{key} weight": part["mean_weight_g"],
                    }
                )
    contents = ["The start of each recruit survey", "its time t in months after 1 May"]
    contents += ["the catch's cut-off in that month", "the juveniles landed before it"]
    if not (timing and landed):
        contents = contents[:2] if timing else ["The juveniles landed before each recruit survey"]
    return Table(
        "catch-before-survey",
        f"{listed(contents)}.",
        [c for c in columns if any(row.get(c.key) is not None for row in years.values())],
        [years[year] for year in sorted(years)],
        source_note(landed),
    )


def _skippers(rows: list[Row]) -> Table | None:
    if not rows:
        return None
    return Table(
        "catch-skippers",
        "The skippers' estimates that divide the month of a survey.",
        [
            Column("species", "Species"),
            Column("month", "Month"),
            Column("days", "Days"),
            Column("landed_t", "Landed in the month (t)", 0),
            Column("skipper_month_t", "Month (t)", 0, "Skippers' estimate"),
            Column("skipper_before_survey_t", "Those days (t)", 0, "Skippers' estimate"),
            Column("share", "Share", format=lambda share: percent(share, 1)),
        ],
        [
            row
            | {"species": heading(row["species"])}
            | {"month": f"{month_name(row['month'])} {row['year']}"}
            for row in rows
        ],
    )
