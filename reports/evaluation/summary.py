"""Page one: each rule's catch and risk beside no catch, the trade-off, and what qualifies them."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from ...store.settings.evaluation import BASE, LARGEST_LIMIT, NO_CATCH
from ...store.tables import Row
from .. import figures
from ..blocks import Column, Figure, Table
from ..source import Source, column
from ..text import listed, percent
from .results import SPECIES, Results, chance, in_hundreds, points, read_results
from .skipping import costs_of_skipping


def context(db: Source) -> dict[str, Any]:
    """Everything that someone who reads no further needs."""
    results = read_results(db)
    rows = [results.of(row["rule"]) for row in results.rules]
    in_force = results.run["rule"]
    curve = db.rows("FROM advice.tuning_curve WHERE sardine_beta IS NOT NULL ORDER BY 1")
    curve = curve if results.tuning else []
    others = [
        model | results.of(in_force, model["operating_model"])
        for model in results.models
        if model["operating_model"] != BASE
    ]
    return {
        "run": results.run,
        "results": results,
        "limits": results.limits(),
        "current": results.of(in_force),
        "unfished": results.of(NO_CATCH),
        "too_lax": [each for each, limit in results.limits().items() if limit > LARGEST_LIMIT],
        "hopeless": [e for e in SPECIES if results.of(NO_CATCH)[f"{e}_risk"] >= LARGEST_LIMIT],
        "passing": [row["rule"] for row in rows if row["rule"] != NO_CATCH and not row["broken"]],
        "from_mode": [each for each in SPECIES if results.run[f"{each}_start"] == "mode"],
        "corner": next((point for point in curve if point["is_corner"]), None),
        "fresh": db.row("FROM advice.tuning_check WHERE operating_model = ?", [BASE]),
        "others": others,
        "by_risk": {each: sorted(others, key=lambda row: row[f"{each}_risk"]) for each in SPECIES},
        "skipping": min(costs_of_skipping(db, results), key=_catch_change, default=None),
        "cautions": db.values(
            "SELECT note FROM advice.evaluation_note WHERE topic = 'caution' ORDER BY position"
        ),
        "table": _table(rows),
        "figure": _figure(results, rows, curve),
    }


def _catch_change(row: Row) -> float:
    return row["sardine_mean_catch_t_change"]


def _table(rows: list[Row]) -> Table:
    columns = [Column("name", "Rule")]
    for species in SPECIES:
        group, shade = species.capitalize(), f"{species}_shade"
        columns += [
            Column(f"{species}_mean_catch_t", "Catch (t)", group=group, format=in_hundreds),
            Column(f"{species}_risk", "Risk", group=group, format=chance, shade_key=shade),
            Column(f"{species}_risk_increase", "Added", group=group, format=points),
        ]
    columns += [
        Column("sardine_depleted_share", "Depleted", group="Sardine, years", format=percent),
        Column("sardine_exceptional_share", "Exceptional", group="Sardine, years", format=percent),
        Column("verdict", "Limits", format=str),
    ]
    rows = [
        row | {"verdict": f"Breaks {listed(row['broken'])}" if row["broken"] else "Met"}
        for row in rows
    ]
    error = max(row[f"{species}_risk_error"] for row in rows for species in SPECIES)
    note = (
        "Added: percentage points of risk over no catch. Shaded: over its limit. Exceptional: the "
        "sardine survey is below the rule’s threshold. Risks have standard errors of up to "
        f"{100 * error:.1f} points."
    )
    caption = "Mean yearly directed catch and risk under each rule, in the base operating model."
    return Table("headline", caption, columns, rows, note)


def _figure(results: Results, rows: list[Row], curve: list[Row]) -> Figure:
    canvas, (risk, catch) = figures.panels(1, 2, height_in=2.15, sharey=True)
    for index, row in enumerate(rows):
        style: Row = figures.series_style(index, marker=True) | {"linestyle": "", "markersize": 5}
        sardine_kt, anchovy_kt = (row[f"{each}_mean_catch_t"] / 1000 for each in SPECIES)
        risk.plot(row["sardine_risk"], sardine_kt, label=row["name"], clip_on=False, **style)
        catch.plot(anchovy_kt, sardine_kt, clip_on=False, **style)
    risk.axvline(results.limits()["sardine"], color=figures.INK, ls=":", lw=1, label="Limit")
    risk.set(xlabel="Sardine risk", title="Catch against risk")
    risk.xaxis.set_major_formatter(PercentFormatter(1, 0))
    risk.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    risk.margins(x=0.1)
    risk.set_xlim(max(risk.get_xlim()[0], 0), min(risk.get_xlim()[1], 1))
    if curve:
        _draw_curve(catch, curve)
    catch.set(xlabel="Anchovy catch (thousand t)", title="One fishery against the other")
    catch.set_xlim(left=0)
    catch.margins(y=0.12)
    figures.amount_axis(risk, "Sardine catch (thousand t)")
    figures.legend_above(canvas, columns=6)
    caption = "Each rule’s mean catches and its risk to sardine."
    if curve:
        caption += " The curve shows the most sardine that the risk limits allow."
    return figures.finish(canvas, "tradeoff", caption, f"Two scatter plots. {caption}")


def _draw_curve(axes: Axes, curve: list[Row]) -> None:
    anchovy_kt, sardine_kt = (
        [tonnes / 1000 for tonnes in column(curve, f"{each}_catch_t")] for each in reversed(SPECIES)
    )
    axes.plot(anchovy_kt, sardine_kt, color=figures.GREY, ls="-", label="Trade-off curve")
    at = column(curve, "is_corner").index(True)
    style: Row = {"color": figures.INK, "markersize": 9, "label": "Its corner"}
    axes.plot(anchovy_kt[at], sardine_kt[at], "*", **style)
