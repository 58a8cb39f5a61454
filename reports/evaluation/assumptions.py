"""Every assumption of the base operating model."""

from typing import Any

from ..blocks import Column, Table
from ..source import Source


def context(db: Source) -> dict[str, Any]:
    """As the evaluation stored them."""
    rows = db.rows("FROM advice.evaluation_note WHERE topic <> 'caution' ORDER BY position")
    columns = [Column("topic", "Part"), Column("note", "Assumption")]
    caption = "The base operating model. A figure that differs between simulations is their median."
    return {
        "run": db.row("FROM advice.evaluation"),
        "table": Table("assumed", caption, columns, rows),
    }
