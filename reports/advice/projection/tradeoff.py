"""The largest catch that meets the target, and how it holds up under other assumptions."""

from ....store.tables import Row
from ... import figures
from ...blocks import Column, Figure, Table
from ...source import Source, column, grouped
from ...text import number, percent
from .common import (
    BASE_CASE,
    SHADING,
    Context,
    catch_columns,
    label,
    section,
    shade,
    thousands,
    with_error,
)

UNSOLVED = {"undefined": "undefined", "not_limiting": "no limit"}
AXIS_LABELS = {
    "multiplicative": "Share of growth kept",
    "additive": "Share of increase kept",
    "risk": "Share of biomass kept",
}


@section
def context(db: Source, run: Row) -> Context:
    """The trade-off at each split, and every model under every sensitivity."""
    solutions = db.rows(
        """SELECT solution.*, splits.* EXCLUDE (split), west_t + south_t AS directed_t,
            west_share + south_share AS directed_share
        FROM advice.projection_solution AS solution
        JOIN advice.projection_split AS splits USING (split) ORDER BY splits.position"""
    )
    by_case = grouped(solutions, "model", "sensitivity")
    baseline = by_case["baseline", "baseline"]
    is_defined = baseline[0]["status"] != "undefined"
    return {
        "is_defined": is_defined,
        "has_ceiling": bool(db.value("SELECT count(*) FROM advice.component_ceiling")),
        "is_unlimited": "not_limiting" in column(solutions, "status"),
        "figure": _curves(db, run, is_defined),
        "solutions": _solutions(baseline, run) if is_defined else None,
        "sensitivities": _sensitivities(db, run, by_case) if len(by_case) > 1 else None,
    }


def _largest(row: Row) -> str | None:
    return UNSOLVED.get(row["status"]) or with_error(
        row["total_t"], row["total_error_t"], thousands
    )


def _solutions(rows: list[Row], run: Row) -> Table:
    shares = [
        Column(f"{part}_share", label(part), format=percent, group="Split") for part in run["parts"]
    ]
    total = Column("largest", "Total", format=str, group="Catch (thousand t)", shade_key="shade")
    return Table(
        "solutions",
        f"The largest catch at each split that keeps the key diagnostic at "
        f"{number(run['target'], 2)} under the baseline model, with its Monte Carlo error.",
        [Column("name", "Name"), *shares, total, *catch_columns(run)[1:]],
        [r | {"name": label(r["split"]), "largest": _largest(r), "shade": shade(r)} for r in rows],
        SHADING if any(map(shade, rows)) else "",
    )


def _sensitivities(db: Source, run: Row, solutions: dict[tuple[str, str], list[Row]]) -> Table:
    cases = db.rows(
        """SELECT model, sensitivity, unfished.value, chosen.diagnostic,
            chosen.selectivity_changed, chosen.fell_short
        FROM advice.projection_case
        JOIN (FROM advice.projection_summary WHERE is_key AND scenario = 'no_catch') AS unfished
            USING (model, sensitivity)
        LEFT JOIN (FROM advice.projection_summary WHERE is_key AND scenario = ?) AS chosen
            USING (model, sensitivity)
        ORDER BY position""",
        [run["chosen"]],
    )
    lines = []
    for case in cases:
        line = case | {"sensitivity": label(case["sensitivity"]), "shade": shade(case)}
        line["model"] = label(case["model"])
        for index, row in enumerate(solutions[case["model"], case["sensitivity"]]):
            line |= {f"split{index}": _largest(row), f"shade{index}": shade(row)}
        lines.append(line)
    in_tonnes = run["key_statistic"] == "additive"
    columns = [Column("model", "Model"), Column("sensitivity", "Sensitivity")]
    columns += [Column("value", "No catch", 2, format=thousands if in_tonnes else None)]
    columns += [Column("diagnostic", "Key diagnostic", 2, shade_key="shade")] * bool(run["chosen"])
    columns += [
        Column(f"split{n}", label(row["split"]), 1, "Largest catch (thousand t)", None, f"shade{n}")
        for n, row in enumerate(solutions["baseline", "baseline"])
    ]
    caption = (
        f"Every model under every sensitivity: the {run['ordinal']} percentile of the "
        f"{run['key_statistic']} statistic with no catch, "
        f"{'the key diagnostic of the chosen scenario, ' * bool(run['chosen'])}"
        "and the largest catch at each split that meets the target."
    )
    is_shaded = any(value for line in lines for key, value in line.items() if "shade" in key)
    return Table("sensitivities", caption, columns, lines, SHADING if is_shaded else "")


def _curves(db: Source, run: Row, is_defined: bool) -> Figure:
    """The key diagnostic beside the share of biomass kept, which is defined even without growth."""
    curves = grouped(
        db.rows(
            """SELECT split, statistic, total_t / 1000 AS total_kt, diagnostic
            FROM advice.projection_tradeoff JOIN advice.projection_split USING (split)
            WHERE diagnostic IS NOT NULL AND statistic IN (?, 'risk')
            ORDER BY statistic = 'risk', position, total_t""",
            [run["key_statistic"]],
        ),
        "statistic",
    )
    canvas, panels = figures.panels(1, len(curves), height_in=2.6)
    for axes, (statistic, rows) in zip(panels, curves.items(), strict=True):
        for index, (split, curve) in enumerate(grouped(rows, "split").items()):
            points = column(curve, "total_kt"), column(curve, "diagnostic")
            axes.plot(*points, label=f"{label(split)} split", **figures.series_style(index))
        scenarios = db.rows(
            f"""SELECT total_t / 1000 AS total_kt, diagnostic FROM advice.projection_summary
            WHERE {BASE_CASE} AND area = ? AND percentile = ? AND statistic = ?
                AND scenario <> 'no_catch'
                AND total_t <= (SELECT max(total_t) FROM advice.projection_tradeoff)
            ORDER BY scenario""",
            [run["key_area"], run["key_percentile"], statistic],
        )
        if scenarios:
            points = column(scenarios, "total_kt"), column(scenarios, "diagnostic")
            axes.plot(*points, "o", color=figures.INK, label="Scenarios")
        if statistic == run["key_statistic"]:
            axes.axhline(
                run["target"], color=figures.GREY, linewidth=0.8, linestyle=":", label="Target"
            )
        axes.set(xlabel="Total catch (thousand t)", ylabel=AXIS_LABELS[statistic])
        axes.set_xlim(left=0)
    figures.legend_above(canvas, columns=5)
    caption = (
        f"What catch costs the {'stock' if run['key_area'] == 'all' else run['key_area']} under "
        f"the baseline model: {run['biomass']} at the {run['ordinal']} percentile, "
        "against no catch."
    )
    if is_defined and len(curves) > 1:
        caption += " The left panel is the key diagnostic."
    return figures.finish(canvas, "tradeoff", caption, f"Line charts. {caption}")
