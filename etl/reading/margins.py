"""The rows around a table's data: titles, units, repeated headings, totals and footnotes."""

import re
from collections.abc import Collection

import polars as pl

from .grid import ROW, Cells, Grid, Scorer
from .log import Log, name_rows, refusal
from .merges import fill_across, fill_down
from .spelling import BLANKS, squash, tidy
from .units import named_unit

_SUMMARY = r"(?i)^\s*(?:(?:.*\s)?(?:sub-?)?tota+ls?(?:[\s:].*)?|sum|mean|average)[\s:.]*$"
_FORMAT_NOTE = re.compile(r"(?i)[\[(].*[\])]|[dmy]+([-/][dmy]+){2}|deg\w*|°\w?|units?")
_MARKED_NOTE = re.compile(r"(?i)[*`]|# |(?:sources?|notes?)\b.?:")
_NUMBER = re.compile(r"[+-]?\d[\d .,]*")
_ROWS_SAMPLED = 100


def complete_headings(grid: Grid, score: Scorer) -> None:
    """Join headings of two rows, as where Year and Month stand above Jan, Feb and Mar."""
    below = _filled(grid, grid.cells.row(0)) if grid.cells.height else {}
    spanned = [position for position in below if not grid.headings[position]]
    if len(below) > 1 and min(below) > 0 and spanned == list(below)[1:]:
        grid.above = [*grid.above, [grid.headings[min(below)]]]
        grid.headings = [below.get(at, heading) for at, heading in enumerate(grid.headings)]
        grid.cells = grid.cells.slice(1)
        return
    for position, text in _filled(grid, grid.above[-1] if grid.above else ()).items():
        if not grid.headings[position] and score([text]):
            grid.headings[position] = text


def keep_data_rows(grid: Grid, log: Log) -> None:
    """Drop every row that is not data, and note each that is not empty."""
    if grid.cells.select(_is_blank(pl.col("0")).any()).item():
        grid.cells = grid.cells.filter(~pl.all_horizontal(map(_is_blank, _all_cells(grid))))
    _check_rows_above(grid, log)
    if grid.cells.is_empty():
        return
    written = grid.cells
    _take_units_row(grid)
    fill_down(grid)
    _skip_last_errors(grid, log)
    for what, find in (
        ("the headings again", _repeated_headings),
        ("a footnote", _footnotes),
        ("a total", _totals),
    ):
        if rows := find(grid):
            log.notice(grid.file, f"skipped {name_rows(rows)} as {what}.")
            grid.cells = grid.cells.filter(~pl.col(ROW).is_in(rows))
    if grid.cells.height < written.height:
        grid.skipped = written.join(grid.cells.select(ROW), on=ROW, how="anti")
    fill_across(grid)


def warn_of_hidden(grid: Grid, read: Collection[int], log: Log) -> None:
    """Excel's own sums count what is hidden or struck out, so it is read, but not in silence."""
    for how, rows in grid.set_aside.items():
        found = grid.cells.filter(pl.col(ROW).is_in(list(rows))) if rows else grid.cells.clear()
        if named := found.get_column(ROW).to_list():
            log.warn(
                grid.file,
                f"read {name_rows(named)}, though {how} in the workbook. If that is not meant, "
                "delete the rows or exclude them with a correction.",
            )
    if hidden := [grid.headings[at] for at in sorted(grid.hidden_columns.intersection(read))]:
        log.warn(grid.file, f"read {', '.join(hidden)}, though hidden in the workbook.")


def _all_cells(grid: Grid) -> list[pl.Expr]:
    return [pl.col(str(position)) for position in range(len(grid.headings))]


def _is_blank(cell: pl.Expr) -> pl.Expr:
    return ~cell.str.contains(r"\S").fill_null(False)


def _filled(grid: Grid, row: Cells) -> dict[int, str]:
    """A row's cells that are not blank, by position."""
    cells = enumerate(row[: len(grid.headings)])
    return {position: text for position, cell in cells if cell and (text := tidy(cell))}


def _check_rows_above(grid: Grid, log: Log) -> None:
    """Sorting a sheet with its headings leaves data above them, which is no title."""
    below = _filled(grid, grid.cells.row(0)) if grid.cells.height else {}
    for number, row in enumerate(grid.above, 1):
        cells = _filled(grid, row)
        grid.captions += [f"({text})" for text in cells.values() if named_unit(text)]
        is_full = len(cells) >= max(2, 0.6 * sum(map(bool, grid.headings)))
        is_alike = all(
            cells[at][0].isdigit() == below[at][0].isdigit() for at in cells.keys() & below.keys()
        )
        if is_full and is_alike and any(text[0].isdigit() for text in cells.values()):
            expected = f"the headings above the data, but they are in row {grid.heading_row}"
            raise refusal(grid.file, expected, ", ".join(cells.values()), number)
    if grid.title:
        log.notice(grid.file, f"skipped the title above the headings in row {grid.heading_row}.")


