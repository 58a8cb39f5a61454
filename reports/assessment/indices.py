"""The fit to each survey index."""

from typing import Any

from matplotlib.axes import Axes

from ...store.tables import Row
from ..blocks import Column, Figure, Table
from ..figures import BLUE, INK, finish, legend_above, panels, year_axis
from ..source import Source, grouped
from ..text import listed
from .fit import BY_AREA, BY_INDEX, OF_FIT, Fit, area_name, index_name
from .plots import CUT_OFF, draw_points, draw_stems, fit_amount_axis, values

# By the unit in assessment.observation: the axis label, and the divisor that goes with it.
UNITS = {"t": ("Thousand t", 1000), "billion": ("Billions", 1), "share": ("Share", 1)}
LARGE_RESIDUAL = 3


def context(db: Source, species: str, run: str) -> dict[str, Any] | None:
    fit = Fit(db, species, run)
    rows = fit.rows(
        f"FROM assessment.observation WHERE {OF_FIT} ORDER BY {BY_INDEX}, {BY_AREA}, year"
    )
    if not (rows := fit.dated_by(rows, "index_name")):
        return None
    return {
        "table": _table(fit),
        "figures": [_figure(*index) for index in grouped(rows, "index_name").items()],
        "limit": LARGE_RESIDUAL,
        "outliers": [
            f"{_series_name(row)} in {row['year']}"
            for row in rows
            if abs(row["standardised_residual"]) > LARGE_RESIDUAL
        ],
    }


def _series_name(row: Row) -> str:
    return index_name(row["index_name"]) + f", {row['area']}" * (row["area"] != "all")


def _years(fit: Fit, row: Row) -> str:
    years = {row[end] + fit.year_offset(row["index_name"]) for end in ("first", "last")}
    return "–".join(map(str, sorted(years)))


def _table(fit: Fit) -> Table:
    rows = fit.rows(
        f"""SELECT index_name, area, unit, count(*) AS observations,
            min(year) AS first, max(year) AS last,
            median(sd) AS sd,
            avg(standardised_residual ORDER BY year) AS mean,
            sqrt(avg(standardised_residual ** 2 ORDER BY year)) AS spread
        FROM assessment.observation WHERE {OF_FIT}
        GROUP BY index_name, area, unit ORDER BY {BY_INDEX}, {BY_AREA}"""
    )
    columns = [
        Column("name", "Index"),
        Column("years", "Years"),
        Column("observations", "Observations", 0),
        Column("sd", "Median SD", 2),
        Column("mean", "Mean", 2, "Standardised residuals"),
        Column("spread", "Root mean square", 2, "Standardised residuals"),
    ]
    of_shares = ", or of logits for a share," * any(row["unit"] == "share" for row in rows)
    note = f"SDs are of logs{of_shares} and include any extra variance."
    named = [row | {"name": _series_name(row), "years": _years(fit, row)} for row in rows]
    return Table("indices", "The indices fitted, and how closely.", columns, named, note)


def _figure(index: str, rows: list[Row]) -> Figure:
    by_area = grouped(rows, "area")
    canvas, grid = panels(
        len(by_area), 2, height_in=0.45 + 1.4 * len(by_area), width_ratios=(5, 3), sharex="col"
    )
    cut = []
    for left, right, (area, part) in zip(grid[::2], grid[1::2], by_area.items(), strict=True):
        cut.append(_draw_fit(left, part))
        _draw_residuals(right, part)
        left.set_title(area_name(area) * (area != "all"))
    legend_above(canvas)
    caption = (
        f"{index_name(index)}: observations with 95% intervals, and the best fit’s predictions "
        f"(left); residuals over their standard deviations (right). {CUT_OFF * any(cut)}"
    )
    places = listed(area_name(area).lower() for area in by_area)
    alt = f"{index_name(index)}: observed and predicted by year, and residuals, for the {places}."
    return finish(canvas, f"index-{index}", caption, alt)


def _draw_fit(axes: Axes, rows: list[Row]) -> bool:
    label, divisor = UNITS[rows[0]["unit"]]
    years = values(rows, "year")
    low, high, observed, predicted = (
        values(rows, key) / divisor
        for key in ("observed_lower", "observed_upper", "observed", "predicted")
    )
    draw_stems(axes, years, low, high)
    draw_points(axes, years, observed, "Observed")
    axes.plot(years, predicted, color=BLUE, linestyle="-", label="Predicted")
    year_axis(axes)
    return fit_amount_axis(axes, label, max(observed.max(), predicted.max()))


def _draw_residuals(axes: Axes, rows: list[Row]) -> None:
    residuals = values(rows, "standardised_residual")
    draw_stems(axes, values(rows, "year"), 0, residuals, color=BLUE, linewidth=2.2)
    year_axis(axes)
    axes.axhline(0, color=INK, linewidth=0.6, linestyle="-")
    reach = 1.05 * max(LARGE_RESIDUAL, abs(residuals).max())
    axes.set_ylim(-reach, reach)
    axes.set_ylabel("Residual (SDs)")
