"""A printed table's cells as a spreadsheet holds them: numbers as numbers, and text as text."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from .blocks import Column, Table
from .text import MISSING

# A number as it is printed, with any footnote's mark or unit.
_NUMBER = re.compile(
    r"(?P<before>\*?)(?P<whole>[−+]?\d[\d,]*)(?:\.(?P<decimals>\d+))?"
    r"(?: × 10(?P<power>[⁻⁰¹²³⁴-⁹]+))?(?P<per_cent>%?)(?P<after>[*†]?|\N{NO-BREAK SPACE}\w+)"
)
_PLAIN = str.maketrans("−⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "--0123456789", ",")
# What joins two numbers in one printed cell, and the heading of the second's own column.
_JOINS = {" ± ": "±", "–": "to", " to ": "to", " of ": "of"}
_SCALES = (1, 1e-3)  # A column may print tonnes as thousands.


class Cell(NamedTuple):
    """What a cell holds, and the Excel format that shows it as it is printed."""

    value: float | str | None
    number_format: str = "General"
    last_digit: float = 0.0


class SheetColumn(NamedTuple):
    """A column of a sheet, and the printed column that it comes from."""

    source: Column
    heading: str
    cells: list[Cell]


def sheet_columns(table: Table) -> list[SheetColumn]:
    """A column that prints intervals or errors, such as 5.2 ± 0.1, becomes two."""
    return [each for column in table.columns for each in _from_column(column, table)]


def _from_column(column: Column, table: Table) -> list[SheetColumn]:
    values: list[Any] = [row.get(column.key) for row in table.rows]
    texts = [column.text(row) for row in table.rows]
    if not column.is_numeric:
        cells = [
            Cell(float(value)) if _is_number(value) else _as_text(text)
            for value, text in zip(values, texts, strict=True)
        ]
        return [SheetColumn(column, column.heading, cells)]
    for join, heading in _JOINS.items():
        pairs = [_pair(text, join) for text in texts]
        if any(second.value is not None for _, second in pairs):
            firsts, seconds = map(list, zip(*pairs, strict=True))
            return [
                SheetColumn(column, column.heading, firsts),
                SheetColumn(column, heading, seconds),
            ]
    return [SheetColumn(column, column.heading, _unrounded(list(map(_read, texts)), values))]


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float | Decimal) and not isinstance(value, bool)


def _as_text(text: str) -> Cell:
    return Cell(None if text in ("", MISSING) else text)


def _pair(text: str, join: str) -> tuple[Cell, Cell]:
    first, _, second = text.partition(join)
    if _NUMBER.fullmatch(first) and _NUMBER.fullmatch(second):
        return _read(first), _read(second)
    return _read(text), Cell(None)


def _read(text: str) -> Cell:
    if (match := _NUMBER.fullmatch(text)) is None:
        return _as_text(text)
    part = match.groupdict("")
    power = int(part["power"].translate(_PLAIN) or 0) - 2 * bool(part["per_cent"])
    value = float(f"{part['whole'].translate(_PLAIN)}.{part['decimals']}0e{power}")
    digits = "#,##0" if "," in part["whole"] else "0"
    digits += ".".ljust(1 + len(part["decimals"]), "0") * bool(part["decimals"])
    digits += "E+0" * bool(part["power"]) + part["per_cent"]
    before, after = (f'"{part[key]}"' * bool(part[key]) for key in ("before", "after"))
    return Cell(value, before + digits + after, 10.0 ** (power - len(part["decimals"])))


def _unrounded(cells: list[Cell], values: Sequence[Any]) -> list[Cell]:
    """The values behind the printed numbers, if they round to those in the column's unit."""
    known = {
        at: (float(value), cell.value)
        for at, (cell, value) in enumerate(zip(cells, values, strict=True))
        if _is_number(value) and isinstance(cell.value, float)
    }
    for scale in _SCALES:
        if all(abs(v * scale - shown) < cells[at].last_digit for at, (v, shown) in known.items()):
            return [
                cell._replace(value=known[at][0] * scale) if at in known else cell
                for at, cell in enumerate(cells)
            ]
    return cells
