"""Figures of the checks that estimate whole series again: the peels and the self-test."""

from matplotlib.axes import Axes

from ....store.tables import Row
from ...blocks import Figure
from ...figures import BAND, BLUE, INK, SKY, legend_above, series_style, year_axis
from ...source import grouped
from ..fit import OF_FIT, Fit
from ..plots import CUT_OFF, fit_amount_axis, values
from .verdicts import finish_check, grid_for, quantity_of, shown, subject_name

# Peels differ only near their ends, so earlier years would crowd them out.
YEARS_BEFORE_THE_PEELS = 10


def retrospective_figure(fit: Fit, verdicts: list[Row]) -> Figure | None:
    """Each peel over the full fit and its interval."""
    peels = fit.rows(
        f"FROM assessment.retrospective WHERE {OF_FIT} AND converged ORDER BY peel, year"
    )
    if not peels:
        return None
    start = peels[-1]["last_year"] - YEARS_BEFORE_THE_PEELS
    peels = [row | {"last_year": row["last_year"] + fit.count_offset} for row in peels]
    drawn = [row for row in peels if row["year"] >= start]
    recent = grouped(fit.dated_by(drawn, "quantity"), "quantity", "area")
    full = fit.rows(
        f"FROM assessment.series WHERE {OF_FIT} AND year >= $start ORDER BY year", start=start
    )
    by_series = grouped(fit.dated_by(full, "quantity"), "quantity", "area")
    canvas, grid = grid_for(len(verdicts), _columns(verdicts))
    cut = []
    for axes, verdict in zip(grid, verdicts, strict=True):
        key = verdict["subject"], verdict["area"]
        cut.append(_draw_peels(axes, key[0], by_series.get(key, []), recent.get(key, [])))
        axes.set_title(f"{subject_name(verdict)}\nρ = {shown(verdict)}")
    legend_above(canvas, columns=6)
    caption = (
        "Retrospective analysis: the best fit with its 95% interval, and fits to the data up to "
        f"earlier years. A marker ends each. {CUT_OFF * any(cut)}"
    )
    return finish_check(canvas, fit, verdicts, caption)


def self_test_figure(fit: Fit, verdicts: list[Row]) -> Figure | None:
    """The spread of the relative error in each year."""
    errors = fit.rows(
        f"""SELECT quantity, area, year,
            quantile_cont(100 * (estimate / truth - 1), [0.025, 0.25, 0.5, 0.75, 0.975]) AS spread
        FROM assessment.self_test WHERE {OF_FIT} AND converged AND truth <> 0
        GROUP BY ALL ORDER BY ALL"""
    )
    by_series = grouped(fit.dated_by(errors, "quantity"), "quantity", "area")
    coverages = [
        row
        for row in verdicts
        if row["statistic"] == "coverage" and (row["subject"], row["area"]) in by_series
    ]
    if not coverages:
        return None
    canvas, grid = grid_for(len(coverages), _columns(coverages))
    for axes, verdict in zip(grid, coverages, strict=True):
        rows = by_series[verdict["subject"], verdict["area"]]
        years, (lowest, low, middle, high, highest) = values(rows, "year"), values(rows, "spread").T
        axes.fill_between(years, lowest, highest, color=BAND, linewidth=0, label="95% of refits")
        axes.fill_between(years, low, high, color=SKY, linewidth=0, label="50%")
        axes.plot(years, middle, color=BLUE, linestyle="-", label="Median")
        axes.axhline(0, color=INK, linewidth=0.6, linestyle="-")
        axes.set_title(f"{subject_name(verdict)}\nCoverage {shown(verdict)}")
        axes.set_ylabel("Error (%)")
        year_axis(axes)
    legend_above(canvas)
    caption = "Self-test: relative errors of fits to data simulated from the best fit."
    return finish_check(canvas, fit, verdicts, caption)


def _columns(verdicts: list[Row]) -> int:
    """A row for each quantity where there are several areas."""
    return max(len({row["area"] for row in verdicts}), 2)


def _draw_peels(axes: Axes, quantity: str, full: list[Row], peels: list[Row]) -> bool:
    printed = quantity_of(quantity)
    years = values(full, "year")
    estimate, lower, upper = (
        values(full, key) / printed.per_unit for key in ("estimate", "lower", "upper")
    )
    axes.fill_between(years, lower, upper, color=BAND, linewidth=0)
    axes.plot(years, estimate, color=INK, linestyle="-", linewidth=1.6, label="All data")
    for (peel, last_year), rows in grouped(peels, "peel", "last_year").items():
        style = series_style(peel, marker=True)
        style.update(linewidth=1, markersize=4)
        peeled = values(rows, "estimate") / printed.per_unit
        axes.plot(values(rows, "year"), peeled, markevery=[-1], label=f"To {last_year}", **style)
    year_axis(axes)
    largest = values([*full, *peels], "estimate").max(initial=0) / printed.per_unit
    return fit_amount_axis(axes, printed.unit.capitalize(), largest)
