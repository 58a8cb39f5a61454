"""An ICES XML file, streamed into the tables of the CSV format. No entity is ever resolved."""

from collections.abc import Iterable
from typing import Any
from xml.parsers import expat

import polars as pl

from ..grid import ROW
from ..log import Log, refusal
from .records import FIELDS, MAX_VALUE_CHARACTERS, TABLES, Rows, Tables, headings

MAX_DEPTH = 16
MAX_NAMES = 2000
MAX_MARKUP_BYTES = 1 << 20
_OWN, _PARENT = "record", "parent"
# The element within which each element is a record. Elsewhere, the same name is a field.
_WITHIN = {
    "Cruise": "",
    "Instrument": "",
    "EchoType": "",
    "Species": "EchoType",
    "Log": "Cruise",
    "Sample": "Log",
    "Data": "Sample",
    "Haul": "Cruise",
    "Catch": "Haul",
    "Biology": "Catch",
}
_POSITIONS = {
    element: {name: at for at, name in enumerate(fields.split())}
    for element, fields in FIELDS.items()
}


class _Reader:
    """Keeps the declared fields of each record, and the vocabulary. All else is passed over."""

    def __init__(self, file: str, kind: str) -> None:
        self.file, self.kind = file, kind
        self.rows = {name: Rows(file, headings(name), (ROW, _OWN, _PARENT)) for name in FIELDS}
        self.vocabulary = Rows(file, ("id", "code"), ())
        # For each open element: its name, its row if it is a record, and its attributes.
        self.open: list[tuple[str, list[Any] | None, dict[str, str]]] = []
        self.text = ""
        self.parser = parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = self._doctype
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._characters

    def _refusal(self, expected: str, found: str | None = None) -> Exception:
        return refusal(self.file, expected, found, self.parser.CurrentLineNumber)

    def _doctype(self, *_: object) -> None:
        # Entities can be declared nowhere else, so with this refused there are none to resolve.
        raise self._refusal("XML without a document type, which ICES files never have", "<!DOCTYPE")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        name, depth = name.rpartition(":")[2], len(self.open)
        row: list[Any] | None = None
        if not depth and name != self.kind:
            raise self._refusal(f"an ICES {self.kind} file, which starts with <{self.kind}>", name)
        if depth >= MAX_DEPTH:
            raise self._refusal(f"elements nested at most {MAX_DEPTH} deep", name)
        if depth and name in _WITHIN:
            around, parent, _ = self.open[-1]
            if _WITHIN[name] == (around if parent else "" if depth == 1 else None):
                row = [None] * len(_POSITIONS[name])
                if "ID" in _POSITIONS[name]:
                    row[_POSITIONS[name]["ID"]] = attributes.get("ID")
                line = self.parser.CurrentLineNumber
                row += [line, self.rows[name].count, parent[-2] if parent else None]
        self.open.append((name, row, attributes))
        self.text = ""

    def _characters(self, text: str) -> None:
        self.text = (self.text + text)[: MAX_VALUE_CHARACTERS + 1]

    def _end(self, _: str) -> None:
        name, row, attributes = self.open.pop()
        if row:
            self.rows[name].add(row)
        elif self.open:
            around, parent, _attributes = self.open[-1]
            if parent and (at := _POSITIONS[around].get(name)) is not None:
                parent[at] = self._value(attributes.get("IDREF") or self.text)
            elif name == "Code" and "ID" in attributes:
                self.vocabulary.add((attributes["ID"], self._value(self.text)))
        self.text = ""

    def _value(self, text: str) -> str | None:
        if len(text) > MAX_VALUE_CHARACTERS:
            raise self._refusal(
                f"a value of at most {MAX_VALUE_CHARACTERS:,} characters", text[:40]
            )
        return text.strip() or None

    def read(self, chunks: Iterable[bytes]) -> None:
        """Parse the whole file, holding one chunk and one unfinished tag at a time."""
        fed = 0
        try:
            for chunk in chunks:
                self.parser.Parse(chunk)
                fed += len(chunk)
                # Expat may wait for an unfinished tag to double before it looks at it again.
                if fed - self.parser.CurrentByteIndex > 2 * MAX_MARKUP_BYTES:
                    raise self._refusal("no tag or comment of over 1 MB")
                if len(self.parser.intern) > MAX_NAMES:
                    raise self._refusal(f"at most {MAX_NAMES:,} names of elements and attributes")
            self.parser.Parse(b"", True)
        except expat.ExpatError as error:
            expected = "whole, well-formed XML. Export or download it again"
            raise refusal(
                self.file, expected, expat.ErrorString(error.code), error.lineno
            ) from error
        except (LookupError, ValueError) as error:
            raise self._refusal("XML in UTF-8, UTF-16 or a one-byte encoding") from error


def read_xml(file: str, kind: str, chunks: Iterable[bytes], log: Log) -> Tables:
    """The file's tables, with each IDREF replaced by its code in the file's vocabulary."""
    reader = _Reader(file, kind)
    reader.read(chunks)
    codes = dict(reader.vocabulary.frame().drop_nulls().iter_rows())
    elements = {
        name: rows.frame().with_columns(pl.col(pl.String).replace(codes))
        for name, rows in reader.rows.items()
    }
    if (
        max(elements[name].get_column(ROW).n_unique() for name in ("Log", "Catch"))
        == 1
        < max(elements[name].height for name in ("Log", "Catch"))
    ):
        log.notice(file, "is all on one line, so a row is counted as the nth element of its kind.")
        for name, rows in elements.items():
            elements[name] = rows.with_columns((pl.col(_OWN) + 1).alias(ROW))
    return {name: _flat(elements, name).select(*own, ROW) for name, own in TABLES[kind].items()}


def _flat(elements: Tables, table: str) -> pl.DataFrame:
    """A table's records with the fields of the elements around them."""
    path = ["Species" if table == "EchoType" else table]
    while _WITHIN[path[0]]:
        path.insert(0, _WITHIN[path[0]])
    rows = elements[path[0]]
    for name in path[1:]:
        # A log without samples is still a piece of track.
        how: Any = "left" if name in ("Sample", "Data") else "inner"
        rows = rows.drop(_PARENT).rename({_OWN: _PARENT, ROW: "outer_row"})
        rows = rows.join(elements[name], on=_PARENT, how=how, maintain_order="left_right")
        rows = rows.with_columns(pl.col(ROW).fill_null(pl.col("outer_row"))).drop("outer_row")
    return rows
