"""The three statistics of every scenario, as tables and as histograms."""

from collections.abc import Callable
from functools import partial
from typing import Any

from ....store.tables import Row
from ... import figures
from ...blocks import Column, Figure, Table
from ...source import Source, column, grouped
from ...text import number
from .common import (
    BASE_CASE,
    SHADING,
    Context,
    area_name,
    catch_columns,
    label,
    ordinal,
    section,
    shade,
    thousands,
)

BINS = 40
two_places = partial(number, decimals=2)


@section
def context(db: Source, run: Row) -> Context:
    """A table for each statistic, the key one first."""
    rows = db.rows(
        """SELECT summary.*, summary.west_t + summary.south_t AS directed_t
        FROM advice.projection_summary AS summary
        JOIN advice.projection_case AS cases USING (model, sensitivity)
        JOIN advice.projection_scenario AS scenarios USING (scenario)
        WHERE sensitivity = 'baseline'
        ORDER BY statistic <> ?, statistic, cases.position, scenarios.position,
            area DESC, percentile""",
        [run["key_statistic"]],
    )
    by_statistic = grouped(rows, "statistic")
    return {
        "tables": [_table(name, own, run) for name, own in by_statistic.items()],
        "strain": _strain([r for r in by_statistic["additive"] if shade(r)], run),
        "histograms": _histograms(db, run),
    }


def _title(statistic: str, run: Row) -> str:
    return {
        "additive": f"{run['end_count']} less {run['start_count']}",
        "multiplicative": f"{run['end_count']} over {run['start_count']}",
        "risk": f"{run['end_count']} over {run['risk_count']}",
    }[statistic]


def _table(statistic: str, rows: list[Row], run: Row) -> Table:
    show: Callable[[Any], str] = thousands if statistic == "additive" else two_places
    has_models = len(grouped(rows, "model")) > 1
    columns = [*[Column("model", "Model")] * has_models, *catch_columns(run)]
    columns += [
        Column(f"{area}{p}", ordinal(p), group=area_name(area), format=show, shade_key=area)
        for area, p in grouped(rows, "area", "percentile")
    ]
    columns += [
        Column("kept", "Kept", 2, "Against no catch"),
        Column("error", "±", 3, "Against no catch"),
    ]
    what = {
        "additive": ", in thousand tonnes",
        "multiplicative": "",
        "risk": ", the risk threshold",
    }[statistic]
    kept = "growth, (value − 1) / (no catch − 1)," if statistic == "multiplicative" else "value"
    where = "" if run["key_area"] == "all" else f" in the {run['key_area']}"
    is_key = " This is the key diagnostic." if statistic == run["key_statistic"] else ""
    caption = (
        f"Percentiles of {run['biomass']} in {run['month']} {_title(statistic, run)}{what}. "
        f"Kept is the share of the no-catch {kept} at the {run['ordinal']} percentile{where}, "
        f"with its Monte Carlo error.{is_key}"
    )
    lines = [_line(own, run) for own in grouped(rows, "model", "scenario").values()]
    notes = {
        "* The chosen scenario.": run["chosen"] is not None,
        "A dash: the unfished stock does not grow, so there is no share to keep.": any(
            line["kept"] is None for line in lines
        ),
        SHADING: any(map(shade, rows)),
    }
    note = " ".join(text for text, applies in notes.items() if applies)
    return Table(f"statistic-{statistic}", caption, columns, lines, note)


def _line(rows: list[Row], run: Row) -> Row:
    """One scenario of one model, with its areas and percentiles side by side."""
    first = rows[0]
    is_unfished = first["scenario"] == "no_catch"
    line = first | {"model": label(first["model"])}
    if first["scenario"] == run["chosen"]:
        line["total_t"] = f"*{thousands(first['total_t'])}"
    for row in rows:
        line |= {f"{row['area']}{row['percentile']}": row["value"], row["area"]: shade(row)}
        if (row["area"], row["percentile"]) == (run["key_area"], run["key_percentile"]):
            line |= {"kept": row["diagnostic"], "error": row["diagnostic_error"]}
    return line | ({"kept": "", "error": ""} if is_unfished else {})


def _strain(rows: list[Row], run: Row) -> Table | None:
    lines = [
        own[0] | {"model": label(model), "area": area_name(area)}
        for (model, _, area), own in grouped(rows, "model", "scenario", "area").items()
    ]
    simulations = f"Simulations, of {number(run['simulations'])}"
    columns = [
        Column("model", "Model"),
        Column("area", "Component"),
        *catch_columns(run),
        Column("selectivity_changed", "Spread", 0, simulations),
        Column("fell_short", "Fell short", 0, simulations),
        Column("largest_shortfall_t", "By at most (t)", 0),
    ]
    caption = (
        f"The shaded cases: how often the {run['year']} catch spread to other ages, or fell short."
    )
    return Table("strain", caption, columns, lines) if lines else None


def _histograms(db: Source, run: Row) -> Figure:
    largest = "SELECT scenario FROM advice.projection_scenario ORDER BY total_t DESC, position"
    fished = run["chosen"] or db.value(largest)
    draws = db.rows(
        f"""SELECT area, scenario,
            list((next_t - start_t) / 1000 ORDER BY simulation) AS additive,
            list(next_t / start_t ORDER BY simulation) FILTER (start_t > 0) AS multiplicative,
            list(next_t / threshold_t ORDER BY simulation) FILTER (threshold_t > 0) AS risk
        FROM advice.projection_draw JOIN advice.projection_start
            USING (model, sensitivity, area, simulation)
        WHERE {BASE_CASE} AND scenario IN ('no_catch', ?)
        GROUP BY area, scenario ORDER BY area DESC, scenario <> 'no_catch'""",
        [fished],
    )
    areas = grouped(draws, "area")
    statistics = ["additive", "multiplicative", *["risk"] * bool(run["risk_year"])]
    canvas, panels = figures.panels(len(areas), len(statistics), height_in=0.4 + 1.5 * len(areas))
    cells = [(area, statistic) for area in areas for statistic in statistics]
    for axes, (area, statistic) in zip(panels, cells, strict=True):
        samples = column(areas[area], statistic)
        if None in samples:
            axes.set_axis_off()
            continue
        # The few most extreme simulations would squeeze the rest into a bar or two.
        pooled = sorted(value for sample in samples for value in sample)
        span = pooled[len(pooled) // 200], pooled[-1 - len(pooled) // 200]
        styles: tuple[Row, Row] = (
            {"color": figures.BAND},
            {"edgecolor": figures.BLUE, "fill": False, "linestyle": "-"},
        )
        for row, style in zip(areas[area], styles, strict=False):
            name = label(row["scenario"])
            axes.hist(row[statistic], BINS, range=span, histtype="stepfilled", label=name, **style)
        unit = " (thousand t)" if statistic == "additive" else ""
        axes.set(title=area_name(area), xlabel=_title(statistic, run) + unit, yticks=[])
    figures.legend_above(canvas)
    caption = (
        f"Histograms of the statistics of {run['biomass']} under the baseline "
        "model, for the central 99% of simulations."
    )
    return figures.finish(canvas, "histograms", caption, caption)
