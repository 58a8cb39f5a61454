"""Merged cells: a label stands for every cell that it covers, but an amount is there only once."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

import polars as pl

from .grid import ROW, Grid, Merge
from .spelling import BLANKS, tidy


def fill_down(grid: Grid) -> None:
    """Repeat each merged cell in the rows below it."""
    _fill(grid, ((merge, merge.left, merge.top + 1, merge.text) for merge in grid.merges))


def fill_across(grid: Grid) -> None:
    """Repeat it to the right too, under headings. Totals and notes must have been taken out."""
    _fill(grid, ((merge, at, merge.top, merge.text) for merge, at in _to_the_right(grid)))


def count_once(grid: Grid, amounts: Collection[int]) -> None:
    """Make a fault of each copy of an amount, since nothing says how it is to be shared."""
    copies = [(merge, merge.left, merge.top + 1) for merge in grid.merges]
    copies += [(merge, at, merge.top) for merge, at in _to_the_right(grid)]
    _fill(
        grid,
        (
            (merge, at, top, f"{merge.text} (merged with {merge.corner})")
            for merge, at, top in copies
            if at in amounts and tidy(merge.text).lower() not in (*BLANKS, "0")
        ),
    )


def rows_repeating(grid: Grid, position: int) -> set[int]:
    """The rows in which a column's cell is covered by a merged one."""
    return {
        row
        for merge in grid.merges
        if merge.left <= position <= merge.right
        for row in range(merge.top + (position == merge.left), merge.bottom + 1)
    }


def _to_the_right(grid: Grid) -> Iterator[tuple[Merge, int]]:
    for merge in grid.merges:
        within = range(merge.left + 1, min(merge.right + 1, len(grid.headings)))
        yield from ((merge, at) for at in within if grid.headings[at])


def _fill(grid: Grid, spans: Iterable[tuple[Merge, int, int, str]]) -> None:
    """Write each text in one column, from a row to the bottom of its merge."""
    texts: dict[int, dict[int, str]] = defaultdict(dict)
    for merge, position, top, text in spans:
        texts[position] |= dict.fromkeys(range(top, merge.bottom + 1), text)
    grid.cells = grid.cells.with_columns(
        pl.col(ROW).replace_strict(by_row, default=pl.col(str(at))).alias(str(at))
        for at, by_row in texts.items()
        if by_row
    )
