"""A query's batches as one typed Parquet file, in bounded memory.

Drivers describe types in many ways and SQLite has none, so each column takes the narrowest type
that holds all its values exactly. Batches wait on disk until that is known.
"""

import json
from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from types import NoneType
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from .server import Batch

_DECIMAL_DIGITS = 38
_PLAIN_TYPES = {
    frozenset(): pa.null(),
    frozenset([str]): pa.string(),
    frozenset([bool]): pa.bool_(),
    frozenset([int]): pa.int64(),
    frozenset([float]): pa.float64(),
    frozenset([int, float]): pa.float64(),
    frozenset([date]): pa.date32(),
}


class Spool:
    """Holds batches in a folder of its own."""

    def __init__(self, folder: Path) -> None:
        folder.mkdir()
        self.rows = 0
        self._folder = folder
        self._parts: list[tuple[Path, pa.Schema]] = []

    def add(self, batch: Batch) -> int:
        """Type and keep a batch. Returns its number of rows."""
        table = pa.table({name: _typed(values) for name, values in batch.items()})
        path = self._folder / f"{len(self._parts)}.arrow"
        with pa.ipc.new_stream(str(path), table.schema) as writer:
            writer.write_table(table)
        self._parts.append((path, table.schema))
        self.rows += table.num_rows
        return int(table.num_rows)

    def write(self, path: Path, metadata: dict[str, str]) -> None:
        """Join the batches into one file."""
        names = self._parts[0][1].names
        types = [_common_type({each.field(name).type for _, each in self._parts}) for name in names]
        schema = pa.schema(zip(names, types, strict=True), metadata)
        with pq.ParquetWriter(path, schema, compression="zstd") as writer:
            for part, _ in self._parts:
                table = pa.ipc.open_stream(part.read_bytes()).read_all()
                if table.num_rows:
                    writer.write_table(table.cast(schema))
                part.unlink()


def _typed(values: Sequence[Any]) -> pa.Array:
    kinds = frozenset(map(type, values)) - {NoneType}
    try:
        if kinds in _PLAIN_TYPES:
            return pa.array(values, _PLAIN_TYPES[kinds])
        if kinds == {Decimal}:
            return _decimals(values)
        if kinds == {datetime} and (kind := _stamp_type(values)):
            return pa.array(values, kind)
    except (ValueError, OverflowError):
        pass  # Too many digits, or a decimal that is not finite: text holds it.
    return pa.array([None if value is None else _text(value) for value in values], pa.string())


def _decimals(values: Sequence[Decimal | None]) -> pa.Array:
    """By way of text, which Arrow reads several times faster than Python's decimals."""
    texts = pa.array([None if value is None else f"{value:f}" for value in values], pa.string())
    length, point = pc.binary_length(texts), pc.find_substring(texts, ".")
    whole = pc.if_else(pc.less(point, 0), length, point)
    scale = max(pc.max(pc.subtract(length, whole)).as_py() - 1, 0)
    return texts.cast(pa.decimal128(pc.max(whole).as_py() + scale, scale))


def _stamp_type(values: Sequence[datetime | None]) -> pa.DataType | None:
    """None for stamps with offsets of their own, which only text keeps."""
    zone, *others = {value.tzinfo for value in values if value is not None}
    name = getattr(zone, "key", None) or str(zone)
    if others or not (zone is None or "/" in name or name == "UTC"):
        return None
    return pa.timestamp("us", None if zone is None else name)


def _text(value: Any) -> str:
    if isinstance(value, bytes | bytearray | memoryview):
        return bytes(value).hex()
    if isinstance(value, list):
        return " ".join(_text(item) for item in value if item is not None)
    if isinstance(value, dict):
        return json.dumps(value, ensure_ascii=False, default=str)
    return format(value, "f") if isinstance(value, Decimal) else str(value)


def _common_type(kinds: set[pa.DataType]) -> pa.DataType:
    kinds = kinds - {pa.null()}
    if kinds and all(map(pa.types.is_decimal, kinds)):
        scale = max(kind.scale for kind in kinds)
        fits = scale + max(kind.precision - kind.scale for kind in kinds) <= _DECIMAL_DIGITS
        return pa.decimal128(_DECIMAL_DIGITS, scale) if fits else pa.string()
    if kinds == {pa.int64(), pa.float64()}:
        return pa.float64()
    return kinds.pop() if len(kinds) == 1 else pa.string()
