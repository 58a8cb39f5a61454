"""Effective spawning biomass over the years, if each scenario's catch were taken every year."""

from matplotlib.axes import Axes

from ....store.tables import Row
from ... import figures
from ...blocks import Figure
from ...source import Source, column, grouped
from ...text import words
from .common import Context, area_name, label, ordinal, section, thousands

NEAR_YEARS = 5


@section
def context(db: Source, run: Row) -> Context:
    """The baseline model, and the alternative under which the unfished stock does worst."""
    listed = "SELECT *, west_t + south_t AS directed_t FROM advice.projection_scenario"
    scenarios = _shown(db.rows(f"{listed} ORDER BY position"), run)
    worst = db.value(
        """SELECT model FROM advice.projection_summary WHERE is_key AND scenario = 'no_catch'
            AND sensitivity = 'baseline' AND model <> 'baseline' ORDER BY value, model"""
    )
    return {
        "figures": [_paths(db, run, model, scenarios) for model in ("baseline", worst) if model],
        "worst": worst,
        "last_year": db.value("SELECT max(year) FROM advice.projection_path")
        + run["fit"].count_offset,
        "strained": db.row(
            """SELECT total_t, area, year, fell_short FROM advice.projection_path
            JOIN advice.projection_scenario USING (scenario)
            WHERE model = 'baseline' AND fell_short > 0
            ORDER BY fell_short DESC, year, total_t, area"""
        ),
    }


def _shown(scenarios: list[Row], run: Row) -> list[Row]:
    """As many as have a line style of their own: the extremes and the chosen one come first."""
    first = {"no_catch", run["chosen"], max(scenarios, key=lambda s: s["total_t"])["scenario"]}
    kept = sorted(scenarios, key=lambda s: s["scenario"] not in first)[: len(figures.COLOURS)]
    return [scenario for scenario in scenarios if scenario in kept]


def _paths(db: Source, run: Row, model: str, scenarios: list[Row]) -> Figure:
    paths = grouped(
        db.rows(
            """SELECT area, percentile, scenario, year, effective_spawning_t / 1000 AS biomass_kt
            FROM advice.projection_path WHERE model = ?
                AND (percentile = 50 OR area = ? AND year < ?)
            ORDER BY percentile <> 50, area DESC, percentile, year""",
            [model, run["key_area"], run["year"] + NEAR_YEARS],
        ),
        "area",
        "percentile",
    )
    threshold_kt = db.value(
        """SELECT median(threshold_t) / 1000 FROM advice.projection_start
        WHERE model = ? AND sensitivity = 'baseline'""",
        [model],
    )
    canvas, _ = figures.panels(height_in=3.6)
    canvas.clear()
    medians = len(run["areas"])
    grid = canvas.add_gridspec(2, 1)
    rows_of_cells = grid[0].subgridspec(1, medians), grid[1].subgridspec(1, len(paths) - medians)
    cells = [row[position] for row in rows_of_cells for position in range(row.ncols)]
    for cell, ((area, percentile), rows) in zip(cells, paths.items(), strict=True):
        axes = canvas.add_subplot(cell)
        _draw(axes, grouped(run["fit"].dated(rows), "scenario"), scenarios, run)
        # A threshold far above the low percentiles would flatten them.
        in_reach = percentile == 50 or (threshold_kt or 0) < 2 * max(column(rows, "biomass_kt"))
        if threshold_kt and area == run["key_area"] and in_reach:
            name = f"Risk threshold ({run['risk_count']})"
            axes.axhline(threshold_kt, color=figures.GREY, linewidth=0.8, linestyle=":", label=name)
        which = "median" if percentile == 50 else f"{ordinal(percentile)} percentile"
        axes.set_title(f"{area_name(area)}, {which}")
        figures.year_axis(axes)
        figures.amount_axis(axes, "Thousand t" if cell.is_first_col() else "")
    figures.legend_above(canvas)
    caption = (
        f"{label(run['biomass'])} under the {words(model)} model: medians above, and low "
        "percentiles over the first years below. Scenarios are labelled "
        f"{' + '.join(run['parts']) or 'by their catch'}, in thousand tonnes a year."
    )
    return figures.finish(canvas, f"paths-{model}", caption, f"Line charts by year. {caption}")


def _draw(axes: Axes, paths: dict[str, list[Row]], scenarios: list[Row], run: Row) -> None:
    for index, scenario in enumerate(scenarios):
        parts = (thousands(scenario[f"{part}_t"]) for part in run["parts"] or ["total"])
        name = " + ".join(parts) if scenario["total_t"] else "No catch"
        path = paths[scenario["scenario"]]
        style: Row = figures.series_style(index) | {"linewidth": 1.1}
        axes.plot(column(path, "year"), column(path, "biomass_kt"), label=name, **style)
