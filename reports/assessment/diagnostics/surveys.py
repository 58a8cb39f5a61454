"""Figures of the checks on the observations: runs of residuals, and hindcasts."""

from typing import Any

from ....store.tables import Row
from ...blocks import Figure
from ...figures import BLUE, GREY, INK, VERMILION, amount_axis, legend_above, year_axis
from ...source import grouped
from ..fit import OF_FIT, Fit, area_name
from ..indices import UNITS
from ..plots import draw_stems, values
from .verdicts import finish_check, grid_for, shown, subject_name

YEARS_BEFORE_THE_HINDCAST = 4
_RESIDUAL_UNITS = {"length": "cm", "age": "years"}


def runs_figure(fit: Fit, verdicts: list[Row]) -> Figure:
    """The residuals of each tested series."""
    residuals = fit.rows(f"FROM assessment.residual_run WHERE {OF_FIT} ORDER BY year")
    by_series = grouped(residuals, "subject", "area")
    canvas, grid = grid_for(len(verdicts), 2 if len(verdicts) <= 4 else 3)
    for axes, verdict in zip(grid, verdicts, strict=True):
        rows = by_series[verdict["subject"], verdict["area"]]
        colour = VERMILION if verdict["verdict"] == "fail" else BLUE
        heights = values(rows, "residual")
        offset = fit.year_offset(verdict["subject"].partition("_mean_")[0])
        draw_stems(axes, values(rows, "year") + offset, 0, heights, color=colour, linewidth=2)
        axes.axhline(0, color=INK, linewidth=0.6, linestyle="-")
        place = "" if verdict["area"] == "all" else f"{area_name(verdict['area'])}: "
        result = f"{place}p = {shown(verdict)}, {verdict['verdict']}"
        axes.set_title(f"{subject_name(verdict | {'area': 'all'})}\n{result}")
        unit = _RESIDUAL_UNITS.get(verdict["subject"].partition("_mean_")[2], "SDs")
        axes.set_ylabel(f"Residual ({unit})")
        year_axis(axes)
    caption = "Runs tests: observed less predicted, by year."
    return finish_check(canvas, fit, verdicts, caption)


def hindcast_figure(fit: Fit, verdicts: list[Row]) -> Figure | None:
    """The last observations of each index, and the predictions that had not seen them."""
    predictions = fit.rows(f"FROM assessment.hindcast WHERE {OF_FIT} AND converged ORDER BY year")
    if not predictions:
        return None
    observations = fit.rows(
        f"FROM assessment.observation WHERE {OF_FIT} AND year >= $start ORDER BY year",
        start=predictions[0]["year"] - YEARS_BEFORE_THE_HINDCAST,
    )
    unseen, seen = (
        grouped(fit.dated_by(rows, "index_name"), "index_name", "area")
        for rows in (predictions, observations)
    )
    drawn = [row for row in verdicts if (row["subject"], row["area"]) in seen]
    if not drawn:
        return None
    canvas, grid = grid_for(len(drawn), 3 if len(drawn) % 3 == 0 else 2)
    for axes, verdict in zip(grid, drawn, strict=True):
        key = verdict["subject"], verdict["area"]
        label, divisor = UNITS[seen[key][0]["unit"]]
        marks = (
            ("Observed", seen[key], "observed", {"color": INK, "linestyle": "-", "marker": "o"}),
            ("Naive", unseen.get(key, []), "previous", {"color": GREY, "marker": "x"}),
            ("Predicted", unseen.get(key, []), "predicted", {"color": VERMILION, "marker": "D"}),
        )
        for name, rows, column, style in marks:
            full: dict[str, Any] = {"linestyle": "none", "linewidth": 0.8, "markersize": 4, **style}
            axes.plot(values(rows, "year"), values(rows, column) / divisor, label=name, **full)
        axes.set_title(f"{subject_name(verdict)}\nMASE {shown(verdict)}")
        year_axis(axes)
        axes.margins(y=0.15)
        amount_axis(axes, label)
    legend_above(canvas)
    caption = (
        "Hindcast: each observation as predicted by a fit without it or any later year, and the "
        "naive prediction, which is the observation before."
    )
    return finish_check(canvas, fit, verdicts, caption)
