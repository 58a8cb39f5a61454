"""The cells of an old (xls) workbook, as text. Unlike fastexcel, xlrd shows its error cells."""

import io

import polars as pl
import xlrd


class XlsBook:
    """An Excel 97-2003 workbook."""

    def __init__(self, data: bytes) -> None:
        self._book = xlrd.open_workbook(file_contents=data, on_demand=True, logfile=io.StringIO())
        self.sheet_names: list[str] = self._book.sheet_names()

    def cells(self, sheet: str) -> pl.DataFrame:
        """A sheet from its first row down, in columns named by position."""
        table = self._book.sheet_by_name(sheet)
        columns = {
            str(at): [self._text(cell) for cell in table.col(at)] for at in range(table.ncols)
        }
        return pl.DataFrame(columns, schema=dict.fromkeys(columns, pl.String))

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
