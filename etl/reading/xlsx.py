"""The cells of an xlsx workbook, as text."""

import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from xml.etree import ElementTree

import fastexcel
import polars as pl

from .log import refusal

Cell = tuple[int, int, str]
"""Row and column, from 0, and what the cell shows."""

MAX_SHEET_CELLS = 30_000_000
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_EXTENT = re.compile(rb'<(?:\w+:)?dimension ref="\w+:([A-Z]+)(\d+)"')
_ERROR_CELL = re.compile(rb'<(?:\w+:)?c (?=[^>]*\bt="e")[^>]*?\br="([A-Z]+)(\d+)".*?v>(#[^<]*)<')
_UNCALCULATED_CELL = re.compile(
    rb'<c (?![^>]*\bt="str")[^>]*?\br="([A-Z]+)(\d+)"[^>]*>'
    rb"<f[^>]*>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>"
)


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

    def cells(self, sheet: str) -> pl.DataFrame:
        """A sheet from its first row down, in columns named by position."""
        xml = _sheet_xml(self._archive, sheet)
        _check_extent(self._file, xml)
        return _cells_as_text(self._reader, sheet, _xlsx_errors(xml))


def _cells_as_text(
    reader: fastexcel.ExcelReader, sheet: str, unreadable: Iterable[Cell]
) -> pl.DataFrame:
    """Read as text, numbers are rounded to nine decimals, so a second read restores them."""
    as_text = reader.load_sheet(sheet, header_row=None, skip_rows=0, dtypes="string")
    texts = as_text.to_polars()
    if texts.is_empty():
        return texts
    columns = {str(position): column for position, column in enumerate(texts)}
    if any(_may_be_rounded(column) for column in texts):
        numbers = reader.load_sheet(sheet, header_row=None, skip_rows=0, dtypes="float").to_polars()
        for (name, text), number in zip(columns.items(), numbers, strict=True):
            was_rounded = (text.cast(pl.Float64, strict=False) != number).fill_null(False)
            columns[name] = number.cast(pl.String).zip_with(was_rounded, text)
    left = as_text.available_columns()[0].absolute_index
    # The reader passes these off as blanks, and leaves off last rows that hold nothing else.
    marks: dict[str, dict[int, str]] = defaultdict(dict)
    for row, position, shown in unreadable:
        if row < texts.height and 0 <= position - left < texts.width:
            marks[str(position - left)][row] = shown
    for name, by_row in marks.items():
        columns[name] = columns[name].scatter(list(by_row), list(by_row.values()))
    return pl.DataFrame(columns)


def _may_be_rounded(column: pl.Series) -> bool:
    return bool(column.str.contains(r"^-?(?:0|\d+\.\d+)$").any())


def _xlsx_errors(xml: bytes) -> Iterator[Cell]:
    """Error cells, and formulas that were never calculated."""
    if b't="e"' in xml:
        for letters, row, error in _ERROR_CELL.findall(xml):
            yield int(row) - 1, _column_number(letters) - 1, error.decode()
    if b"</f>" in xml:
        for letters, row, formula in _UNCALCULATED_CELL.findall(xml):
            yield int(row) - 1, _column_number(letters) - 1, f"={formula.decode()}"


def _sheet_xml(archive: zipfile.ZipFile, sheet: str) -> bytes:
    workbook = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    entry = next(each for each in workbook.iterfind(".//{*}sheet") if each.get("name") == sheet)
    link = next(value for key, value in entry.attrib.items() if key.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
    return archive.read(target[1:] if target.startswith("/") else f"xl/{target}")


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def _check_extent(file: str, xml: bytes) -> None:
    """The reader holds every cell up to the farthest, so one stray cell could exhaust memory."""
    stated = _EXTENT.search(xml, 0, 4096)
    if stated and _column_number(stated[1]) * int(stated[2]) <= MAX_SHEET_CELLS:
        return
    letters, rows = set(), 0
    for cell in _FILLED_CELL.finditer(xml):
        letters.add(cell[1])
        rows = max(rows, int(cell[2]))
    last = max(letters, key=_column_number, default=b"A")
    if _column_number(last) * rows > MAX_SHEET_CELLS:
        expected = f"at most {MAX_SHEET_CELLS:,} cells. Delete stray cells, or save it as CSV"
        raise refusal(file, expected, f"cells as far as column {last.decode()} and row {rows}")
