"""Excel workbooks, new (xlsx) and old (xls)."""

import io
import re
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from xml.etree import ElementTree

import fastexcel
import polars as pl
import xlrd

from .discovery import matches
from .grid import (
    HEADING_SEARCH_ROWS,
    ROW,
    Grid,
    Scorer,
    check_width,
    rank_as_heading,
)
from .log import Log, refusal
from .spelling import squash, tidy

Cell = tuple[int, int, str]
"""Row and column, from 0, and what the cell shows."""

MAX_SHEET_CELLS = 30_000_000
_DAMAGED = (
    fastexcel.FastExcelError,
    xlrd.XLRDError,
    zlib.error,
    StopIteration,
    zipfile.BadZipFile,
    ElementTree.ParseError,
    KeyError,
    OSError,
)
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_EXTENT = re.compile(rb'<(?:\w+:)?dimension ref="\w+:([A-Z]+)(\d+)"')
_ERROR_CELL = re.compile(rb'<(?:\w+:)?c (?=[^>]*\bt="e")[^>]*?\br="([A-Z]+)(\d+)".*?v>(#[^<]*)<')
_UNCALCULATED_CELL = re.compile(
    rb'<c (?![^>]*\bt="str")[^>]*?\br="([A-Z]+)(\d+)"[^>]*>'
    rb"<f[^>]*>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>"
)


def sheet_names(path: Path) -> list[str]:
    """A workbook's sheets; none if it cannot be opened."""
    try:
        return fastexcel.read_excel(path).sheet_names
    except _DAMAGED:
        return []


def read_workbook(
    file: str, data: bytes, sheet: str | None, name: str, max_bytes: float, score: Scorer, log: Log
) -> list[Grid]:
    """The sheets that the settings name or, failing that, the one that holds input `name`."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(b"PK") else None
        unpacked = sum(part.file_size for part in archive.infolist()) if archive else 0
        if unpacked > max_bytes:
            expected = (
                f"a workbook that unpacks to at most {max_bytes / 1e6:,.0f} MB. Save the table as "
                "CSV or Parquet, or raise `max_file_mb` in [inputs]"
            )
            raise refusal(file, expected, f"{unpacked / 1e6:,.0f} MB")
        reader = fastexcel.read_excel(data)
        names = reader.sheet_names
        wanted = [each for each in names if sheet is None or matches(each, sheet)]
        if not wanted:
            raise refusal(file, f"a sheet named {sheet!r}, as the settings say", ", ".join(names))
        sheets = {each: _read_sheet(file, reader, archive or data, each, score) for each in wanted}
    except _DAMAGED as error:
        expected = "an Excel workbook that is whole and has no password. Save it again as xlsx"
        raise refusal(file, expected) from error
    grids = {each: grid for each, grid in sheets.items() if grid}
    if not grids:
        raise refusal(file, "a row of headings, but the workbook is empty")
    return list(grids.values()) if sheet else [_choose_sheet(file, grids, name, score, log)]


def _choose_sheet(file: str, grids: dict[str, Grid], name: str, score: Scorer, log: Log) -> Grid:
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
    return grids[best[0]]


def _read_sheet(
    file: str,
    reader: fastexcel.ExcelReader,
    book: zipfile.ZipFile | bytes,
    sheet: str,
    score: Scorer,
) -> Grid | None:
    file = f"{file} [{sheet}]" if len(reader.sheet_names) > 1 else file
    if isinstance(book, bytes):
        unreadable = _xls_errors(book, sheet)
    else:
        xml = _sheet_xml(book, sheet)
        _check_extent(file, xml)
        unreadable = _xlsx_errors(xml)
    cells = _cells_as_text(reader, sheet, unreadable)
    top = cells.head(HEADING_SEARCH_ROWS).rows()
    if not any(any(row) for row in top):
        return None
    check_width(file, cells.width)
    above = max(range(len(top)), key=lambda index: rank_as_heading(top[index], score))
    cells = cells.with_columns(pl.int_range(1, pl.len() + 1, dtype=pl.Int32).alias(ROW))
    headings = [tidy(cell or "") for cell in top[above]]
    return Grid(file, headings, cells.slice(above + 1), above + 1, top[:above])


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


def _xls_errors(data: bytes, name: str) -> Iterator[Cell]:
    book = xlrd.open_workbook(file_contents=data, on_demand=True, logfile=io.StringIO())
    sheet = book.sheet_by_name(name)
    for row in range(sheet.nrows):
        for position, kind in enumerate(sheet.row_types(row)):
            if kind == xlrd.XL_CELL_ERROR:
                yield row, position, xlrd.error_text_from_code[sheet.cell_value(row, position)]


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
