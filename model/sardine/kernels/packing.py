"""Named tuples of arrays behind one pointer, which a kernel reads with the same field names.

Numba would take a tuple apart at every call, a dozen arguments for each array. That doubles the
time of a small fit, and of compiling.
"""

import hashlib
from collections.abc import Iterator
from typing import Any

import numba
import numpy as np
from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    unbox,
)

WORD_BYTES = 8


class _PackedType(types.Type):
    """Numba's type for something packed: each field's type, and its distance in words."""

    def __init__(self, owner: Any) -> None:
        self.members: dict[str, tuple[Any, int]] = {}
        self.words = 0
        for name, value in _fields(owner).items():
            kind = _PackedType(value) if _fields(value) else numba.typeof(value)
            self.members[name] = kind, self.words
            self.words += len(list(_words(value)))
        # Types are told apart by name, also in the cache.
        layout = hashlib.sha256(repr(self.members).encode()).hexdigest()[:16]
        super().__init__(f"{type(owner).__name__} ({layout})")


class Packed:
    """The same arrays, not copies. Keep it for as long as a kernel may use its `address`."""

    def __init__(self, owner: Any) -> None:
        self._owner, self._memory = owner, np.array(list(_words(owner)), np.int64)
        self.address = self._memory.ctypes.data
        self._numba_type_ = _PackedType(owner)


def _fields(value: Any) -> dict[str, Any]:
    """Those of a named tuple or a record; nothing else has any."""
    if isinstance(value, np.record):
        return {name: value[name] for name in value.dtype.names or ()}
    return value._asdict() if hasattr(value, "_asdict") else {}


def _words(value: Any) -> Iterator[int]:
    """A value as compiled code holds it."""
    if fields := _fields(value):
        for field in fields.values():
            yield from _words(field)
    elif isinstance(value, np.ndarray):
        no_owners = 0, 0
        yield from (*no_owners, value.size, value.itemsize, value.ctypes.data)
        yield from (*value.shape, *value.strides)
    else:
        yield int(np.float64(value).view(np.int64) if isinstance(value, float) else value)


@register_model(_PackedType)
class _Pointer(models.OpaqueModel):
    def from_argument(self, builder: Any, value: Any) -> Any:
        # No store changes a field and each is safe to read, so it can be read outside any loop.
        value.add_attribute("noalias")
        value.attributes.align = WORD_BYTES
        value.attributes.dereferenceable = WORD_BYTES * self.fe_type.words
        return value


@unbox(_PackedType)
def _unbox(kind: Any, packed: Any, call: Any) -> Any:
    address = call.pyapi.object_getattr_string(packed, "address")
    pointer = call.pyapi.long_as_voidptr(address)
    call.pyapi.decref(address)
    return NativeValue(pointer)


@infer_getattr
class _Fields(AttributeTemplate):
    key = _PackedType

    def generic_resolve(self, kind: Any, name: str) -> Any:  # type: ignore[override]
        return kind.members[name][0] if name in kind.members else None


@lower_getattr_generic(_PackedType)
def _field(context: Any, builder: Any, kind: Any, pointer: Any, name: str) -> Any:
    member, offset = kind.members[name]
    start = cgutils.gep_inbounds(builder, pointer, WORD_BYTES * offset)
    if isinstance(member, _PackedType):
        return start
    return builder.load(builder.bitcast(start, context.get_value_type(member).as_pointer()))
