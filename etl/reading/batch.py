"""The typed rows that one file or sheet gives to an input, and where each value came from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

import polars as pl

from ...store.errors import Problem
from .discovery import Source
from .grid import ROW, ROW_FAULT
from .values import fault_column
from .wide import HEADING

# More of one kind than this are counted, not listed.
LISTED_OF_A_KIND = 1000
# The row of the second file that a row took columns from.
LOOKUP_ROW = "lookup_row"


def as_text(name: str, kind: pl.DataType) -> pl.Expr:
    """A typed column as a person would write it."""
    text = pl.col(name).cast(pl.String)
    return text.str.strip_suffix(".0") if kind.is_float() else text


class Origin(NamedTuple):
    """Where the user sees a column's values."""

    file: str
    heading: str | None
    """None in a wide table, where each value has its own."""
    row_column: str | None = ROW
    """The column that holds each value's row; None for a constant."""


@dataclass
class Batch:
    """`rows` has every declared column, `ROW`, and fault columns where there are faults."""

    source: Source
    file: str
    rows: pl.DataFrame
    origins: dict[str, Origin] = field(default_factory=dict)
    converted: dict[str, Fraction] = field(default_factory=dict)
    """What each column was multiplied by, for the unit in its heading."""
    looked_up: tuple[str, str] | None = None
    """The path of its second file, and that file's name with its sheet or table."""
    merged: dict[str, set[int]] = field(default_factory=dict)
    """The rows in which each column repeats a merged cell."""
    skipped: pl.DataFrame | None = None
    """Totals and notes that were left out, typed as `rows` is, if a correction may name them."""
    unit_questions: dict[str, list[Problem]] = field(default_factory=dict)
    """What stops the build, unless corrections give that whole column its unit."""

    @property
    def fault_columns(self) -> list[str]:
        """The columns that hold faults."""
        return [name for name in self.rows.columns if name.startswith(ROW_FAULT)]

    def shown(self, name: str) -> pl.Expr:
        """A column as text; where a value could not be read, the text that the file has."""
        text = as_text(name, self.rows.schema[name])
        if fault_column(name) in self.rows.columns:
            return pl.coalesce(pl.col(fault_column(name)).struct.field("text"), text)
        return text

    def problems(
        self, offenders: pl.DataFrame, name: str | None, text: pl.Expr, expected: pl.Expr
    ) -> Iterator[Problem]:
        """A problem for each offending row, placed where the user will find its value."""
        origin = self.origins.get(name or "", Origin(self.file, name))
        is_wide = name is not None and origin.heading is None
        found = offenders.select(
            row=pl.col(origin.row_column) if origin.row_column else None,
            column=pl.col(HEADING) if is_wide else pl.lit(origin.heading, pl.String),
            value=text,
            expected=expected,
        ).unique(maintain_order=True)
        yield from listed(origin.file, found)


def rows_loaded(batches: Sequence[Batch], file: str) -> int:
    """How many rows a file gave to these batches, before any were added together."""
    used = [
        batch.rows.select(LOOKUP_ROW, part=pl.lit(batch.looked_up[1]))
        for batch in batches
        if batch.looked_up and batch.looked_up[0] == file
    ]
    own = sum(batch.rows.height for batch in batches if batch.source.file == file)
    return own + (pl.concat(used).n_unique() if used else 0)


def listed(file: str, found: pl.DataFrame) -> Iterator[Problem]:
    """Problems from rows of (row, column, value, expected). Beyond a limit, they are counted."""
    for row in found.head(LISTED_OF_A_KIND).iter_rows():
        yield Problem(file, *row)
    rest = found.slice(LISTED_OF_A_KIND).group_by("column", "expected", maintain_order=True)
    for column, expected, count in rest.len().iter_rows():
        yield Problem(file, None, column, None, expected, unlisted=count)
