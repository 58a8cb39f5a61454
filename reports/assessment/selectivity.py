"""Selectivity at length of the survey trawl and of the fishery."""

from typing import Any

from ...store.tables import Row
from ..blocks import Figure
from ..figures import finish, legend_above, panels, series_style
from ..source import Source, column, grouped
from .fit import BY_AREA, OF_FIT, Fit, area_name
from .plots import LENGTH_LABEL, values


def context(db: Source, species: str, run: str) -> dict[str, Any] | None:
    fit = Fit(db, species, run)
    rows = fit.rows(
        f"""FROM assessment.selectivity WHERE {OF_FIT}
        ORDER BY from_year, {BY_AREA}, quarter, length_cm"""
    )
    if not rows:
        return None
    gears = grouped(rows, "gear")
    return {
        "is_estimated": fit.estimates("logistic_offset", "logistic_width", "dome_height"),
        "survey": _survey_figure(gears["survey"]) if "survey" in gears else None,
        "catch": _catch_figure(
            gears["catch"], "directed fishery" if fit.has_bycatch else "fishery"
        ),
    }


def _survey_figure(rows: list[Row]) -> Figure:
    return _one_panel(
        {area_name(area): curve for area, curve in grouped(rows, "area").items()},
        "survey-selectivity",
        "Selectivity of the survey trawl.",
    )


def _one_panel(curves: dict[str, list[Row]], id: str, caption: str) -> Figure:
    canvas, (axes,) = panels(height_in=1.6)
    for index, (name, curve) in enumerate(curves.items()):
        x, y = values(curve, "length_cm"), values(curve, "selectivity")
        axes.plot(x, y, label=name, **series_style(index))
    axes.set(xlabel=LENGTH_LABEL, ylabel="Selectivity", ylim=(0, 1.05))
    if len(curves) > 1:
        axes.legend(loc="lower right")
    return finish(canvas, id, caption, f"{caption} It is drawn against length, from 0 to 1.")


def _catch_figure(rows: list[Row], fishery: str) -> Figure:
    curves = list(grouped(rows, "from_year", "area", "quarter").values())
    if len({tuple(column(curve, "selectivity")) for curve in curves}) == 1:
        caption = f"Selectivity of the {fishery}, the same throughout."
        return _one_panel({"": curves[0]}, "catch-selectivity", caption)
    cells, areas = grouped(rows, "area", "from_year", "to_year"), list(grouped(rows, "area"))
    periods = len(cells) // len(areas)
    canvas, grid = panels(periods, len(areas), 0.7 + 1.05 * periods, sharex=True, sharey=True)
    for axes, ((area, first, last), cell) in zip(grid, cells.items(), strict=True):
        for quarter, curve in grouped(cell, "quarter").items():
            x, y = values(curve, "length_cm"), values(curve, "selectivity")
            axes.plot(x, y, label=f"Quarter {quarter}", **series_style(quarter - 1))
        axes.set(title=f"{area_name(area)}, {first}–{last}", ylim=(0, 1.05))
    canvas.supxlabel(LENGTH_LABEL, fontsize="medium")
    canvas.supylabel("Selectivity", fontsize="medium")
    legend_above(canvas)
    caption = f"Selectivity of the {fishery}, by period and quarter of the fishing year."
    return finish(canvas, "catch-selectivity", caption, f"{caption} It is drawn against length.")
