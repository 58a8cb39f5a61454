"""A file's cells under their headings, without the titles, totals and notes around them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import polars as pl

from .log import Log, name_rows, refusal
from .spelling import BLANKS, squash, tidy
from .units import named_unit

ROW = "source_row"
# Why a whole row cannot be used: a struct of the text found and what was expected.
ROW_FAULT = "fault:"
HEADING_SEARCH_ROWS = 100
MAX_COLUMNS = 2000

Cells = Sequence[str | None]
Scorer = Callable[[Cells], int]
"""How many of a row's cells are headings that the input could use."""

_SUMMARY = r"(?i)^\s*(?:(?:.*\s)?(?:sub-?)?tota+ls?(?:[\s:].*)?|sum|mean|average)[\s:.]*$"
_NOTE = re.compile(r"[#*`(].*|\S+:.*|\S+ \S+ .*")
_FOOT_ROWS = 30


@dataclass
class Grid:
    """`cells` has a column for each heading, named by its position, and `ROW`."""

    file: str
    headings: list[str]
    cells: pl.DataFrame
    heading_row: int | None = None
    title: str = ""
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
    def shown_headings(self) -> str:
        """The headings, short enough for a message."""
        text = ", ".join(filter(None, self.headings))
        return text if len(text) <= 200 else f"{text[:200]}..."


def fault(text: pl.Expr, expected: pl.Expr) -> pl.Expr:
    """The value of a fault column."""
    return pl.struct(text=text, expected=expected)


def rank_as_heading(cells: Cells, score: Scorer) -> tuple[int, int]:
    """The heading row has the most known names; failing any, it is the first of several cells."""
    filled = sum(bool(cell and cell.strip()) for cell in cells)
    known = score(cells[:MAX_COLUMNS])
    return known, filled if known else min(filled, 2)


def title_of(rows: Sequence[Cells]) -> str:
    """The text above the headings."""
    return tidy(" ".join(cell for row in rows for cell in row if cell))


def check_width(file: str, width: int) -> None:
    """Refuse a table too wide to be an input."""
    if width > MAX_COLUMNS:
        raise refusal(file, f"at most {MAX_COLUMNS:,} columns", f"{width:,} columns")


def keep_data_rows(grid: Grid, log: Log, label_positions: Sequence[int]) -> None:
    """Drop empty rows, units, repeated headings, totals and footnotes; note all but the first."""
    grid.cells = grid.cells.filter(~_is_empty(grid)) if _may_have_empty(grid) else grid.cells
    if grid.cells.is_empty():
        return
    _take_units_row(grid)
    skipped = {
        "the headings again": _repeated_headings(grid),
        "a total": _totals(grid, label_positions),
        "a footnote": _footnotes(grid),
    }
    for what, rows in skipped.items():
        if rows:
            log.notice(grid.file, f"skipped {name_rows(rows)} as {what}.")
            grid.cells = grid.cells.filter(~pl.col(ROW).is_in(rows))


def _all_cells(grid: Grid) -> list[pl.Expr]:
    return [pl.col(str(position)) for position in range(len(grid.headings))]


def _is_blank(cell: pl.Expr) -> pl.Expr:
    return cell.str.strip_chars().fill_null("") == ""


def _may_have_empty(grid: Grid) -> bool:
    return bool(grid.cells.select(_is_blank(pl.col("0")).any()).item())


def _is_empty(grid: Grid) -> pl.Expr:
    return pl.all_horizontal(_is_blank(cell) for cell in _all_cells(grid))


def _filled(row: Cells) -> dict[int, str]:
    return {position: tidy(cell) for position, cell in enumerate(row) if cell and tidy(cell)}


def _take_units_row(grid: Grid) -> None:
    cells = _filled(grid.cells.row(0)[: len(grid.headings)])

    def is_unit(text: str) -> bool:
        is_pattern = re.fullmatch(
            r"(?i)[\[(].*[\])]|[dmy]+([-/][dmy]+){2}|deg\w*|°\w?|units?", text
        )
        return bool(is_pattern or named_unit(text) or text.lower() in BLANKS)

    if all(map(is_unit, cells.values())):
        grid.units = {at: text for at, text in cells.items() if text.lower() not in BLANKS}
        grid.cells = grid.cells.slice(1)


def _repeated_headings(grid: Grid) -> list[int]:
    named = [(str(at), heading) for at, heading in enumerate(grid.headings) if heading]
    if len(named) < 2 or not (grid.cells.get_column(named[1][0]) == named[1][1]).any():
        return []
    same = (pl.col(at).str.strip_chars(" \ufeff") == heading for at, heading in named)
    return grid.cells.filter(*same).get_column(ROW).to_list()


def _totals(grid: Grid, label_positions: Sequence[int]) -> list[int]:
    """Rows labelled as a total. A full row whose label could be a real name is left to the checks."""
    cells = _all_cells(grid)
    labels = [pl.coalesce(cells), *(pl.col(str(position)) for position in label_positions)]
    labelled = grid.cells.filter(pl.any_horizontal(each.str.contains(_SUMMARY) for each in labels))
    if labelled.is_empty():
        return []
    others = grid.cells.join(labelled, on=ROW, how="anti").head(1000)
    signs = [pl.lit(False)]
    for position, cell in enumerate(cells):
        if others.select((~_is_blank(cell)).all()).item():
            signs.append(_is_blank(cell))
        if others.select(cell.str.contains(r"^\s*\d").mean().fill_null(0) > 0.9).item():
            signs.append(pl.col(str(position)).str.contains(_SUMMARY))
    is_sparse = pl.sum_horizontal(cell.str.contains(r"^\s*\pL") for cell in cells) == 1
    signs.append(is_sparse & (pl.col(ROW) > (others.is_empty() or grid.cells[ROW][-1] - 1)))
    return labelled.filter(pl.any_horizontal(signs)).get_column(ROW).to_list()


def _footnotes(grid: Grid) -> list[int]:
    """The last rows, where each is one cell of prose."""
    width, rows = len(grid.headings), []
    for row in reversed(grid.cells.tail(_FOOT_ROWS).rows() if width > 1 else []):
        cells = list(_filled(row[:width]).values())
        if len(cells) != 1 or not _NOTE.fullmatch(cells[0]) or re.search(r"[,;]\d", cells[0]):
            break
        rows.append(row[width])
    return rows[::-1]
