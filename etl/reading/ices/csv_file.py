"""An ICES CSV file, in which each line names its table and is that table's Header or a Record."""

import codecs
import csv
import re
from collections.abc import Iterable, Iterator
from itertools import chain

import polars as pl

from ..log import refusal
from ..spelling import squash
from .records import MAX_VALUE_CHARACTERS, TABLES, Rows, Tables

MAX_LINE_CHARACTERS = 1 << 20
_OTHER_HEADINGS = {"dataechotype": "echotypeid", "echotypespeciescode": "speciesspeciescode"}
_MAIN_TABLE = {"Acoustic": "Data", "Biotic": "Catch"}


def _lines(file: str, chunks: Iterable[bytes]) -> Iterator[str]:
    """Only codes and numbers are read, so a stray byte in a comment does no harm."""
    decoder, rest = None, ""
    for chunk in chunks:
        if decoder is None:
            is_wide = chunk.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
            decoder = codecs.getincrementaldecoder("utf-16" if is_wide else "utf-8-sig")("replace")
        *lines, rest = re.split(r"\r*\n|\r(?=[^\r\n])", rest + decoder.decode(chunk))
        if len(rest) > MAX_LINE_CHARACTERS:
            raise refusal(file, "ICES XML or CSV, with no line of over 1 MB")
        yield from lines
    yield rest


def read_csv(file: str, kind: str, chunks: Iterable[bytes]) -> Tables:
    """The file's tables. Headings may be in any order, and those that it lacks are blank."""
    lines = _lines(file, chunks)
    first = next(lines)
    separator = max(",;\t", key=first.count)
    reader = csv.reader(chain([first], lines), delimiter=separator, strict=True)
    tables = {name: Rows(file, own) for name, own in TABLES[kind].items()}
    layouts: dict[str, tuple[list[int], int]] = {}
    try:
        for number, cells in enumerate(reader, 1):
            if not any(cells):
                continue
            name, role = (cell.strip() for cell in [*cells, ""][:2])
            if role == "Header":
                layouts[name] = _positions(cells, TABLES[kind].get(name, [])), _width(cells)
            elif role != "Record" or name not in layouts:
                expected = "ICES XML, or ICES CSV in which each table's Records follow its Header"
                raise refusal(file, expected, separator.join(cells)[:60], number)
            elif name in tables:
                positions, width = layouts[name]
                if any(cells[width:]) or max(map(len, cells)) > MAX_VALUE_CHARACTERS:
                    expected = "no more fields than the Header has, and none of great length"
                    raise refusal(file, expected, separator.join(cells)[:60], number)
                cells += [""] * (width + 1 - len(cells))
                tables[name].add([*(cells[at] for at in positions), number])
    except csv.Error as error:
        raise refusal(file, "ICES CSV with every quote closed", row=reader.line_num) from error
    if _MAIN_TABLE[kind] not in layouts:
        raise refusal(file, f"an ICES {kind} file, which has a {_MAIN_TABLE[kind]} Header")
    text = pl.col(pl.String).str.strip_chars().replace(["", "NA", "NULL"], [None] * 3)
    if separator != ",":
        text = text.str.replace(r"^(\d+),(\d+(?:[eE][+-]?\d+)?)$", "${1}.${2}")
    return {name: rows.frame().with_columns(text) for name, rows in tables.items()}


def _width(header: list[str]) -> int:
    return max(at for at, cell in enumerate(header, 1) if cell)


def _positions(header: list[str], wanted: list[str]) -> list[int]:
    """A heading that is absent points at the blank beyond the last."""
    found = {_OTHER_HEADINGS.get(squash(c), squash(c)): at for at, c in enumerate(header)}
    return [found.get(squash(name), _width(header)) for name in wanted]
