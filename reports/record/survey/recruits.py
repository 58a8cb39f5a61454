"""The recruit index, and its two biomass methods side by side."""

from typing import Any

from ....store.tables import Row
from ...blocks import Column, Figure, Table
from ...figures import GREY, finish, legend_above, panels, series_style, year_axis
from ...fishery import fishery_of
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
    years_by_source,
)

_COLUMNS = {
    "method1_kt": ("Method 1 (thousand t)", 3),
    "method2_kt": ("Method 2 (thousand t)", 3),
    "cv": ("CV", 3),
    "mean_weight_g": ("Weight (g)", 3),
    "numbers_billion": ("Numbers (billions)", 3),
}


def context(db: Source) -> dict[str, Any] | None:
    """Nothing without a recruit survey."""
    rows = db.rows(
        f"""SELECT species, area, year, cv, mean_weight_g, numbers_billion, source,
            biomass_method1_t / 1000 AS method1_kt, biomass_method2_t / 1000 AS method2_kt,
            nullif(biomass_method1_t, 0) / nullif(biomass_method2_t, 0) AS ratio,
            numbers_billion AS estimate,
            estimate / {INTERVAL_FACTOR} AS lower, estimate * {INTERVAL_FACTOR} AS upper
        FROM survey.recruits ORDER BY species, {AREA_ORDER}, year"""
    )
    if not rows:
        return None
    series = {stock_label(*key): each for key, each in grouped(rows, "species", "area").items()}
    return {
        "years": years_by_source(rows),
        "boundary": fishery_of(db).recruit_area_boundary,
        "has_areas": any(row["area"] != "all" for row in rows),
        "share": db.setting("survey.recruit_share"),
        "index_areas": db.rows(
            """SELECT species, recruit_index_area AS area FROM survey.species
            SEMI JOIN (FROM survey.recruits WHERE area = 'all') USING (species)
            WHERE area IS NOT NULL ORDER BY species"""
        ),
        "tables": [_table(species, each) for species, each in grouped(rows, "species").items()],
        "index": finish(
            series_panels(series, "Billions"),
            "survey-recruit-series",
            "Recruit numbers, with lognormal 95% intervals.",
            "Recruit numbers and their intervals by year, one panel for each species and area.",
        ),
        "methods": _methods_figure(series),
        "agreement": db.row(
            """SELECT median(gap) AS median, max(gap) AS largest,
                arg_max({species: species, area: area, year: year}, (gap, year)) AS at
            FROM (
                SELECT *, abs(biomass_method1_t / biomass_method2_t - 1) AS gap
                FROM survey.recruits WHERE biomass_method1_t > 0 AND biomass_method2_t > 0
            ) HAVING count(*) > 0"""
        ),
        "shares": db.rows(
            """SELECT species, median(ratio) AS median, max(ratio) AS largest
            FROM (
                SELECT species, recruits_by_backscatter_t / nullif(recruits_by_mass_t, 0) AS ratio
                FROM survey.acoustic_recruits
            ) WHERE ratio IS NOT NULL GROUP BY species ORDER BY species"""
        ),
    }


def _table(species: str, rows: list[Row]) -> Table:
    columns = [
        Column(cell_key(key, area), heading, decimals, area_label(area).capitalize())
        for area in grouped(rows, "area")
        for key, (heading, decimals) in _COLUMNS.items()
        if any(row[key] is not None for row in rows)
    ]
    return Table(
        f"survey-recruits-{species}",
        f"Recruits of {words(species)} in the recruit survey.",
        [Column("year", "Year"), *columns],
        side_by_side(rows, ("area",), list(_COLUMNS)),
    )


def _methods_figure(series: dict[str, list[Row]]) -> Figure | None:
    compared = {name: [row for row in rows if row["ratio"]] for name, rows in series.items()}
    if not any(compared.values()):
        return None
    canvas, (axes,) = panels(height_in=2.2)
    axes.axhline(1, color=GREY, linewidth=0.6, linestyle="-")
    for index, (name, rows) in enumerate(compared.items()):
        style = series_style(index, marker=True)
        style["linestyle"] = "none"
        axes.plot(column(rows, "year"), column(rows, "ratio"), label=name, **style)
    low, high = axes.get_ylim()
    axes.set_ylim(min(low, 0.95), max(high, 1.05))  # Rounding error should not look like a gap.
    axes.set_ylabel("Method 1 / Method 2")
    year_axis(axes)
    legend_above(canvas)
    return finish(
        canvas,
        "survey-recruit-methods",
        "Recruit biomass by Method 1 as a multiple of that by Method 2, where neither is zero.",
        "The ratio of the two recruit biomass methods by year.",
    )
