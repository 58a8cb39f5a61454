"""Projections of a stock of `[projection.stocks]`, which have no document of their own."""

from typing import Any

from ...store.settings.assessment import stock_run_name
from ...store.tables import Row
from ..advice.projection.common import MEASURES, label, ordinal, thousands, with_error
from ..advice.projection.tradeoff import UNSOLVED
from ..blocks import Column, Figure, Table
from ..figures import COLOURS, amount_axis, finish, legend_above, panels, series_style, year_axis
from ..source import Source, column, grouped
from .fit import Fit, area_name

_CATCHES = """
SELECT model, split, status, solution.total_t, solution.total_error_t, ceiling_t, ceiling_error_t
FROM stock_projection.projection_solution AS solution LEFT JOIN (
    SELECT species, model, sensitivity, split, min(total_t) AS ceiling_t,
        arg_min_null(total_error_t, total_t) AS ceiling_error_t
    FROM stock_projection.component_ceiling GROUP BY ALL
) USING (species, model, sensitivity, split)
WHERE species = ? AND sensitivity = 'baseline' ORDER BY model <> 'baseline', model, split"""
_PATHS = """
SELECT area, percentile, scenario, total_t, year, effective_spawning_t / 1000 AS biomass_kt
FROM stock_projection.projection_path
JOIN stock_projection.projection_scenario USING (species, scenario)
WHERE species = ? AND model = 'baseline'
QUALIFY percentile IN (50, min(percentile) OVER (PARTITION BY area))
ORDER BY area DESC, percentile DESC, total_t, position, year"""


def context(db: Source, species: str, run: str) -> dict[str, Any] | None:
    """None unless the length model of this species was asked to be projected."""
    fit, name = Fit(db, species, run), f"stocks.{species}"
    asked = db.row("FROM meta.result WHERE kind = 'projection' AND name = ?", [name])
    if not (asked and fit.is_by_length):
        return None
    notes = db.rows(
        "FROM stock_projection.projection_note WHERE species = ? ORDER BY position", [species]
    )
    values = {"fit": fit, "is_stale": asked["stale"], "notes": notes, "run": None}
    made = db.row("FROM stock_projection.projection WHERE species = ?", [species])
    if made is None or asked["stale"]:
        return values
    biomass = f"{'effective ' * (made['key_area'] != 'all')}spawning biomass"
    ceiling = f"projection.{name}.ceiling"
    return values | {
        "run": made | {"ordinal": ordinal(made["key_percentile"])},
        "from_run": stock_run_name(species, db.setting(f"projection.{name}.run")),
        "biomass": biomass,
        "measure": MEASURES[made["key_statistic"]],
        "share_kept": db.setting(f"{ceiling}.share_kept"),
        "ceiling_ordinal": ordinal(db.setting(f"{ceiling}.percentile")),
        "table": _table(db.rows(_CATCHES, [species]), made),
        "figure": _figure(fit.dated(db.rows(_PATHS, [species])), f"{biomass} on 1 {fit.month}"),
    }


def _table(rows: list[Row], run: Row) -> Table:
    lines = [
        {
            "model": label(row["model"]),
            "split": label(row["split"]),
            "ceiling": with_error(row["ceiling_t"], row["ceiling_error_t"], thousands)
            or "no limit",
            "largest": UNSOLVED.get(row["status"])
            or with_error(row["total_t"], row["total_error_t"], thousands),
        }
        for row in rows
    ]
    columns = [
        Column("model", "Model"),
        Column("split", "Split"),
        Column("ceiling", "Ceiling", format=str),
        Column("largest", "By the key diagnostic", format=str),
    ]
    caption = f"Catches for {run['year']}, in thousand tonnes, with their Monte Carlo errors."
    note = "The key diagnostic is undefined where the stock does not grow even unfished."
    is_undefined = "undefined" in column(rows, "status")
    return Table("projected-catches", caption, columns, lines, note * is_undefined)


def _figure(rows: list[Row], subject: str) -> Figure:
    cells = grouped(rows, "area", "percentile")
    canvas, grid = panels(1, len(cells), height_in=2.4)
    for axes, ((area, percentile), own) in zip(grid, cells.items(), strict=True):
        paths = list(grouped(own, "scenario").values())
        # As many as have a line style of their own, and always the largest.
        for index, path in enumerate([*paths[:-1][: len(COLOURS) - 1], paths[-1]]):
            name = (
                f"{thousands(path[0]['total_t'])} thousand t" if path[0]["total_t"] else "No catch"
            )
            line = column(path, "year"), column(path, "biomass_kt")
            axes.plot(*line, label=name, **series_style(index))
        which = "median" if percentile == 50 else f"{ordinal(percentile)} percentile"
        axes.set_title(f"{area_name(area)}, {which}")
        year_axis(axes)
        amount_axis(axes, "Thousand t")
    legend_above(canvas)
    caption = f"Projected {subject} under the baseline model, if each catch is taken every year."
    return finish(canvas, "projected-paths", caption, f"Line charts by year. {caption}")
