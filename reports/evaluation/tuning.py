"""The trade-off curve in figures, and the check of its corner on fresh draws."""

from typing import Any

from ...store.tables import Row
from ..blocks import Column, Table
from ..source import Source
from ..text import words
from .results import SPECIES, chance, in_hundreds, read_results


def context(db: Source) -> dict[str, Any] | None:
    """Nothing unless a current tuning is stored."""
    results = read_results(db)
    if results.tuning is None:
        return None
    curve = db.rows("FROM advice.tuning_curve ORDER BY anchovy_alpha")
    checks = db.rows(
        """SELECT c.*, description FROM advice.tuning_check AS c
        JOIN advice.operating_model USING (operating_model) ORDER BY position"""
    )
    return {
        "tuning": results.tuning,
        "curve": _curve(curve) if curve else None,
        "check": _check(checks) if checks else None,
    }


def _outcome_columns(limits: bool = False) -> list[Column]:
    columns = []
    for species in SPECIES:
        group = species.capitalize()
        columns += [
            Column(f"{species}_catch_t", "Catch (t)", group=group, format=in_hundreds),
            Column(f"{species}_risk", "Risk", group=group, format=chance),
            *[Column(f"{species}_limit", "Limit", group=group, format=chance)] * limits,
        ]
    return columns


def _curve(points: list[Row]) -> Table:
    columns = [Column("anchovy_alpha", "α", 3), Column("sardine_beta", "Largest β", 4)]
    columns += [*_outcome_columns(), Column("bound", "Held back by", format=str)]
    rows = [
        point
        | {
            "summary": point["is_corner"],
            "bound": words(point["bound_by"]).replace("beta", "β tried"),
        }
        for point in points
    ]
    note = "The trade-off point is in bold. Where no β meets the limits, the figures are for β = 0."
    return Table("curve", "The trade-off curve.", columns, rows, note)


def _check(checks: list[Row]) -> Table:
    columns = [Column("description", "Operating model"), *_outcome_columns(limits=True)]
    columns += [
        Column("verdict", "Holds", format=str, shade_key="shade"),
        Column("retuned_beta", "Largest β", 4),
    ]
    rows = [
        row | ({"verdict": "Yes"} if row["holds"] else {"verdict": "No", "shade": "light"})
        for row in checks
    ]
    note = (
        "A limit holds if the risk is under it, or over it by no more than Monte Carlo error. "
        "Largest β: the most that meets the limits in that model, at the chosen α, if any does."
    )
    return Table("check", "The chosen constants on fresh random draws.", columns, rows, note)
