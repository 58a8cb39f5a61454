"""Every assumption of the base operating model."""

from typing import Any

from ...store.results.evaluation import WARNING_TOPICS
from ..blocks import Column, Table
from ..source import Source


def context(db: Source) -> dict[str, Any]:
    """As the evaluation stored them."""
    notes = db.rows("FROM advice.evaluation_note ORDER BY position")
    rows = [row for row in notes if row["topic"] not in WARNING_TOPICS]
    columns = [Column("topic", "Part"), Column("note", "Assumption")]
    caption = "The base operating model. A figure that differs between simulations is their median."
    return {
        "run": db.row("FROM advice.evaluation"),
        "table": Table("assumed", caption, columns, rows),
    }
