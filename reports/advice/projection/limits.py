"""How the chosen scenario divides into a TAC and four TABs."""

from ....store.tables import Row
from ...blocks import Column, Table
from ...source import Source
from .common import Context, section


@section
def context(db: Source, run: Row) -> Context:
    """None until a scenario is chosen, and for one that is refused."""
    if run["chosen"] is None or run["verdict"] == "refused":
        return None
    rows = db.rows(
        """SELECT coalesce(description, 'Together, the scenario’s ' || if(part = 'directed',
                'directed catch', part)) AS description,
            fsum(tonnes) AS tonnes, grouping(description) = 1 AS summary
        FROM advice.projection_limit GROUP BY part, ROLLUP (description)
        ORDER BY part DESC, summary, min(position)"""
    )
    kind = "The limits" if run["purpose"] == "advice" else "Illustrative limits"
    columns = [Column("description", "Limit"), Column("tonnes", "Tonnes", 0)]
    return {
        "table": Table("limits", f"{kind}, and how they add up to the scenario.", columns, rows),
        "scenario": db.row("FROM advice.projection_scenario WHERE scenario = ?", [run["chosen"]]),
        "reason": db.value("SELECT reason FROM advice.projection_limit"),
    }
