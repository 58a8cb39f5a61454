"""A file's cells under their headings."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

import polars as pl

from .log import refusal
from .spelling import squash, tidy

ROW = "source_row"
# Why a whole row cannot be used: a struct of the text found and what was expected.
ROW_FAULT = "fault:"
HEADING_SEARCH_ROWS = 100
MAX_COLUMNS = 2000
MAX_ROWS = 100_000_000
# The day that a date's serial number counts from, in Excel's two systems.
DAY_ZERO_1900, DAY_ZERO_1904 = date(1899, 12, 30), date(1904, 1, 1)

Cells = Sequence[str | None]
Scorer = Callable[[Cells], int]
"""How many of a row's cells are headings that the input could use."""


class Merge(NamedTuple):
    """Merged cells, by their first and last row (from 1) and position (from 0)."""

    top: int
    bottom: int
    left: int
    right: int
    text: str = ""

    @property
    def corner(self) -> str:
        """Its first cell, as Excel names it."""
        from xlsxwriter.utility import xl_rowcol_to_cell

        return xl_rowcol_to_cell(self.top - 1, self.left)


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
    captions: list[str] = field(default_factory=list)
    """What else may speak of units, besides the title: footnotes, and the sheet's name."""
    day_zero: date | None = DAY_ZERO_1900
    """None where a number cannot be taken for a date."""
    merges: list[Merge] = field(default_factory=list)
    """Those below the headings."""
    shown_in_thousands: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    set_aside: dict[str, Collection[int]] = field(default_factory=dict)
    """The rows that are hidden, and those that are struck out."""
    skipped: pl.DataFrame | None = None
    """The cells of the rows that were taken out as not being data."""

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


def check_height(file: str, height: int) -> None:
    """Refuse a table too long to be held in memory."""
    if height > MAX_ROWS:
        raise refusal(file, f"at most {MAX_ROWS:,} rows")


def grid_of(file: str, table: pl.DataFrame | pl.LazyFrame, name: str = "") -> Grid:
    """A typed table as text, exactly, so that it meets the same checks as any other file."""
    schema = table.collect_schema()
    columns = [_as_text(pl.nth(at), kind).alias(str(at)) for at, kind in enumerate(schema.dtypes())]
    cells = table.lazy().select(columns).collect()
    cells = cells.with_columns(pl.int_range(1, pl.len() + 1, dtype=pl.Int32).alias(ROW))
    return Grid(file, [tidy(heading) for heading in schema], cells, captions=[name])


def _as_text(column: pl.Expr, kind: pl.DataType) -> pl.Expr:
    if kind.is_float():
        return column.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
    if isinstance(kind, pl.Datetime) and kind.time_zone:
        return column.dt.to_string("%Y-%m-%d %H:%M:%S%:z")
    if kind == pl.Datetime:
        return column.dt.to_string("%Y-%m-%d %H:%M:%S%.f").str.strip_suffix(" 00:00:00")
    if kind == pl.List:
        return column.cast(pl.List(pl.String)).list.join(" ")
    if kind.is_nested() or kind == pl.Duration:
        return pl.when(column.is_not_null()).then(pl.lit(f"<{kind.base_type()}>"))
    return column.cast(pl.String)
