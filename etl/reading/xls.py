"""The cells of an old (xls) workbook, as text. Unlike fastexcel, xlrd shows its error cells."""

import io
import struct
from collections.abc import Iterator

import polars as pl
import xlrd

from .grid import Merge
from .sheet import SOME_FORMULA, Cell, Sheet, Style, style_of

# Records of the file format. Excel writes an index for each sheet, and programs seldom do.
_FORMULA, _END_OF_SHEET, _INDEX = 0x0006, 0x000A, 0x020B
_CALCULATE_ON_LOAD = 0x02


class XlsBook:
    """An Excel 97-2003 workbook."""

    def __init__(self, data: bytes) -> None:
        self._book = book = xlrd.open_workbook(
            file_contents=data, on_demand=True, formatting_info=True, logfile=io.StringIO()
        )
        self.sheet_names: list[str] = book.sheet_names()
        self.is_1904 = bool(book.datemode)
        self._styles = {
            at: style_of(
                getattr(book.format_map.get(each.format_key), "format_str", None) or "",
                any(font.struck_out for font in book.font_list[each.font_index :][:1]),
            )
            for at, each in enumerate(book.xf_list)
        }

    def is_hidden(self, name: str) -> bool:
        """Whether Excel shows no tab for a sheet."""
        return bool(self._book.sheet_by_name(name).visibility)

    def cells(self, sheet: str) -> pl.DataFrame:
        """A sheet from its first row down, in columns named by position."""
        return self.sheet(sheet).cells

    def sheet(self, name: str) -> Sheet:
        """One sheet."""
        table = self._book.sheet_by_name(name)
        cells = [table.col(at) for at in range(table.ncols)]
        texts = {str(at): [self._text(cell) for cell in column] for at, column in enumerate(cells)}
        sheet = Sheet(
            pl.DataFrame(texts, schema=dict.fromkeys(texts, pl.String)),
            [Merge(top + 1, end, left, right - 1) for top, end, left, right in table.merged_cells],
            sorted(row + 1 for row, info in table.rowinfo_map.items() if info.hidden),
            hidden_columns={at for at, info in table.colinfo_map.items() if info.hidden},
        )
        styled = [
            (row, at, cell, style)
            for at, column in enumerate(cells)
            for row, cell in enumerate(column)
            if cell.value != ""
            and (style := self._styles.get(cell.xf_index or 0, Style())) != Style()
        ]
        sheet.struck_rows = {row + 1 for row, _, _, style in styled if style.is_struck}
        sheet.show(
            (row, at, str(cell.value), style)
            for row, at, cell, style in styled
            if cell.ctype == xlrd.XL_CELL_NUMBER
        )
        sheet.write(self._uncalculated(table))
        return sheet

    def _text(self, cell: xlrd.sheet.Cell) -> str | None:
        match cell.ctype:
            case xlrd.XL_CELL_NUMBER:
                return repr(cell.value).removesuffix(".0")
            case xlrd.XL_CELL_DATE:
                return str(xlrd.xldate_as_datetime(float(cell.value), self._book.datemode))
            case xlrd.XL_CELL_ERROR:
                return str(xlrd.error_text_from_code[int(cell.value)])
            case xlrd.XL_CELL_BOOLEAN:
                return "true" if cell.value else "false"
        return str(cell.value) or None

    def _uncalculated(self, table: xlrd.sheet.Sheet) -> Iterator[Cell]:
        """A program that writes a formula stores 0 or nothing as its result."""
        formulas, has_index = [], False
        # xlrd gives a formula's result as if it had been typed, so its records are read again.
        stream, at, kind = self._book.mem, self._book._sh_abs_posn[table.number], None
        while kind != _END_OF_SHEET:
            kind, size = struct.unpack_from("<HH", stream, at)
            if kind == _FORMULA and self._book.biff_version >= 50:
                formulas.append(struct.unpack_from("<HH10xH", stream, at + 4))
            has_index |= kind == _INDEX
            at += 4 + size
        empty = [each for each in formulas if table.cell_value(*each[:2]) in ("", 0)]
        for row, position, flags in () if has_index else empty:
            if flags & _CALCULATE_ON_LOAD or len(empty) == len(formulas):
                yield row, position, SOME_FORMULA
