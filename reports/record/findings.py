"""What the audits found."""

from typing import Any

from ..blocks import Column, Table
from ..source import Source

_LISTED_OF_A_CHECK = 8


def context(db: Source) -> dict[str, Any]:
    """The first findings of each check, and a count of the rest."""
    findings = db.rows(
        """SELECT severity, check_name, message,
            count(*) OVER own AS found, row_number() OVER (own ORDER BY subject, message) AS place
        FROM audit.finding WINDOW own AS (PARTITION BY severity, check_name)
        QUALIFY place <= ? + 1 ORDER BY severity DESC, check_name, place""",
        [_LISTED_OF_A_CHECK],
    )
    for row in findings:
        if row["place"] > _LISTED_OF_A_CHECK and row["found"] > row["place"]:
            rest = row["found"] - _LISTED_OF_A_CHECK
            row["message"] = f"… and {rest:,} more like these, in audit.{row['check_name']}."
        first = row["place"] == 1
        row["check"] = row["check_name"].replace("_", " ").capitalize() if first else ""
        row["severity"] = row["severity"] if first else ""
    columns = [
        Column("check", "Check"),
        Column("severity", "Severity"),
        Column("message", "Finding"),
    ]
    return {
        "checks": db.value("SELECT count(*) FROM meta.model WHERE name LIKE 'audit.%'"),
        "failing": db.value("SELECT count(DISTINCT check_name) FROM audit.finding"),
        "table": Table("findings", "Audit findings.", columns, findings) if findings else None,
    }
