"""Biomass series with their intervals, and the strata of the latest survey."""

from typing import Any

from ....store.tables import Row
from ...blocks import Column, Figure, Table
from ...figures import finish
from ...source import Source, column, grouped
from ...text import words
from .layout import (
    AREA_ORDER,
    INTERVAL_FACTOR,
    area_label,
    cell_key,
    series_panels,
    side_by_side,
    stock_label,
    survey_label,
    years_by_source,
)
from .method import acoustic_method

SERIES_PER_TABLE = 6


def context(db: Source) -> dict[str, Any]:
    """The section always appears, if only to say that there are no surveys."""
    # The recruit survey's own section gives its index; its totals with adults are not one.
    rows = db.rows(
        f"""SELECT survey, species, area, year, biomass_t, cv, source,
            biomass_t / 1000 AS estimate,
            estimate / {INTERVAL_FACTOR} AS lower, estimate * {INTERVAL_FACTOR} AS upper
        FROM survey.estimate AS e WHERE NOT (survey = 'recruit' AND source = 'derived')
        ORDER BY survey <> 'november', survey, species, {AREA_ORDER}, year"""
    )
    series = grouped(rows, "survey", "species", "area")
    names = list(series)
    return {
        **acoustic_method(db),
        "has_biomass": bool(db.value("SELECT count(*) FROM survey.estimate")),
        "years_by_survey": {
            survey_label(survey): years_by_source(each)
            for survey, each in grouped(rows, "survey").items()
        },
        "tables": [
            _series_table({name: series[name] for name in names[at : at + SERIES_PER_TABLE]}, at)
            for at in range(0, len(names), SERIES_PER_TABLE)
        ],
        "figure": _series_figure(series) if series else None,
        "revised": db.rows(
            """SELECT species, area, survey, year, old.vintage, old.biomass_t,
                latest.biomass_t AS current_t
            FROM survey.estimate AS latest
            JOIN survey.estimate_vintage AS old USING (survey, year, species, area)
            WHERE old.biomass_t <> latest.biomass_t ORDER BY ALL"""
        ),
        "strata": _strata_table(db),
    }


def _series_table(series: dict[tuple[str, str, str], list[Row]], position: int) -> Table:
    columns = [Column("year", "Year")]
    first = next(iter(series))[0]
    for survey, species, area in series:
        group = stock_label(species, area)
        if survey != first:
            group += f" ({survey_label(survey)})"
        columns += [
            Column(cell_key("biomass_t", survey, species, area), "Biomass", 0, group),
            Column(cell_key("cv", survey, species, area), "CV", 3, group),
        ]
    rows = (row for each in series.values() for row in each)
    return Table(
        f"survey-biomass-{position}",
        f"Survey biomass (t) and its CV, from the {survey_label(first)} survey"
        + (" unless another is named." if any(name[0] != first for name in series) else "."),
        columns,
        side_by_side(rows, ("survey", "species", "area"), ("biomass_t", "cv")),
    )


def _series_figure(series: dict[tuple[str, str, str], list[Row]]) -> Figure:
    titled = {
        f"{stock_label(species, area)}: {survey_label(survey)}": rows
        for (survey, species, area), rows in series.items()
    }
    return finish(
        series_panels(titled, "Thousand t"),
        "survey-biomass-series",
        "Survey biomass with lognormal 95% intervals."
        + " An estimate whose CV is unknown has no bar."
        * any(row["cv"] is None for rows in series.values() for row in rows),
        "Biomass estimates and their intervals by year, one panel for each series.",
    )


def _strata_table(db: Source) -> Table | None:
    latest = db.row("SELECT survey, year FROM survey.stratum ORDER BY year DESC, survey LIMIT 1")
    if latest is None:
        return None
    rows = db.rows(
        f"""WITH strata AS (FROM survey.stratum WHERE survey = $survey AND year = $year)
        SELECT * FROM (
            SELECT species, stratum, area, area_nmi2, transects, distance_nmi, density_g_m2,
                biomass_t, cv, false AS summary
            FROM strata
            UNION ALL BY NAME
            SELECT species, 'Total' AS stratum, area, transects, biomass_t, cv, true AS summary
            FROM survey.acoustic_estimate
            WHERE survey = $survey AND year = $year AND area = 'all'
        ) ORDER BY species, summary, {AREA_ORDER}, stratum""",
        latest,
    )
    return Table(
        "survey-strata",
        f"The strata of the {survey_label(latest['survey'])} survey of {latest['year']}.",
        [
            Column("species", "Species"),
            Column("stratum", "Stratum"),
            Column("area", "Area"),
            Column("area_nmi2", "Surface (nmi²)", 0),
            Column("transects", "Transects", 0),
            Column("distance_nmi", "Track (nmi)", 0),
            Column("density_g_m2", "Density (g/m²)", 2),
            Column("biomass_t", "Biomass (t)", 0),
            Column("cv", "CV", 3),
        ],
        [row | {"species": words(row["species"]), "area": area_label(row["area"])} for row in rows],
        "A stratum with one transect, or with no fish, has no CV." * (None in column(rows, "cv")),
    )
