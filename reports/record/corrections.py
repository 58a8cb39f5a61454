"""The fixes and exclusions that were applied to the raw files."""

from typing import Any

from ..blocks import Column, Table
from ..source import Source
from ..text import listed, number

_ORIGINALS_SHOWN = 3


def context(db: Source) -> dict[str, Any] | None:
    """Each correction, with its reason and the values that it replaced."""
    corrections = db.rows(
        """SELECT c.input, c.condition, c.action, c.column_name, c.value, c.row_count, c.reason,
            list(DISTINCT coalesce(v.original, 'blank') ORDER BY coalesce(v.original, 'blank'))
                FILTER (c.action <> 'exclude') AS originals
        FROM input.corrections AS c
        JOIN meta.corrected_value AS v
            ON v.correction_file = c.source_file AND v.correction_row = c.source_row
        GROUP BY c.source_file, c.source_row, c.input, c.condition, c.action, c.column_name,
            c.value, c.row_count, c.reason
        ORDER BY c.source_file, c.source_row"""
    )
    if not corrections:
        return None
    columns = [
        Column("input", "Input"),
        Column("condition", "Rows where"),
        Column("change", "Change"),
        Column("reason", "Reason"),
        Column("row_count", "Rows", 0),
    ]
    rows = [row | {"change": _change(row)} for row in corrections]
    excluded = [row["row_count"] for row in rows if row["action"] == "exclude"]
    return {
        "fixes": len(rows) - len(excluded),
        "rows_excluded": sum(excluded),
        "table": Table("corrections", "Corrections, in the order applied.", columns, rows),
    }


def _change(row: dict[str, Any]) -> str:
    if row["action"] == "exclude":
        return "Excluded"
    originals = row["originals"][:_ORIGINALS_SHOWN]
    if more := len(row["originals"]) - len(originals):
        originals.append(f"{number(more)} more")
    verb = "set to" if row["action"] == "set" else "multiplied by"
    return f"{row['column_name']} {verb} {row['value'] or 'blank'} (was {listed(originals)})"
