"""Settings as tables, so that SQL models can read them and results can depend on them."""

import datetime
import json
from collections.abc import Iterator, Mapping, Sequence
from inspect import getdoc
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from duckdb import DuckDBPyConnection as Connection
from pydantic import TypeAdapter

from .. import meta
from ..ledger import key_of, ledger_in_use
from ..tables import Field, Table, create_table, insert_rows
from .base import Section, is_section_type

_SQL_TYPES: dict[Any, str] = {
    bool: "BOOLEAN",
    int: "INTEGER",
    float: "DOUBLE",
    str: "VARCHAR",
    datetime.date: "DATE",
}
_POSITION = Field("position", "INTEGER", "Place in the list, from 1.")
_NAME = Field("name", "VARCHAR", "Name given in the settings.")
_GIVEN = Table(
    "setting.given",
    "Settings: those that the user wrote, even at their defaults, and the headings above them.",
    (Field("key", "VARCHAR", "Dotted path of the setting or heading."),),
)

Contents = tuple[Table, list[list[Any]]]


def flatten(values: Mapping[str, Any], prefix: str = "") -> dict[str, str]:
    """Nested settings as dotted keys and JSON values."""
    flat: dict[str, str] = {}
    for key, value in values.items():
        if isinstance(value, dict) and value:
            flat |= flatten(value, f"{prefix}{key}.")
        else:
            flat[f"{prefix}{key}"] = json.dumps(value, ensure_ascii=False)
    return flat


def store_settings(con: Connection, settings: Section) -> None:
    """Replace `meta.setting` and the `setting` schema."""
    ledger = ledger_in_use()
    con.begin()
    if not ledger.latest("settings"):
        con.execute("DROP SCHEMA IF EXISTS setting CASCADE")
        ledger.note("settings", "")
    con.execute("DELETE FROM meta.setting")
    insert_rows(con, meta.SETTING, list(flatten(settings.resolved()).items()))
    for table, rows in setting_tables(settings):
        if not ledger.recall(step := f"settings in {table.name}", key := key_of(rows)):
            create_table(con, table)
            insert_rows(con, table, rows)
            ledger.note(step, key)
    con.commit()


def setting_tables(settings: Section) -> Iterator[Contents]:
    """A one-row table for each section, one for each group inside it, and the keys given."""
    for name, section in settings:
        inner = dict(_inner_tables(f"setting.{name}", section))
        yield from inner.values()
        if len(inner) < len(type(section).model_fields):
            yield _contents(f"setting.{name}", type(section), [section], leave_out=list(inner))
    given = settings.model_dump(mode="json", exclude_unset=True)
    yield _GIVEN, [[key] for key in _paths(given)]


def _paths(values: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    for key, value in values.items():
        yield prefix + key
        if isinstance(value, dict):
            yield from _paths(value, f"{prefix}{key}.")


def _inner_tables(table: str, section: Section) -> Iterator[tuple[str, Contents]]:
    for name, field in type(section).model_fields.items():
        annotation, value = _bare(field.annotation), getattr(section, name)
        origin, arguments = get_origin(annotation), get_args(annotation)
        if is_section_type(annotation):
            yield name, _contents(f"{table}_{name}", annotation, [value] if value else [])
        elif origin in (list, tuple) and is_section_type(arguments[0]):
            positions = (_POSITION, range(1, len(value or ()) + 1))
            yield name, _contents(f"{table}_{name}", arguments[0], value or (), positions)
        elif origin is dict and is_section_type(arguments[1]):
            names = (_NAME, [str(key) for key in value])
            yield name, _contents(f"{table}_{name}", arguments[1], list(value.values()), names)


def _contents(
    name: str,
    model: type[Section],
    sections: Sequence[Section],
    label: tuple[Field, Sequence[Any]] | None = None,
    leave_out: Sequence[str] = (),
) -> Contents:
    fields = [
        Field(key, _sql_type(info.annotation) or "JSON", info.description or key)
        for key, info in model.model_fields.items()
        if key not in leave_out
    ]
    rows = [[_cell(getattr(each, f.name), f) for f in fields] for each in sections]
    if label:
        fields.insert(0, label[0])
        rows = [[value, *row] for value, row in zip(label[1], rows, strict=True)]
    return Table(name, f"Settings: {getdoc(model)}", tuple(fields)), rows


def _cell(value: Any, field: Field) -> Any:
    if field.sql_type == "JSON" and value is not None:
        return TypeAdapter(Any).dump_json(value).decode()
    return list(value) if isinstance(value, tuple) else value


def _bare(annotation: Any) -> Any:
    """A type without its constraints, and without `| None`."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _bare(arguments[0])
    given = [argument for argument in arguments if argument is not NoneType]
    if origin in (Union, UnionType) and len(given) == 1:
        return _bare(given[0])
    return annotation


def _sql_type(annotation: Any) -> str | None:
    annotation = _bare(annotation)
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Literal:
        return _SQL_TYPES[type(arguments[0])]
    if origin in (list, tuple):
        items = {_sql_type(argument) for argument in arguments if argument is not Ellipsis}
        return f"{items.pop()}[]" if len(items) == 1 and None not in items else None
    return _SQL_TYPES.get(annotation)
