"""Outcomes as plain data. Unlike a pickle, what is read back can run no code."""

import json
import sys
from base64 import b64decode, b64encode
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from ...store.tables import Table

# A refit's rows are keyed by the declarations of their tables.
_OUR_MODELS = (f"{__name__.rsplit('.', 2)[0]}.", Table.__module__)
_COLLECTIONS = {kind.__name__: kind for kind in (list, tuple, set, frozenset, dict)}


def dumps(value: Any) -> bytes:
    """Numbers, text, arrays, collections and the models' records. Anything else is a TypeError."""
    return json.dumps(_encoded(value)).encode()


def loads(data: bytes) -> Any:
    """What `dumps` was given. Anything else is a ValueError."""
    try:
        return _decoded(json.loads(data))
    except (TypeError, LookupError, AttributeError, RecursionError) as error:
        raise ValueError("not plain data") from error


def _encoded(value: Any) -> Any:
    kind = type(value)
    if value is None or kind in (bool, int, float, str):
        return value
    if kind is bytes:
        return ["bytes", b64encode(value).decode()]
    if isinstance(value, np.ndarray | np.generic) and value.dtype.kind in "biufcUS":
        shape = value.shape if isinstance(value, np.ndarray) else None
        return ["array", value.dtype.str, shape, b64encode(value.tobytes()).decode()]
    if kind in _COLLECTIONS.values():
        return [kind.__name__, *map(_encoded, value.items() if kind is dict else value)]
    parts = (_encoded(getattr(value, name)) for name in _field_names(kind))
    return ["record", kind.__module__, kind.__qualname__, *parts]


def _decoded(item: Any) -> Any:
    if not isinstance(item, list):
        return item
    tag, *parts = item
    if tag == "bytes":
        return b64decode(parts[0])
    if tag == "array":
        dtype, shape, data = parts
        values = np.frombuffer(b64decode(data), dtype)  # Which refuses Python objects.
        return values[0] if shape is None else values.reshape(shape).copy()
    if tag != "record":
        return _COLLECTIONS[tag](map(_decoded, parts))
    # Nothing is imported and no constructor is called.
    kind = vars(sys.modules[parts[0]])[parts[1]]
    values_by_name = dict(zip(_field_names(kind), map(_decoded, parts[2:]), strict=True))
    if issubclass(kind, tuple):
        return tuple.__new__(kind, values_by_name.values())
    record = object.__new__(kind)
    for name, value in values_by_name.items():
        object.__setattr__(record, name, value)
    return record


def _field_names(kind: Any) -> list[str]:
    if isinstance(kind, type) and kind.__module__.startswith(_OUR_MODELS):
        if is_dataclass(kind):
            return [field.name for field in fields(kind)]
        if issubclass(kind, tuple):
            return list(kind._fields)  # type: ignore[attr-defined]
    raise TypeError(f"{kind} is not plain data")
