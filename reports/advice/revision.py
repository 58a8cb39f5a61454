"""The revision after the recruit survey, as a document of its own."""

from typing import Any

from .. import figures
from ..blocks import Column, Figure, Table
from ..source import Source, column, grouped
from .recommendation import limits_table
from .working import read_working

_LIMITS = {"tac": "Revised normal-season anchovy TAC", "tab": "Revised normal-season sardine TAB"}


def context(db: Source) -> dict[str, Any]:
    """The revised limits, and each step to them."""
    working = read_working(db)
    steps = grouped(db.rows("FROM advice.revision_step ORDER BY kind DESC, position"), "kind")
    limits = db.rows(
        "SELECT *, tonnes - initial_t AS increase_t FROM advice.revised_limit ORDER BY kind DESC"
    )
    recruits = db.rows("FROM advice.revision_recruits ORDER BY year")
    (settings,) = db.rows("FROM setting.advice_revision")
    value = {kind: {row["step"]: row["value"] for row in own} for kind, own in steps.items()}
    return {
        "working": working,
        "settings": settings,
        "limits": {row["kind"]: row for row in limits},
        "unnumbered": limits_table([row | {"description": _LIMITS[row["kind"]]} for row in limits]),
        "steps": value,
        "survey": next(row for row in recruits if row["year"] == working.year),
        "table": _table(recruits, working.year) if len(recruits) > 1 else None,
        "figure": _figure(recruits, working.year, value["tac"]["mean_recruits"]),
    }


def _table(recruits: list[dict[str, Any]], year: int) -> Table:
    columns = [
        Column("year", "Survey"),
        Column("months_after_1_may", "Months from 1 May", 3),
        Column("surveyed_billion", "Surveyed", 3, group="Billions"),
        Column("caught_billion", "Caught before", 3, group="Billions"),
        Column("recruits_billion", "In November, N", 3, group="Billions"),
    ]
    rows = [row | {"summary": row["year"] == year} for row in recruits]
    return Table(
        "recruits", "Anchovy recruitment, this year and in the mean’s years.", columns, rows
    )


def _figure(recruits: list[dict[str, Any]], year: int, mean_billion: float) -> Figure | None:
    if len(recruits) == 1:
        return None
    canvas, (axes,) = figures.panels(height_in=1.9)
    colours = [figures.BLUE if row["year"] == year else figures.BAND for row in recruits]
    axes.bar(column(recruits, "year"), column(recruits, "recruits_billion"), color=colours)
    axes.axhline(mean_billion, color=figures.INK, ls=":", lw=1, label="Historical mean")
    figures.year_axis(axes)
    figures.amount_axis(axes, "Recruits (billions)")
    figures.legend_above(canvas)
    caption = f"Anchovy recruitment in {year}, beside the years of the historical mean."
    return figures.finish(canvas, "recruitment", caption, f"Bar chart. {caption}")
