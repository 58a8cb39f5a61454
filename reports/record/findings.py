"""What the audits found."""

from typing import Any

from ..blocks import Column, Table
from ..findings import findings_sql
from ..source import Source

_LISTED_OF_A_CHECK = 8


def context(db: Source) -> dict[str, Any]:
    """The latest findings of each check with a count of the rest, and those that were accepted."""
    findings = db.rows(
        f"""SELECT severity, check_name, message, count(*) OVER own AS found,
            row_number() OVER (own ORDER BY last_year DESC, subject, message) AS place
        FROM {findings_sql(db)} WHERE reason IS NULL
        WINDOW own AS (PARTITION BY severity, check_name)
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
    accepted = db.rows(
        f"""SELECT message, reason FROM {findings_sql(db)} WHERE reason IS NOT NULL
        ORDER BY severity DESC, check_name, subject, message"""
    )
    reasons = [Column("message", "Finding"), Column("reason", "Why it stands")]
    return {
        "accepted": Table("accepted", "Accepted findings.", reasons, accepted)
        if accepted
        else None,
        "checks": db.value("SELECT count(*) FROM meta.model WHERE name LIKE 'audit.%'"),
        "failing": db.value("SELECT count(DISTINCT check_name) FROM audit.finding"),
        "table": Table("findings", "Audit findings.", columns, findings) if findings else None,
    }
