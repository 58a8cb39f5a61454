"""Fixes and exclusions, kept as data so that raw files are never edited."""

from ..schema import Column, Input

CORRECTIONS = Input(
    "corrections",
    "Fixes to and exclusions from the other inputs, applied in order before they are checked.",
    (
        Column("input", "text", "The input to correct, such as catch."),
        Column("condition", "text", "Which rows, such as `landing_id = L17 and tonnes > 500`."),
        Column("action", "text", "What to do to them.", choices=("set", "multiply", "exclude")),
        Column("column_name", "text", "The column to set or multiply.", optional_in_file=True),
        Column("value", "text", "The new value, or the factor.", optional_in_file=True),
        Column("row_count", "integer", "How many rows must meet the condition.", minimum=1),
        Column("reason", "text", "Why; it is printed in the data record."),
    ),
)

INPUTS = (CORRECTIONS,)
