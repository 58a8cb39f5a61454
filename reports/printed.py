"""The numbers behind a document: each table that it prints, as a sheet of a workbook."""

import re
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any

from .blocks import Column, Table
from .document import SIMULATED_BANNER, Document, gather
from .figures import house_style
from .html import Imprint, to_html
from .numbering import Numbering
from .source import Source
from .text import MISSING
from .workbook import new_workbook

# A number as it is printed, and then a footnote's mark or a unit.
_PRINTED = re.compile(r"(\*?)([−+]?\d[\d,]*)(?:\.(\d+))?(%?)([*†]?|\N{NO-BREAK SPACE}\w+)")
_SHADES = {"light": {"bg_color": "#dcdcdc"}, "dark": {"bg_color": "#666666", "font_color": "white"}}
_WIDEST_COLUMN = 60


def write_printed_tables(db: Source, document: Document, imprint: Imprint, folder: Path) -> Path:
    """The document is filled as it is for the PDF, so that the tables' numbers agree."""
    numbering = Numbering()
    with house_style():
        to_html(document, list(gather(db, document.sections, document.scope)), imprint, numbering)
    banners = [*[SIMULATED_BANNER] * imprint.simulated, *document.banners]
    origin = " · ".join([*banners, document.title, imprint.fishery])
    path = folder / document.file_name("xlsx")
    with new_workbook(path) as workbook:
        style = cache(lambda **properties: workbook.add_format(properties))
        for number, table in enumerate(numbering.tables, start=1):
            _fill(workbook.add_worksheet(f"Table {number}"), table, origin, style)
    return path


def _fill(sheet: Any, table: Table, origin: str, style: Callable[..., Any]) -> None:
    bold = style(bold=True)
    sheet.write_string(0, 0, f"{sheet.name}. {table.caption}", bold)
    sheet.write_string(1, 0, origin)
    headings: list[Sequence[str]] = [[column.heading for column in table.columns]]
    if table.groups:
        headings.insert(0, [column.group for column in table.columns])
    for line, texts in enumerate(headings, start=2):
        for place, text in enumerate(texts):
            if text:
                sheet.write_string(line, place, text, bold)
    first = 2 + len(headings)
    sheet.freeze_panes(first, 0)
    for place, lines in enumerate(zip(*headings, *map(_texts, table.cells), strict=True)):
        sheet.set_column(place, place, min(max(map(len, lines)) + 2, _WIDEST_COLUMN))
    for line, row in enumerate(table.rows, start=first):
        for place, column in enumerate(table.columns):
            value, number_format = cell_value(column, row)
            shade = _SHADES.get(row.get(column.shade_key or "") or "", {})
            look = style(num_format=number_format, bold=bool(row.get("summary")), **shade)
            if isinstance(value, str):
                sheet.write_string(line, place, value, look)
            elif value is not None:
                sheet.write_number(line, place, value, look)
    if table.note:
        sheet.write_string(first + len(table.rows) + 1, 0, table.note)


def _texts(cells: Sequence[tuple[str, float]]) -> list[str]:
    return [text for text, _ in cells]


def cell_value(column: Column, row: Mapping[str, Any]) -> tuple[float | str | None, str]:
    """What a cell holds, unrounded where that is known, and the format that shows it as printed."""
    value, text = row.get(column.key), column.text(row)
    is_number = isinstance(value, int | float | Decimal) and not isinstance(value, bool)
    if text in ("", MISSING):
        return None, "General"
    match = _PRINTED.fullmatch(text) if column.is_numeric else None
    if match is None:
        is_bare = is_number and (not column.is_numeric or "× 10" in text)
        return (float(row[column.key]) if is_bare else text), "General"
    before, whole, decimals, per_cent, after = match.groups(default="")
    scale = 100 if per_cent else 1
    shown = float(f"{whole.replace('−', '-').replace(',', '')}.{decimals}0") / scale
    # A column's format may change the unit, and then only the printed number is in the right one.
    if is_number and abs(float(row[column.key]) - shown) * scale <= 0.501 * 10 ** -len(decimals):
        shown = float(row[column.key])
    digits = ("#,##0" if "," in whole else "0") + (f".{'0' * len(decimals)}" if decimals else "")
    return shown, f"{_literal(before)}{digits}{per_cent}{_literal(after)}"


def _literal(text: str) -> str:
    return f'"{text}"' if text else ""
