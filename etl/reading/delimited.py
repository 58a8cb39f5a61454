"""Text files: their encoding, separator and rows."""

import codecs
import csv
import io
import re
from itertools import islice
from typing import NamedTuple

import polars as pl

from .grid import (
    HEADING_SEARCH_ROWS,
    ROW,
    Grid,
    Scorer,
    check_width,
    rank_as_heading,
    with_row_fault,
)
from .log import Log, name_rows, refusal
from .spelling import tidy

_SEPARATORS = ",;\t|"
_HEAD_BYTES = 1 << 16
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SET_ENCODING = "Save it as CSV UTF-8, or set `encoding` in [inputs] (such as cp1251 or gbk)"
_TOO_MANY = (
    "no more fields than there are headings. A value that holds the separator, as a decimal "
    "comma may, needs quotes"
)


class _Heading(NamedTuple):
    rank: tuple[int, int]
    separator: str
    cells: list[str]
    above: list[list[str]]
    lines_above: int


def read_delimited(file: str, data: bytes, encoding: str | None, score: Scorer, log: Log) -> Grid:
    """The table in a text file. Rows count as in a spreadsheet, empty ones included."""
    data = _as_utf8(file, data, encoding, log)
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    heading = _find_heading(file, data[:_HEAD_BYTES].decode(errors="ignore"), score)
    check_width(file, len(heading.cells))
    headings = [tidy(cell) for cell in heading.cells]
    grid = Grid(
        file,
        headings,
        pl.DataFrame(),
        heading_row=len(heading.above) + 1,
        above=heading.above,
        separator=heading.separator,
    )
    body = data.split(b"\n", heading.lines_above)[-1]
    cells = _read_regular(body, heading)
    grid.cells = _read_irregular(file, body, heading, log) if cells is None else cells
    _refuse_spilt_decimals(grid)
    return grid


def _as_utf8(file: str, data: bytes, encoding: str | None, log: Log) -> bytes:
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:200]
    if not marked and head.count(0) > len(head) // 3:
        marked = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    data = data if marked else data.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")
    if not marked and (data.isascii() or _is_utf8(data)):
        return data
    if not (chosen := marked or encoding):
        return _from_windows_1252(file, data, log)
    try:
        return data.decode(chosen).encode()
    except UnicodeError as error:
        raise refusal(file, f"text in the encoding {chosen}. {_SET_ENCODING}") from error


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _from_windows_1252(file: str, data: bytes, log: Log) -> bytes:
    """Western text has an accent here and there; other scripts give runs, and are not guessed."""

    def recode(run: re.Match[bytes]) -> bytes:
        if _is_utf8(run[0]):
            return run[0]
        text = run[0].decode("cp1252", errors="replace")
        if len(text.replace("\xa0", "")) > 2 or "\ufffd" in text:
            row = data.count(b"\n", 0, run.start()) + 1
            expected = f"text in UTF-8, UTF-16 or Windows-1252. {_SET_ENCODING}"
            raise refusal(file, expected, text[:20], row)
        return text.encode()

    recoded = re.sub(rb"[\x80-\xff]+", recode, data)
    log.notice(file, "read as Windows-1252; if accents look wrong, set `encoding` in [inputs].")
    return recoded


def _find_heading(file: str, head: str, score: Scorer) -> _Heading:
    best = _Heading((0, 0), ",", [], [], 0)
    for separator in [each for each in _SEPARATORS if each in head] or ",":
        reader = csv.reader(io.StringIO(head), delimiter=separator, skipinitialspace=True)
        above: list[list[str]] = []
        lines_above = 0
        for cells in islice(reader, HEADING_SEARCH_ROWS):
            rank = rank_as_heading(cells, score)
            if rank > best.rank:
                best = _Heading(rank, separator, cells, above.copy(), lines_above)
            if rank[0] == len(cells) > 2:
                return best
            above.append(cells)
            lines_above = reader.line_num
    if not best.cells:
        raise refusal(
            file, "a row of headings, but the file is empty. Export it again or remove it"
        )
    return best


