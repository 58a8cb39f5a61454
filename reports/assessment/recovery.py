"""Estimates against the truth, where the data are simulated."""

from typing import Any

from ..blocks import Column, Figure, Table
from ..figures import VERMILION, finish, legend_above, panels
from ..source import Source, grouped
from ..text import percent, words
from .fit import BY_AREA, OF_FIT, QUANTITIES, Fit, area_name
from .plots import CUT_OFF, draw_series, fit_amount_axis, values

DRAWN = ("biomass_t", "recruits_billion")


def context(db: Source, species: str, run: str) -> dict[str, Any] | None:
    fit = Fit(db, species, run)
    rows = fit.rows(
        f"""FROM assessment.recovery WHERE {OF_FIT}
        ORDER BY list_position($order, quantity), quantity, {BY_AREA}""",
        order=list(QUANTITIES),
    )
    if not rows:
        return None
    columns = [
        Column("name", "Quantity"),
        Column("place", "Area"),
        Column("years", "Years", 0),
        Column("log_correlation", "Correlation of logs", 3),
        Column("median_ratio", "Median of estimate ÷ truth", 2),
        Column("coverage", "Truth within interval", format=percent),
    ]
    named = [
        row | {"name": _quantity_name(row["quantity"]), "place": area_name(row["area"])}
        for row in rows
    ]
    note = "Errors are shared between years, so one history may fall well short of 95% within."
    return {
        "biomass": next((r for r in rows if (r["quantity"], r["area"]) == (DRAWN[0], "all")), None),
        "table": Table("recovery", "The best fit against the truth.", columns, named, note),
        "figure": _figure(fit),
    }


def _quantity_name(quantity: str) -> str:
    return QUANTITIES[quantity].name if quantity in QUANTITIES else words(quantity)


def _figure(fit: Fit) -> Figure:
    given = fit.rows(
        f"""SELECT quantity, area, year, value FROM input.simulated_truth
        JOIN assessment.series USING (species, area, year, quantity) WHERE {OF_FIT} ORDER BY year"""
    )
    truth = grouped(fit.dated_by(given, "quantity"), "quantity", "area")
    drawn = [(quantity, *part) for quantity in DRAWN for part in fit.components(quantity).items()]
    canvas, grid = panels(len(drawn) // 2, 2, height_in=0.3 + 0.95 * len(drawn))
    cut = []
    for axes, (quantity, area, rows) in zip(grid, drawn, strict=True):
        known = truth.get((quantity, area), [])
        true = values(known, "value") / QUANTITIES[quantity].per_unit
        draw_series(axes, rows, "Estimate")
        axes.plot(values(known, "year"), true, color=VERMILION, linestyle="--", label="Truth")
        largest = max([*true, *values(rows, "estimate")])
        cut.append(fit_amount_axis(axes, QUANTITIES[quantity].label, largest))
        axes.set_title(area_name(area) * (area != "all"))
    legend_above(canvas)
    caption = f"The simulated truth against the {fit.basis}. {CUT_OFF * any(cut)}"
    return finish(canvas, "truth", caption, "True and estimated biomass and recruits by year.")
