"""Movement between the components, and the parasite that marks it."""

import math
from typing import Any

from ...store.tables import Row
from ..blocks import Figure
from ..figures import amount_axis, finish, legend_above, panels, series_style, year_axis
from ..source import Source, grouped
from .fit import BY_AREA, OF_FIT, QUANTITIES, Fit, area_name
from .plots import LENGTH_LABEL, draw_series, values
from .stock import series_figure

AGES_DRAWN = 3
PANELS_ACROSS, PANELS_IN_A_FIGURE = 3, 12
LARGEST_MARKER_PT2 = 22


def context(db: Source, species: str, run: str) -> dict[str, Any] | None:
    fit = Fit(db, species, run)
    (movement,) = fit.rows(
        f"""SELECT avg(estimate ORDER BY year) AS mean, max(estimate) AS peak,
            arg_max(year, (estimate, year)) + {fit.count_offset} AS peak_year
        FROM assessment.reported_series WHERE {OF_FIT} AND quantity = 'movement'"""
    )
    if movement["mean"] is None:
        return None
    counts = fit.rows(
        f"""SELECT *, infected / examined AS observed, examined / max(examined) OVER () AS weight,
            max(examined) OVER () AS most
        FROM assessment.prevalence_fit WHERE {OF_FIT} AND examined > 0
        ORDER BY year, {BY_AREA}, length_cm"""
    )
    years = list(grouped(fit.dated(counts), "year").values())
    return {
        "fit": fit,
        "movement": movement,
        "figure": _movement_figure(fit),
        "infection": _infection_figure(fit) if counts else None,
        "prevalence": [
            _prevalence_figure(years[at : at + PANELS_IN_A_FIGURE])
            for at in range(0, len(years), PANELS_IN_A_FIGURE)
        ],
    }


def _movement_figure(fit: Fit) -> Figure:
    rows = fit.rows(
        f"""SELECT year, age, numbers_billion,
            fsum(biomass_t / $per_unit ORDER BY age) OVER (PARTITION BY year) AS biomass
        FROM assessment.movement WHERE {OF_FIT} AND age > 0 ORDER BY age, year""",
        per_unit=QUANTITIES["moved_biomass_t"].per_unit,
    )
    ages = grouped(fit.dated(rows), "age")
    years = values(ages[1], "year")
    canvas, (share, numbers, biomass) = panels(1, 3, height_in=2.3)
    draw_series(share, fit.series("movement").popitem()[1])
    older = fit.series("movement_older").popitem()[1]
    share.plot(values(older, "year"), values(older, "estimate"), **series_style(1))
    for age in list(ages)[:AGES_DRAWN]:
        moved = values(ages[age], "numbers_billion")
        numbers.plot(years, moved, label=f"Age {age}", **series_style(age - 1))
    biomass.plot(years, values(ages[1], "biomass"), color="black")
    labels = ("Share of the west’s fish (%)", "Number (billions)", "Biomass (thousand t)")
    for axes, label in zip((share, numbers, biomass), labels, strict=True):
        year_axis(axes)
        amount_axis(axes, label)
    share.set_ylim(top=100)
    legend_above(canvas)
    caption = (
        f"Fish moving from west to south each {fit.month}: the share of one-year-olds "
        f"({fit.basis}) and of older fish (left), and at the best fit their numbers (middle) and "
        "the biomass of all ages (right)."
    )
    return finish(canvas, "movement", caption, "Share, number and biomass moving south, by year.")


def _infection_figure(fit: Fit) -> Figure:
    first_year = fit.settings["infection_from_year"]
    area, rows = fit.series("infection").popitem()
    subject = (
        f"Share of the west’s uninfected fish that become infected each {fit.month}, taken as "
        f"zero before {first_year}"
    )
    infected = {area: [row for row in rows if row["year"] >= first_year] or rows}
    return series_figure(fit, "infection", infected, "infection", subject)


def _prevalence_figure(years: list[list[Row]]) -> Figure:
    across = min(PANELS_ACROSS, len(years))
    down = math.ceil(len(years) / across)
    canvas, grid = panels(down, across, 0.7 + 1.25 * down, sharex=True, sharey=True)
    for axes, rows in zip(grid, years, strict=False):
        for area, part in grouped(rows, "area").items():
            style, x = series_style(int(area != "west"), marker=True), values(part, "length_cm")
            sizes = LARGEST_MARKER_PT2 * values(part, "weight")
            marks = {"color": style["color"], "marker": style.pop("marker"), "linewidths": 0}
            axes.scatter(x, values(part, "observed"), sizes, clip_on=False, **marks)
            axes.plot(x, values(part, "predicted"), label=area_name(area), **style)
        axes.set(title=rows[0]["year"], ylim=(0, 1))
    for spare in range(len(years), len(grid)):
        grid[spare].set_visible(False)
        grid[spare - across].tick_params(labelbottom=True)
    canvas.supxlabel(LENGTH_LABEL, fontsize="medium")
    canvas.supylabel("Share infected", fontsize="medium")
    legend_above(canvas)
    first = years[0][0]
    caption = (
        "Parasite prevalence at length, predicted (lines) and observed (circles in the west, "
        "squares in the south). A mark’s area follows the number of fish examined, which is at "
        f"most {first['most']:,}."
    )
    alt = f"Share of fish infected against length, with a panel for each year from {first['year']}."
    return finish(canvas, f"prevalence-{first['year']}", caption, alt)
