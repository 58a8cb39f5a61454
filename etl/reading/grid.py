"""A file's cells under their headings."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import polars as pl

from .log import refusal
from .spelling import squash, tidy

ROW = "source_row"
# Why a whole row cannot be used: a struct of the text found and what was expected.
ROW_FAULT = "fault:"
HEADING_SEARCH_ROWS = 100
MAX_COLUMNS = 2000

Cells = Sequence[str | None]
Scorer = Callable[[Cells], int]
"""How many of a row's cells are headings that the input could use."""


@dataclass
class Grid:
    """`cells` has a column for each heading, named by its position, and `ROW`."""

    file: str
    headings: list[str]
    cells: pl.DataFrame
    heading_row: int | None = None
    above: Sequence[Cells] = ()
    separator: str | None = None
    """None where the file stores numbers and dates as such."""
    units: dict[int, str] = field(default_factory=dict)
    """What a row of units says under each heading."""

    def column(self, position: int) -> pl.Series:
        """The cells under one heading."""
        return self.cells.get_column(str(position))

    def position_of(self, heading: str) -> int:
        """Where a heading that the settings name is."""
        found = [at for at, each in enumerate(self.headings) if each == heading] or [
            at for at, each in enumerate(self.headings) if squash(each) == squash(heading)
        ]
        if len(found) != 1:
            expected = f"one column headed {heading!r}, as the settings say"
            raise refusal(self.file, expected, self.shown_headings, self.heading_row)
        return found[0]

    @property
    def title(self) -> str:
        """The text above the headings."""
        return tidy(" ".join(cell for row in self.above for cell in row if cell))

    @property
    def shown_headings(self) -> str:
        """The headings, short enough for a message."""
        text = ", ".join(filter(None, self.headings))
        return text if len(text) <= 200 else f"{text[:200]}..."


def fault(text: pl.Expr, expected: pl.Expr) -> pl.Expr:
    """The value of a fault column."""
    return pl.struct(text=text, expected=expected)


def with_row_fault(
    rows: pl.DataFrame, offends: pl.Expr, text: pl.Expr, expected: pl.Expr
) -> pl.DataFrame:
    """Mark the offending rows as unusable, keeping earlier marks."""
    earlier = pl.col(ROW_FAULT) if ROW_FAULT in rows.columns else None
    return rows.with_columns(
        pl.when(offends).then(fault(text, expected)).otherwise(earlier).alias(ROW_FAULT)
    )


def rank_as_heading(cells: Cells, score: Scorer) -> tuple[int, int]:
    """The heading row has the most known names; failing any, it is the first of several cells."""
    filled = sum(bool(cell and cell.strip()) for cell in cells)
    known = score(cells[:MAX_COLUMNS])
    return known, filled if known else min(filled, 2)


def check_width(file: str, width: int) -> None:
    """Refuse a table too wide to be an input."""
    if width > MAX_COLUMNS:
        raise refusal(file, f"at most {MAX_COLUMNS:,} columns", f"{width:,} columns")
