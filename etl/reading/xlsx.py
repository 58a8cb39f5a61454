"""The cells of an xlsx workbook, as text."""

import io
import re
import zipfile
from xml.etree import ElementTree

import fastexcel
import polars as pl

from .log import refusal
from .sheet import Cell as Cell
from .sheet import Sheet
from .xlsx_markup import column_number, is_on, mark_up, telling_styles, without_prefixes

MAX_SHEET_CELLS = 30_000_000
_STYLES = "xl/styles.xml"
# Excel keeps this whenever it has calculated a formula.
_CALCULATION_ORDER = "xl/calcChain.xml"
_FILLED_CELL = re.compile(rb'<c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_EXTENT = re.compile(rb'<dimension ref="\w+:([A-Z]+)(\d+)"')


class XlsxBook:
    """Refuses a workbook that would unpack to more than `max_bytes`."""

    def __init__(self, file: str, data: bytes, max_bytes: float) -> None:
        self._file, self._archive = file, zipfile.ZipFile(io.BytesIO(data))
        unpacked = sum(part.file_size for part in self._archive.infolist())
        if unpacked > max_bytes:
            expected = (
                f"a workbook that unpacks to at most {max_bytes / 1e6:,g} MB. Save the table as "
                "CSV or Parquet, or raise `max_file_mb` in [inputs]"
            )
            raise refusal(file, expected, f"{unpacked / 1e6:,.1f} MB")
        self._reader = fastexcel.read_excel(data)
        self.sheet_names = self._reader.sheet_names
        self._workbook = ElementTree.fromstring(self._archive.read("xl/workbook.xml"))
        self.is_1904 = is_on(self._workbook.find("{*}workbookPr"), "date1904")

    def is_hidden(self, name: str) -> bool:
        """Whether Excel shows no tab for a sheet."""
        return self._entry(name).get("state", "visible") != "visible"

    def cells(self, sheet: str) -> pl.DataFrame:
        """A sheet from its first row down, in columns named by position."""
        return self.sheet(sheet).cells

    def sheet(self, name: str) -> Sheet:
        """One sheet."""
        xml = without_prefixes(self._sheet_xml(name))
        _check_extent(self._file, xml)
        sheet, parts = Sheet(_cells_as_text(self._reader, name)), self._archive.namelist()
        styles = telling_styles(self._archive.read(_STYLES)) if _STYLES in parts else {}
        calculation = self._workbook.find("{*}calcPr")
        is_stale = is_on(calculation, "fullCalcOnLoad")
        mark_up(sheet, xml, styles, is_stale, is_excels=_CALCULATION_ORDER in parts)
        return sheet

    def _entry(self, name: str) -> ElementTree.Element:
        entries = self._workbook.iterfind(".//{*}sheet")
        return next(each for each in entries if each.get("name") == name)

    def _sheet_xml(self, name: str) -> bytes:
        link = next(value for key, value in self._entry(name).attrib.items() if key.endswith("}id"))
        links = ElementTree.fromstring(self._archive.read("xl/_rels/workbook.xml.rels"))
        target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
        return self._archive.read(target[1:] if target.startswith("/") else f"xl/{target}")


def _cells_as_text(reader: fastexcel.ExcelReader, sheet: str) -> pl.DataFrame:
    """Read as text, numbers are rounded to nine decimals, so a second read restores them."""
    as_text = reader.load_sheet(sheet, header_row=None, skip_rows=0, dtypes="string")
    texts = as_text.to_polars()
    if texts.is_empty():
        return pl.DataFrame()
    columns = {str(position): column for position, column in enumerate(texts)}
    if any(_may_be_rounded(column) for column in texts):
        numbers = reader.load_sheet(sheet, header_row=None, skip_rows=0, dtypes="float").to_polars()
        for (name, text), number in zip(columns.items(), numbers, strict=True):
            was_rounded = (text.cast(pl.Float64, strict=False) != number).fill_null(False)
            columns[name] = number.cast(pl.String).zip_with(was_rounded, text)
    left = as_text.available_columns()[0].absolute_index
    blank = pl.repeat(None, texts.height, dtype=pl.String, eager=True)
    return pl.DataFrame(
        {str(at): each for at, each in enumerate([*[blank] * left, *columns.values()])}
    )


def _may_be_rounded(column: pl.Series) -> bool:
    return bool(column.str.contains(r"^-?(?:0|\d+\.\d+)$").any())


def _check_extent(file: str, xml: bytes) -> None:
    """The reader holds every cell up to the farthest, so one stray cell could exhaust memory."""
    stated = _EXTENT.search(xml, 0, 4096)
    if stated and column_number(stated[1]) * int(stated[2]) <= MAX_SHEET_CELLS:
        return
    letters, rows = set(), 0
    for cell in _FILLED_CELL.finditer(xml):
        letters.add(cell[1])
        rows = max(rows, int(cell[2]))
    last = max(letters, key=column_number, default=b"A")
    if column_number(last) * rows > MAX_SHEET_CELLS:
        expected = f"at most {MAX_SHEET_CELLS:,} cells. Delete stray cells, or save it as CSV"
        raise refusal(file, expected, f"cells as far as column {last.decode()} and row {rows}")
