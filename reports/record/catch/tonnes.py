"""Landed tonnage by month and by year."""

from typing import Any

from ....store.tables import Row
from ...blocks import Column, Figure, Table
from ...figures import amount_axis, finish, legend_above, panels, series_style, year_axis
from ...fishery import Fishery, fishery_of
from ...source import Source, column, grouped
from ...text import words
from .shared import AREAS, by_year, heading, is_divided, main_species, month_columns, source_note

_SERIES = """
WITH series AS (
    SELECT species, if(before_survey_by_area IS FALSE OR NOT $divided, 'all', area) AS area,
        fleet = 'anchovy_bycatch' AS with_anchovy, year, month, tonnes, source
    FROM catch.tonnes LEFT JOIN setting.catch_species ON species = name
    WHERE species IN $species::VARCHAR[]
)"""
_MONTHLY = f"""{_SERIES}
SELECT species, area, with_anchovy, year, month, fsum(tonnes) AS tonnes, min(source) AS source,
    fsum(fsum(tonnes)) OVER (PARTITION BY species, area, with_anchovy, year) AS year_t
FROM series GROUP BY species, area, with_anchovy, year, month
ORDER BY species, with_anchovy, area DESC, year, month"""
_ANNUAL = f"""{_SERIES}
SELECT species, area, with_anchovy, year, fsum(tonnes) / 1000 AS thousand_t
FROM series GROUP BY ALL ORDER BY species, with_anchovy, area DESC, year"""
_TOTALS = """
WITH years AS (SELECT species, year, fsum(tonnes) AS tonnes FROM catch.tonnes GROUP BY ALL)
SELECT species, fsum(tonnes) AS tonnes, min(year) AS first_year, max(year) AS last_year,
    max(tonnes) AS peak_t, arg_max(year, (tonnes, year)) AS peak_year
FROM years GROUP BY species ORDER BY species"""
_SPAN = """
SELECT min(make_date(year, month, 1)) AS first, max(make_date(year, month, 1)) AS last
FROM catch.tonnes"""
_DERIVED = """
SELECT list(DISTINCT fleet ORDER BY fleet) AS fleets, count(DISTINCT area) > 1 AS has_coasts,
    (SELECT count(longitude) > 0 FROM input.throw) AS has_longitudes
FROM catch.candidate_tonnes WHERE source = 'derived' HAVING count(*) > 0"""
_MOVED = """
SELECT count(*) FROM catch.candidate_tonnes, setting.catch
WHERE bycatch_counts_as_west AND species = juvenile_species AND fleet = 'anchovy_bycatch'
    AND area = 'south' AND chosen"""
_REGROUPED = "SELECT count(*) FROM catch.model_length WHERE fleet <> landed_fleet"
_LINES = (("west", False), ("south", False), ("all", False), ("west", True), ("all", True))


def context(db: Source) -> dict[str, Any]:
    """A table for each species, area and group of fleets, and a figure of the annual totals."""
    species = main_species(db, "catch.tonnes")
    fishery, shown = fishery_of(db), {"species": species, "divided": is_divided(db)}
    series = grouped(db.rows(_MONTHLY, shown), "species", "area", "with_anchovy")
    with_bycatch = {name for name, _, with_anchovy in series if with_anchovy}
    totals = db.rows(_TOTALS)
    span = db.rows(_SPAN)[0]
    several_years = bool(species) and span["first"].year < span["last"].year
    first_month = db.setting("project.first_month")
    return {
        "tables": [_table(rows, fishery, with_bycatch) for rows in series.values()],
        "figure": _figure(db.rows(_ANNUAL, shown), span, fishery) if several_years else None,
        "totals": [row for row in totals if row["species"] in species],
        "others": [row["species"] for row in totals if row["species"] not in species],
        "first_month": first_month,
        "last_month": (first_month - 2) % 12 + 1,
        "rules": db.row("FROM setting.catch"),
        "fishery": fishery,
        "derived": db.row(_DERIVED),
        "has_coasts": {"west", "south"} <= {area for _, area, _ in series},
        "is_regrouped": bool(db.value(_REGROUPED)),
        "is_moved": bool(db.value(_MOVED)),
    }


def _table(rows: list[Row], fishery: Fishery, with_bycatch: set[str]) -> Table:
    species, area, with_anchovy = (rows[0][key] for key in ("species", "area", "with_anchovy"))
    totals = {row["year"]: row["year_t"] for row in rows}
    fleets = "directed catch and other bycatch" if species in with_bycatch else "all fleets"
    if with_anchovy:
        fleets = fishery.fleet("anchovy_bycatch")
    return Table(
        f"catch-tonnes-{species}-{area}-{'bycatch' if with_anchovy else 'directed'}",
        f"Monthly tonnes of {words(species)}, by calendar year: {fleets}, {AREAS[area]}.",
        [Column("year", "Year"), *month_columns(range(1, 13), 0), Column("total", "Total", 0)],
        [row | {"total": totals[row["year"]]} for row in by_year(rows, "month", "tonnes")],
        source_note(rows),
    )


def _figure(rows: list[Row], span: Row, fishery: Fishery) -> Figure:
    species = grouped(rows, "species")
    canvas, all_axes = panels(1, len(species), 2.5)
    main = "Directed and other" if any(column(rows, "with_anchovy")) else "Catch"
    bycatch = fishery.fleet("anchovy_bycatch").capitalize()
    for axes, (name, parts) in zip(all_axes, species.items(), strict=True):
        for (area, with_anchovy), line in grouped(parts, "area", "with_anchovy").items():
            place = _LINES.index((area, with_anchovy)) if (area, with_anchovy) in _LINES else 5
            axes.plot(
                column(line, "year"),
                column(line, "thousand_t"),
                label=f"{bycatch if with_anchovy else main}, {AREAS[area]}",
                **series_style(place, marker=True),
            )
        axes.set(title=heading(name), xlim=(span["first"].year - 1, span["last"].year + 1))
        year_axis(axes)
        amount_axis(axes, "Thousand tonnes")
    legend_above(canvas)
    return finish(
        canvas,
        "catch-annual",
        f"Catch by calendar year, from {span['first']:%B %Y} to {span['last']:%B %Y}.",
        "Lines of annual catch for each species, by area and fleet.",
    )
