"""How the stock was carried through years with no survey, and the uncertainty that they add."""

from ....store.tables import Row
from ... import figures
from ...blocks import Column, Figure, Table
from ...source import Source, column, grouped
from ...text import listed
from .common import Context, area_name, catch_columns, label, section, thousands


@section
def context(db: Source, run: Row) -> Context:
    """None where the last survey was held."""
    rows = db.rows(
        "SELECT *, west_t + south_t AS directed_t FROM advice.projection_unsurveyed ORDER BY year"
    )
    if not rows:
        return None
    columns = [
        Column("year", "Year", format=str),
        *catch_columns(run),
        Column("assumed_t", "Of which assumed", format=thousands, group="Catch (thousand t)"),
        Column("surveyed", "Recruit survey used", format=str),
    ]
    lines = [
        row | {"surveyed": listed(map(area_name, row["recruit_survey_areas"])) or "None"}
        for row in rows
    ]
    caption = (
        "What is known of the years since the last survey. Months with no record yet are assumed "
        "to have had their mean catch of the fit’s last years."
    )
    return {"table": Table("unsurveyed", caption, columns, lines), "figure": _spread(db, run)}


def _spread(db: Source, run: Row) -> Figure:
    areas = grouped(
        db.rows(
            """SELECT area, year, lower_t / 1000 AS lower, median_t / 1000 AS median,
                upper_t / 1000 AS upper
            FROM advice.projection_spread ORDER BY area DESC, year"""
        ),
        "area",
    )
    canvas, panels = figures.panels(1, len(areas), height_in=2.0)
    for axes, (area, rows) in zip(panels, areas.items(), strict=True):
        years = column(run["fit"].dated(rows), "year")
        bounds = (column(rows, "lower"), column(rows, "upper"))
        axes.fill_between(years, *bounds, color=figures.BAND, lw=0, label="90% interval")
        axes.plot(years, column(rows, "median"), marker="o", label="Median")
        axes.set(title=area_name(area), xticks=years)
        figures.amount_axis(axes, "Thousand t")
    figures.legend_above(canvas)
    caption = f"{label(run['biomass'])} in each {run['month']} from the last survey on."
    return figures.finish(canvas, "spread", caption, f"Bands by year. {caption}")