def _take_units_row(grid: Grid) -> None:
    cells = _filled(grid, grid.cells.row(0))
    units = {at: text for at, text in cells.items() if text.lower() not in BLANKS}
    # 1000 could be a multiplier, but is a value.
    is_note = [_FORMAT_NOTE.fullmatch(text) or named_unit(text) for text in units.values()]
    if all(is_note) and not any(map(_NUMBER.fullmatch, units.values())):
        grid.units, grid.cells = units, grid.cells.slice(1)


def _skip_last_errors(grid: Grid, log: Log) -> None:
    """Formulas that were filled down past the data leave rows of nothing but errors."""
    is_error = [cell.str.contains(r"^#[A-Z/0]+[!?]?$").fill_null(True) for cell in _all_cells(grid)]
    if grid.cells.tail(1).select(pl.all_horizontal(is_error).any()).item():
        is_last = pl.all_horizontal(is_error).cum_min(reverse=True)
        rows = grid.cells.filter(is_last).get_column(ROW).to_list()
        log.warn(grid.file, f"skipped {name_rows(rows)}, in which every cell is an error.")
        grid.cells = grid.cells.filter(~is_last)


def _repeated_headings(grid: Grid) -> list[int]:
    named = [(str(at), heading) for at, heading in enumerate(grid.headings) if heading]
    if len(named) < 2 or not (grid.cells.get_column(named[1][0]) == named[1][1]).any():
        return []
    same = (pl.col(at).str.strip_chars(" \ufeff") == heading for at, heading in named)
    return grid.cells.filter(*same).get_column(ROW).to_list()


def _footnotes(grid: Grid) -> list[int]:
    """The last rows, as long as each is marked as a note or is a lone cell of prose."""
    rows = []
    for row in reversed(grid.cells.tail(_ROWS_SAMPLED).rows()):
        cells = list(_filled(grid, row).values()) or ["*"]
        words = re.findall(r"\b[^\W\d]{2,}\b", cells[0])
        is_prose = len(cells) == 1 and len(words) > max(1, len(_NUMBER.findall(cells[0])))
        is_marked = _MARKED_NOTE.match(cells[0]) and not any(map(_NUMBER.fullmatch, cells[-2:-1]))
        if not (is_prose or is_marked) or _is_starred_data(cells):
            break
        rows.append(row[len(grid.headings)])
        grid.captions.append(" ".join(cells))
    return rows[::-1]


def _is_starred_data(cells: list[str]) -> bool:
    """A printed table stars a provisional year, as in *2005, and that row is no footnote."""
    figures = [cell for cell in cells if re.fullmatch(r"\** ?\d[\d .,/:-]*", cell)]
    return cells[0].startswith("*") and len(figures) > 1


def _totals(grid: Grid) -> list[int]:
    """Rows labelled as a total, in their first cell or in place of the year."""
    cells = _all_cells(grid)
    years = [cells[at] for at, heading in enumerate(grid.headings) if squash(heading) == "year"]
    first = pl.coalesce(cells) if grid.column(0).has_nulls() else cells[0]
    labels = [label.str.contains(_SUMMARY) for label in (first, *years)]
    hints = [label.str.contains("(?i)tota|sum|mean|average").any() for label in (first, *years)]
    if not grid.cells.select(pl.any_horizontal(hints)).item():
        return []
    is_labelled = grid.cells.select(pl.any_horizontal(labels).fill_null(False)).to_series()
    data = [
        _filled(grid, row) for row in grid.cells.filter(~is_labelled).head(_ROWS_SAMPLED).rows()
    ]
    return [
        row[len(grid.headings)]
        for row in grid.cells.filter(is_labelled).iter_rows()
        if not _could_be_data(_filled(grid, row), data)
    ]


def _could_be_data(cells: dict[int, str], data: list[dict[int, str]]) -> bool:
    """A full row with Total for a name, as of an area, is left for the checks to judge."""
    always_filled = set.intersection(*map(set, data)) if data else set()
    words = [at for at, text in cells.items() if text[0].isalpha()]
    in_place_of_number = any(all(row.get(at, "0")[0].isdigit() for row in data) for at in words)
    return always_filled <= cells.keys() and len(words) > 1 and not in_place_of_number
