"""Finding an input's table among the sheets of a workbook."""

from collections.abc import Iterator
from contextlib import contextmanager

import polars as pl

from ...store.errors import InputError
from .grid import (
    DAY_ZERO_1904,
    HEADING_SEARCH_ROWS,
    ROW,
    Grid,
    Scorer,
    check_width,
    rank_as_heading,
)
from .log import Log, refusal
from .sheet import Sheet
from .spelling import matches, squash, tidy
from .xls import XlsBook
from .xlsx import XlsxBook


@contextmanager
def _refusing_damage(file: str) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # The readers raise errors of any kind at a damaged file.
        expected = "an Excel workbook that is whole and has no password. Save it again as xlsx"
        raise refusal(file, expected) from error


def open_workbook(file: str, data: bytes, max_file_mb: float) -> XlsxBook | XlsBook:
    """A workbook of either kind."""
    with _refusing_damage(file):
        return (
            XlsxBook(file, data, max_file_mb * 1e6 / 4) if data.startswith(b"PK") else XlsBook(data)
        )


def read_sheets(
    file: str, book: XlsxBook | XlsBook, sheet: str | None, name: str, score: Scorer, log: Log
) -> list[Grid]:
    """The sheets that the settings name or, failing that, the one that holds input `name`."""
    names = book.sheet_names
    wanted = [each for each in names if sheet is None or matches(each, sheet)]
    if not wanted:
        raise refusal(file, f"a sheet named {sheet!r}, as the settings say", ", ".join(names))
    grids = {}
    for each in wanted:
        with _refusing_damage(file):
            shown = book.sheet(each)
        if grid := _under_headings(f"{file} [{each}]" if len(names) > 1 else file, shown, score):
            grid.captions.append(each)
            grid.day_zero = DAY_ZERO_1904 if book.is_1904 else grid.day_zero
            grids[each] = grid
    if not grids:
        raise refusal(file, "a row of headings, but found only empty sheets")
    chosen = list(grids) if sheet else [_choose_sheet(file, grids, name, score, log)]
    for each in chosen:
        if book.is_hidden(each) and each.lower() != (sheet or "").lower():
            log.warn(file, f"read the hidden sheet {each!r}; `sheet` in the settings picks.")
    return [grids[each] for each in chosen]


def _choose_sheet(file: str, grids: dict[str, Grid], name: str, score: Scorer, log: Log) -> str:
    scores = {sheet: score(grid.headings) for sheet, grid in grids.items()}
    best = [sheet for sheet in grids if scores[sheet] == max(scores.values())]
    best = [sheet for sheet in best if squash(sheet) == squash(name)] or best
    if len(best) > 1 and scores[best[0]]:
        expected = (
            f"one sheet with the columns of `{name}`. Set `sheet` in an [[inputs.files]] entry to "
            'one of them, or to "*" to read them all'
        )
        raise refusal(file, expected, ", ".join(best))
    for sheet in grids:
        if sheet != best[0] and scores[sheet] > 1:
            log.warn(file, f"read sheet {best[0]!r}, not {sheet!r}; `sheet` in the settings picks.")
    return best[0]


def _under_headings(file: str, sheet: Sheet, score: Scorer) -> Grid | None:
    cells = sheet.cells
    top = cells.head(HEADING_SEARCH_ROWS).rows()
    if not any(any(row) for row in top):
        return None
    check_width(file, cells.width)
    above = max(range(len(top)), key=lambda index: rank_as_heading(top[index], score))
    cells = cells.with_columns(pl.int_range(1, pl.len() + 1, dtype=pl.Int32).alias(ROW))
    headings = [tidy(cell or "") for cell in top[above]]
    grid = Grid(file, headings, cells.slice(above + 1), above + 1, top[:above])
    grid.set_aside = {"hidden": sheet.hidden_rows, "struck out": sheet.struck_rows}
    grid.hidden_columns, grid.shown_in_thousands = sheet.hidden_columns, sheet.shown_in_thousands
    _place_merges(grid, sheet, above + 1)
    return grid


def _place_merges(grid: Grid, sheet: Sheet, heading_row: int) -> None:
    """Keep the merges among the data, and bring down a heading that is merged from above."""
    height, width = sheet.cells.shape
    for merge in sheet.merges:
        is_within = 0 < merge.top <= height and merge.left < width
        text = sheet.cells.item(merge.top - 1, merge.left) if is_within else None
        if text and merge.top > heading_row:
            grid.merges.append(merge._replace(bottom=min(merge.bottom, height), text=text))
        elif text and merge.top < heading_row <= merge.bottom:
            grid.headings[merge.left] = tidy(text)
