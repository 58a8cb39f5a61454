"""Page one: the limits, and why they are what they are."""

from typing import Any

from ...store.tables import Row
from ..blocks import Column, Table
from ..source import Source
from ..text import limit_tonnes
from .working import read_working


def context(db: Source) -> dict[str, Any]:
    """Everything that someone who reads no further needs."""
    working = read_working(db)
    limits = db.rows(
        """SELECT description, kind, tonnes FROM advice.catch_limit
        ORDER BY species DESC, kind DESC, tonnes DESC, name"""
    )
    limited = db.values("SELECT DISTINCT species FROM advice.catch_limit WHERE kind = 'tac'")
    exceptional = db.values("SELECT DISTINCT species FROM advice.exceptional ORDER BY 1 DESC")
    return {
        "working": working,
        "newer": db.values("SELECT message FROM advice.newer_data"),
        "limits": [row | {"shown": limit_tonnes(row["tonnes"], row["kind"])} for row in limits],
        "unnumbered": limits_table(limits),
        "exceptional": exceptional,
        "reasons": db.values("SELECT reason FROM advice.exceptional ORDER BY species DESC, reason"),
        "undecided": [species for species in exceptional if species not in limited],
    }


def limits_table(limits: list[Row]) -> Table | None:
    """The box on page one, for the workbook of the document's tables."""
    columns = [Column("description", "Limit"), Column("tonnes", "Tonnes", 1)]
    return Table("Limits", "The limits on page one.", columns, limits) if limits else None
