"""Distributions of length at age, and the fit to weights at age."""

from typing import Any

from matplotlib.axes import Axes

from ...store.tables import Row
from ..blocks import Figure
from ..figures import BLUE, amount_axis, finish, legend_above, panels, series_style
from ..source import Source, column, grouped
from .fit import BY_AREA, OF_FIT, Fit, area_name
from .plots import LENGTH_LABEL, draw_points, values

# Older fish grow too little within a year to tell the quarters apart.
AGES_BY_QUARTER = (0, 1, 2)
AGES_DRAWN = 6  # As many as there are line styles.


def context(db: Source, species: str, run: str) -> dict[str, Any] | None:
    fit = Fit(db, species, run)
    rows = fit.rows(
        f"""SELECT *, age = max(age) OVER () AS is_plus FROM assessment.length_at_age
        WHERE {OF_FIT} ORDER BY {BY_AREA}, age, quarter, length_cm"""
    )
    if not rows:
        return None
    by_area = {area_name(area): part for area, part in grouped(rows, "area").items()}
    if len(by_area) > 1 and len({tuple(column(p, "proportion")) for p in by_area.values()}) == 1:
        by_area = {"Both components": next(iter(by_area.values()))}
    year = rows[0]["year"]
    return {
        "is_estimated": fit.estimates("growth_rate", "length_at_1", "growth_1_to_3"),
        "has_lengths": bool(fit.rows(f"FROM assessment.length_fit WHERE {OF_FIT} LIMIT 1")),
        "weights": _weights_figure(fit),
        "opening": _opening_figure(by_area, fit.census(year - 1)),
        "quarters": _quarters_figure(by_area, year),
    }


def _draw(axes: Axes, rows: list[Row], label: str, style: int) -> None:
    x, y = values(rows, "length_cm"), values(rows, "proportion")
    axes.plot(x, y, label=label, **series_style(style))


def _weights_figure(fit: Fit) -> Figure | None:
    rows = fit.rows(
        f"""SELECT *, avg(predicted_g) OVER (PARTITION BY area, age) AS curve_g,
            age + 0.4 * (percent_rank() OVER (PARTITION BY area ORDER BY year) - 0.5) AS place
        FROM assessment.weight_fit WHERE {OF_FIT} ORDER BY {BY_AREA}, age, year"""
    )
    if not (rows := fit.dated_by(rows, "survey")):
        return None
    by_area, years = grouped(rows, "area"), column(rows, "year")
    canvas, grid = panels(1, len(by_area), height_in=2.1, sharey=True)
    for axes, (area, part) in zip(grid, by_area.items(), strict=True):
        draw_points(axes, values(part, "place"), values(part, "observed_g"), "Observed")
        curve = values(part, "age"), values(part, "curve_g")
        axes.plot(*curve, color=BLUE, linestyle="-", marker="_", markersize=12, label="Fitted")
        axes.set(title=area_name(area), xlabel="Age", xticks=sorted(set(column(rows, "age"))))
    amount_axis(grid[0], "Mean weight (g)")
    legend_above(canvas)
    caption = (
        f"Mean weight at age in the surveys of {min(years)}–{max(years)}, earlier years to the "
        "left, and on the fitted growth curve."
    )
    return finish(canvas, "weight-at-age", caption, "Observed and fitted weight, rising with age.")


def _opening_figure(by_area: dict[str, list[Row]], census: str) -> Figure:
    canvas, grid = panels(1, len(by_area), height_in=2.1, sharey=True)
    for axes, (name, rows) in zip(grid, by_area.items(), strict=True):
        ages = list(grouped([row for row in rows if row["quarter"] == 0], "age").values())
        for style, curve in enumerate([*ages[:-1][: AGES_DRAWN - 1], ages[-1]]):
            _draw(axes, curve, f"Age {curve[0]['age']}{'+' * curve[0]['is_plus']}", style)
        axes.set(title=name, xlabel=LENGTH_LABEL)
    grid[0].set(ylim=(0, None), ylabel="Proportion")
    legend_above(canvas, AGES_DRAWN)
    caption = f"Length at age on 1 {census}. The first and last classes are open-ended."
    return finish(canvas, "length-at-age", caption, "One distribution of length for each age.")


def _quarters_figure(by_area: dict[str, list[Row]], year: int) -> Figure:
    height_in = 0.75 + 1.15 * len(by_area)
    canvas, grid = panels(len(by_area), len(AGES_BY_QUARTER), height_in, sharex=True, sharey="col")
    cells = [(name, age) for name in by_area for age in AGES_BY_QUARTER]
    for axes, (name, age) in zip(grid, cells, strict=True):
        rows = [row for row in by_area[name] if row["age"] == age and row["quarter"] > 0]
        for quarter, curve in grouped(rows, "quarter").items():
            _draw(axes, curve, f"Quarter {quarter}", quarter - 1)
        axes.set_title(f"{name}, age {age}")
    for axes in grid:
        axes.set_ylim(bottom=0)
    canvas.supxlabel(LENGTH_LABEL, fontsize="medium")
    canvas.supylabel("Proportion", fontsize="medium")
    legend_above(canvas)
    caption = f"Length at age in the middle of each quarter of {year}, when its catch is taken."
    alt = "Distributions of length for the youngest ages, shifting upwards through the year."
    return finish(canvas, "length-by-quarter", caption, alt)
