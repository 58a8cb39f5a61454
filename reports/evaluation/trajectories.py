"""Biomass and catch by year under each rule, with a few single runs."""

from typing import Any

from matplotlib.axes import Axes

from ...store.settings.evaluation import BASE, NO_CATCH
from .. import figures
from ..blocks import Figure
from ..source import Source, column, grouped
from .results import SPECIES, Results, read_results

_RUNS_SHOWN = 3
_SERIES = """SELECT {0} AS line, year, value / 1000 AS kt FROM advice.{1}
WHERE operating_model = ? AND rule = ? AND species = ? AND quantity = ? ORDER BY line, year"""


def context(db: Source) -> dict[str, Any]:
    """A figure for each rule that fishes."""
    results = read_results(db)
    return {"figures": [_figure(db, results, *each) for each in enumerate(results.fishing_rules)]}


def _figure(db: Source, results: Results, place: int, rule: str) -> Figure:
    canvas, panels = figures.panels(2, 2, height_in=3.6, sharex=True)
    for species, biomass, catch in zip(SPECIES, panels[:2], panels[2:], strict=True):
        _fan(db, biomass, [BASE, rule, species, "biomass_t"])
        _fan(db, catch, [BASE, rule, species, "catch_t"])
        unfished = _lines(db, "percentile", [BASE, NO_CATCH, species, "biomass_t"])[50]
        biomass.plot(*unfished, color=figures.GREEN, ls="--", label="Median with no catch")
        threshold_kt = results.thresholds[f"{species}_risk"]["threshold_t"] / 1000
        biomass.axhline(threshold_kt, color=figures.VERMILION, ls=":", label="Risk threshold")
        biomass.set_title(species.capitalize())
        figures.amount_axis(biomass, "Biomass (thousand t)")
        catch.margins(y=0.1)
        figures.amount_axis(catch, "Catch (thousand t)")
        figures.year_axis(catch)
    figures.legend_above(canvas, columns=3)
    caption = f"November biomass and directed catch under {rule}, in the base operating model."
    return figures.finish(canvas, f"trajectories-{place}", caption, f"Fan charts. {caption}")


def _fan(db: Source, axes: Axes, key: list[str]) -> None:
    lines = _lines(db, "percentile", key)
    years = lines[50][0]
    for low, high, colour in ((5, 95, "#e4edf4"), (25, 75, "#b9d0e2")):
        label = f"{high - low}% of runs"
        axes.fill_between(years, lines[low][1], lines[high][1], color=colour, lw=0, label=label)
    for run in list(_lines(db, "simulation", key).values())[:_RUNS_SHOWN]:
        axes.plot(*run, color=figures.GREY, ls="-", lw=0.5, label="Single runs")
    axes.plot(*lines[50], color=figures.BLUE, ls="-", label="Median")


def _lines(db: Source, by: str, key: list[str]) -> dict[float, tuple[list[int], list[float]]]:
    table = "rule_percentile" if by == "percentile" else "rule_trajectory"
    lines = grouped(db.rows(_SERIES.format(by, table), key), "line")
    return {line: (column(rows, "year"), column(rows, "kt")) for line, rows in lines.items()}
