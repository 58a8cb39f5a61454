"""The numbers behind a document: each table that it prints, as a sheet of a workbook."""

from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from .blocks import Table
from .cells import sheet_columns
from .document import Document, Imprint, gather
from .figures import house_style
from .html import to_html
from .numbering import Numbering
from .source import Source
from .workbook import new_workbook

_SHADES = {"light": {"bg_color": "#dcdcdc"}, "dark": {"bg_color": "#666666", "font_color": "white"}}
_WIDEST_COLUMN = 60


def write_printed_tables(db: Source, document: Document, imprint: Imprint, folder: Path) -> Path:
    """The document is filled as it is for the PDF, so that the tables' numbers agree."""
    numbering = Numbering()
    with house_style():
        sections = list(gather(db, document.sections, document.scope))
    to_html(document, sections, imprint, numbering)
    sheets = {f"Table {number}": table for number, table in enumerate(numbering.tables, start=1)}
    # The limits on page one are set out as a table, but have no number.
    sheets |= {table.id: table for each in sections if (table := each.values.get("unnumbered"))}
    origin = " · ".join([*document.all_banners(imprint), document.title, imprint.fishery])
    path = folder / document.file_name("xlsx")
    with new_workbook(path) as workbook:
        style = cache(lambda **properties: workbook.add_format(properties))
        for name, table in sheets.items():
            _fill(workbook.add_worksheet(name), table, origin, style)
    return path


def _fill(sheet: Any, table: Table, origin: str, style: Callable[..., Any]) -> None:
    bold = style(bold=True)
    sheet.write_string(0, 0, f"{sheet.name}. {table.caption}", bold)
    sheet.write_string(1, 0, origin)
    columns = sheet_columns(table)
    headings: list[Sequence[str]] = [[column.heading for column in columns]]
    if table.groups:
        headings.insert(0, [column.source.group for column in columns])
    for line, texts in enumerate(headings, start=2):
        for place, text in enumerate(texts):
            if text:
                sheet.write_string(line, place, text, bold)
    first = 2 + len(headings)
    sheet.freeze_panes(first, 0)
    for place, column in enumerate(columns):
        widest = max(map(len, [column.heading, *map(column.source.text, table.rows)]))
        sheet.set_column(place, place, min(max(widest + 2, 8), _WIDEST_COLUMN))
    for at, row in enumerate(table.rows):
        line = first + at
        for place, column in enumerate(columns):
            value, number_format, _ = column.cells[at]
            shade = _SHADES.get(row.get(column.source.shade_key or "") or "", {})
            look = style(num_format=number_format, bold=bool(row.get("summary")), **shade)
            if isinstance(value, str):
                sheet.write_string(line, place, value, look)
            elif value is not None:
                sheet.write_number(line, place, value, look)
    if table.note:
        sheet.write_string(first + len(table.rows) + 1, 0, table.note)
