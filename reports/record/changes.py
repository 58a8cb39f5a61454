"""What has changed since the project's last release."""

from typing import Any

from ..blocks import Column, Table
from ..source import Source

_LISTED_OF_A_TOPIC = 12


def context(db: Source) -> dict[str, Any]:
    """The last changes of each topic, which are of its latest years, and a count of the rest."""
    rows = db.rows(
        """SELECT topic, subject, before, after, count(*) OVER own AS found,
            row_number() OVER (own ORDER BY position DESC) AS place
        FROM meta.change WHERE topic IS NOT NULL WINDOW own AS (PARTITION BY topic)
        QUALIFY place <= ? + 1 ORDER BY position""",
        [_LISTED_OF_A_TOPIC],
    )
    for row in rows:
        if row["place"] > _LISTED_OF_A_TOPIC and row["found"] > row["place"]:
            rest = row["found"] - _LISTED_OF_A_TOPIC
            row |= {"subject": f"{rest:,} more, in meta.change, and:", "before": "", "after": ""}
        opens_topic = row["place"] == min(row["found"], _LISTED_OF_A_TOPIC + 1)
        row["topic"] = row["topic"][0].upper() + row["topic"][1:] if opens_topic else ""
    columns = [
        Column("topic", "What"),
        Column("subject", "Which"),
        Column("before", "In the release"),
        Column("after", "Now"),
    ]
    release = db.value("SELECT release FROM meta.change")
    caption = f"Changes since release {release}, causes first. A dash marks a value that is absent."
    return {
        "release": release,
        "table": Table("changes-table", caption, columns, rows) if rows else None,
    }
