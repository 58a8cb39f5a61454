"""How the project differs from its last release."""

from ..tables import Field, Table

CHANGE = Table(
    "meta.change",
    "Each difference from the project's last release; one row with no topic if there is none.",
    (
        Field("release", "VARCHAR", "Name of that release."),
        Field("position", "INTEGER", "Order of the row, from causes to effects."),
        Field("topic", "VARCHAR", "What kind of thing changed.", nullable=True),
        Field("subject", "VARCHAR", "Which one.", nullable=True),
        Field("before", "VARCHAR", "Its value in the release, if it had one.", nullable=True),
        Field("after", "VARCHAR", "Its value now, if it has one.", nullable=True),
    ),
)

TABLES = (CHANGE,)
