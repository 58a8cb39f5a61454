"""The answer to a query as a Polars frame."""

from pathlib import Path
from typing import Any

import polars as pl
from duckdb import DuckDBPyRelation

from ..store import database
from ..store.query import files_named_in, user_query
from ..store.tables import Parameters, quote_name, quote_text
from .columns import distinct_names

# Polars refuses these, or would show their inner bytes.
_AS_TEXT = ("union", "bit", "bignum", "variant", "time with time zone")
_LISTS = ("list", "array")


def query_frame(database_path: Path, query: str, parameters: Parameters = None) -> pl.DataFrame:
    """Run a user's own read-only query."""
    with (
        database.reading(database_path, also=files_named_in(query, parameters)) as con,
        user_query(con, query, parameters) as answer,
    ):
        return _frame(answer)


def _frame(answer: DuckDBPyRelation) -> pl.DataFrame:
    names, types = distinct_names(answer.columns), answer.types
    if names == answer.columns and not any(map(_is_awkward, types)):
        return pl.DataFrame(answer)
    columns = (f"{_readable(f'#{n}', kind)} AS c{n}" for n, kind in enumerate(types, start=1))
    frame = pl.DataFrame(answer.project(", ".join(columns)))
    return pl.DataFrame(
        series.cast(_with_durations(series.dtype, kind)).alias(name)
        for series, kind, name in zip(frame, types, names, strict=True)
    )


def _inner_types(kind: Any) -> dict[str, Any]:
    nested = kind.id in (*_LISTS, "struct", "map")
    return {name: inner for name, inner in kind.children if name != "size"} if nested else {}


def _is_awkward(kind: Any) -> bool:
    return kind.id in ("interval", *_AS_TEXT) or any(map(_is_awkward, _inner_types(kind).values()))


def _readable(value: str, kind: Any) -> str:
    """SQL for a value in which each interval is a count of microseconds."""
    if not _is_awkward(kind):
        return value
    inner = _inner_types(kind)
    if kind.id == "interval":
        return f"epoch_us({value})"
    if kind.id in _LISTS:
        return f"list_transform({value}, lambda item: {_readable('item', inner['child'])})"
    if kind.id == "struct" and all(inner):
        fields = (
            f"{quote_name(name)} := {_readable(f'({value})[{quote_text(name)}]', each)}"
            for name, each in inner.items()
        )
        return f"if({value} IS NULL, NULL, struct_pack({', '.join(fields)}))"
    return f"{value}::VARCHAR"


def _with_durations(read_as: Any, kind: Any) -> Any:
    """The Polars type that turns those counts into durations."""
    if not _is_awkward(kind) or read_as == pl.String:
        return read_as
    inner = _inner_types(kind)
    if kind.id in _LISTS:
        return pl.List(_with_durations(read_as.inner, inner["child"]))
    if kind.id == "struct":
        return pl.Struct({f.name: _with_durations(f.dtype, inner[f.name]) for f in read_as.fields})
    return pl.Duration("us")