def _numbered(cells: pl.DataFrame, heading: _Heading) -> pl.DataFrame:
    first = len(heading.above) + 2
    return cells.with_columns(pl.int_range(first, first + pl.len(), dtype=pl.Int32).alias(ROW))


def _schema(heading: _Heading) -> dict[str, pl.DataType]:
    return {str(position): pl.String() for position in range(len(heading.cells))}


def _read_regular(body: bytes, heading: _Heading) -> pl.DataFrame | None:
    """The quick way, for a file with one line a row and one field a heading; else None."""
    separator, width = heading.separator, len(heading.cells)
    has_quotes = b'"' in body
    if has_quotes and f'{separator} "'.encode() in body:
        return None
    try:
        cells = pl.read_csv(body, has_header=False, separator=separator, schema=_schema(heading))
    except pl.exceptions.PolarsError:
        return None
    if has_quotes and cells.height != body.count(b"\n") + (not body.endswith(b"\n")):
        return None
    if cells.get_column(str(width - 1)).has_nulls():
        filled = cells.select(pl.any_horizontal(pl.all().is_not_null()).sum()).item()
        if body.count(separator.encode()) < filled * (width - 1):
            return None
    return _numbered(cells.slice(1), heading)


def _split_rows(file: str, body: bytes, heading: _Heading) -> list[list[str]]:
    text = re.sub(rf'" +(?=[{heading.separator}\n])', '"', body.decode())
    reader = csv.reader(
        io.StringIO(text), delimiter=heading.separator, skipinitialspace=True, strict=True
    )
    rows: list[list[str]] = []
    try:
        for row in reader:
            rows.append(row)
    except csv.Error as error:
        expected = "every opening quote to be closed, at the end of its field"
        raise refusal(file, expected, row=len(heading.above) + len(rows) + 1) from error
    return rows[1:]


def _read_irregular(file: str, body: bytes, heading: _Heading, log: Log) -> pl.DataFrame:
    rows, width = _split_rows(file, body, heading), len(heading.cells)
    first = len(heading.above) + 2
    named = max(position for position, cell in enumerate(heading.cells, 1) if cell.strip())
    short = [number for number, row in enumerate(rows, first) if 2 < len(row) < named and any(row)]
    if short:
        log.warn(file, f"too few fields in {name_rows(short)}; the last were taken as blank.")
    # One spare empty field is harmless only if every row has it; otherwise values have shifted.
    # A few full rows that merely lack it show no shift.
    lacking = [row for row in rows if len(row) == width and any(row)]
    widths = {len(row) for row in rows if len(row) > width and any(row)}
    if len(lacking) * 5 > len(rows) or not all(row[-1].strip() for row in lacking):
        widths |= {width} if lacking else set()
    surplus = [
        heading.separator.join(row)
        if any(map(str.strip, row[width:])) or (len(row) > width and len(widths) > 1 and any(row))
        else None
        for row in rows
    ]
    columns = {
        name: [(row[at] or None) if at < len(row) else None for row in rows]
        for at, name in enumerate(_schema(heading))
    }
    cells = _numbered(pl.DataFrame(columns, schema=_schema(heading)), heading)
    text = pl.lit(pl.Series(surplus, dtype=pl.String))
    return with_row_fault(cells, text.is_not_null(), text, pl.lit(_TOO_MANY))


def _refuse_spilt_decimals(grid: Grid) -> None:
    """Digits under an empty last heading are the far side of an unquoted decimal comma."""
    if grid.separator == "," and not grid.headings[-1]:
        spare = pl.col(str(max(at for at, heading in enumerate(grid.headings, 1) if heading)))
        is_spilt = spare.str.contains(r"^\d+$")
        grid.cells = with_row_fault(grid.cells, is_spilt, spare, pl.lit(_TOO_MANY))
