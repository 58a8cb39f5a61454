"""Findings that an analyst has looked into, and why they may stand."""

from ..schema import Column, Input

INPUTS = (
    Input(
        "accepted_findings",
        "Warnings and notices that may stand. They leave the terminal and stay in the data record.",
        (
            Column("check_name", "text", "The check, as printed in square brackets."),
            Column("message", "text", "The finding, as printed. Its row numbers may differ."),
            Column("reason", "text", "Why it may stand; it is printed in the data record."),
        ),
        key=("check_name", "message"),
    ),
)
