"""Which parameters were estimated, fixed or on a bound, and their values."""

from collections.abc import Callable
from typing import Any

from ...store.tables import Row
from ..blocks import Column, Table
from ..source import Source, grouped
from ..text import significant
from .fit import OF_FIT, Fit

STATUS = {
    "estimated": "estimated",
    "fixed": "fixed",
    "at_lower_bound": "on lower bound",
    "at_upper_bound": "on upper bound",
}
# A longer block, such as the recruits, is drawn elsewhere and would fill pages here.
LONGEST_LISTED = 8


def context(db: Source, species: str, run: str) -> dict[str, Any]:
    fit = Fit(db, species, run)
    rows = fit.rows(f"FROM assessment.parameter WHERE {OF_FIT} ORDER BY position")
    blocks = grouped(rows, "block")
    return {
        "total": len(rows),
        "fixed": sum(row["status"] == "fixed" for row in rows),
        "on_bound": sum(row["status"].endswith("bound") for row in rows),
        "blocks": _blocks_table(blocks),
        "values": _values_table([row for members in blocks.values() for row in _listed(members)]),
    }


def _listed(members: list[Row]) -> list[Row]:
    """The rows that a block earns in the table of values."""
    if {(row["status"], row["estimate"]) for row in members} == {("fixed", members[0]["estimate"])}:
        return [members[0] | {"parameter": members[0]["block"]}]
    is_short = len(members) <= LONGEST_LISTED
    return [row for row in members if is_short or row["status"].endswith("bound")]


def _blocks_table(blocks: dict[str, list[Row]]) -> Table:
    columns = [
        Column("name", "Parameter"),
        Column("description", "Meaning"),
        Column("treatment", "Prior, or why it is fixed"),
        Column("estimated", "Estimated", 0, "Number"),
        Column("on_bound", "On bound", 0, "Number", shade_key="shade"),
        Column("fixed", "Fixed", 0, "Number"),
    ]
    rows = []
    for block, members in blocks.items():
        status = [row["status"] for row in members]
        estimated, fixed = status.count("estimated"), status.count("fixed")
        on_bound = len(status) - estimated - fixed
        treatments = dict.fromkeys(map(_treatment, members))
        rows.append(
            {
                "name": block,
                "description": members[0]["description"].rstrip("."),
                "treatment": "; ".join(treatments),
                "estimated": estimated or None,
                "on_bound": on_bound or None,
                "fixed": fixed or None,
                "shade": "light" * bool(on_bound),
            }
        )
    return Table("parameter-blocks", "The parameters, and how each is treated.", columns, rows)


def _treatment(row: Row) -> str:
    return str(row["reason"] or row["prior"]).rstrip(".").replace(" -", " −")


def _values_table(rows: list[Row]) -> Table:
    columns = [
        Column("parameter", "Parameter"),
        Column("state", "Status", shade_key="shade"),
        Column("estimate", "Value", format=significant),
        Column("standard_error", "Standard error", format=lambda value: significant(value, 2)),
        Column("interval", "95% interval", format=str),
        Column("bounds", "Bounds", format=str),
    ]
    shown = [
        row
        | {
            "state": STATUS[row["status"]],
            "estimate": row.get(row["status"].removeprefix("at_"), row["estimate"]),
            "shade": "light" * row["status"].endswith("bound"),
            "interval": _span(row["lower"], row["upper"], significant),
            "bounds": _span(row["lower_bound"], row["upper_bound"], _plain)
            if row["status"] != "fixed"
            else None,
        }
        for row in rows
    ]
    note = (
        f"A parameter with more than {LONGEST_LISTED} different values is listed only where it is "
        "on a bound. All values are in the table assessment.parameter."
    )
    return Table("parameter-values", "Parameter values at the best fit.", columns, shown, note)


def _span(low: float | None, high: float | None, shown: Callable[[float], str]) -> str | None:
    return None if low is None or high is None else f"{shown(low)} to {shown(high)}"


def _plain(value: float) -> str:
    return f"{value:.3g}".replace("-", "−")
