"""Eight length classes at a time, held in the processor's vector registers.

The compiler vectorises only an innermost loop, and stores a sum over ages to memory at every age.
With `load` and `store` the loop over lengths can go outside, and such sums stay in registers.
Lanes add, subtract and multiply with each other and with floats. LLVM splits them to suit any
processor. Nothing checks bounds, so an array's length must be a multiple of `LANES`.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 8
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_OPERATIONS = {
    "fadd": (operator.add, operator.iadd),
    "fsub": (operator.sub,),
    "fmul": (operator.mul,),
}


class _LanesType(types.Type):
    """Numba's type for `LANES` floats."""


_LANES = _LanesType("lanes")
_OPERANDS = ((_LANES, _LANES), (_LANES, types.float64), (types.float64, _LANES))
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _intrinsic(definition: Callable[..., Any]) -> Callable[..., Any]:
    """Callers leave out a definition's first argument, which a type checker cannot know."""
    return intrinsic(definition)


def _pick(builder: Any, first: Any, second: Any, positions: Any) -> Any:
    """These positions of two vectors laid end to end."""
    mask = ir.Constant(ir.VectorType(ir.IntType(32), LANES), list(positions))
    return builder.shuffle_vector(first, second, mask)


def _as_vector(builder: Any, value: Any) -> Any:
    if value.type == _VECTOR:
        return value
    first = builder.insert_element(_VECTOR(None), value, ir.IntType(32)(0))
    return _pick(builder, first, first, [0] * LANES)


def _address(context: Any, builder: Any, array_type: Any, array: Any, start: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [start]), _VECTOR.as_pointer())


def _is_row(array: Any) -> bool:
    return bool(array == types.float64[::1])


@_intrinsic
def load(typing: Any, array: Any, start: Any) -> Any:
    """array[start : start + LANES]"""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, *values), align=8)

    return (_LANES(array, types.intp), code) if _is_row(array) else None


@_intrinsic
def store(typing: Any, array: Any, start: Any, lanes: Any) -> Any:
    """array[start : start + LANES] = lanes"""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, array, *values[:2]), align=8)
        return context.get_dummy_value()

    return (types.none(array, types.intp, _LANES), code) if _is_row(array) else None


@_intrinsic
def zeros(typing: Any) -> Any:
    """The start of a sum."""
    return _LANES(), lambda *_: _VECTOR(None)


@_intrinsic
def total(typing: Any, lanes: Any) -> Any:
    """The sum of the lanes."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(ir.DoubleType(), [ir.DoubleType(), _VECTOR])
        name = f"llvm.vector.reduce.fadd.v{LANES}f64"
        add_up = cgutils.get_or_insert_function(builder.module, kind, name)
        return builder.call(add_up, [ir.DoubleType()(-0.0), *values], fastmath=("reassoc",))

    return types.float64(_LANES), code


@_intrinsic
def one_class_below(typing: Any, previous: Any, lanes: Any) -> Any:
    """The last lane of `previous`, then all but the last of `lanes`."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _pick(builder, values[0], values[1], range(LANES - 1, 2 * LANES - 1))

    return _LANES(_LANES, _LANES), code


def _define(function: Any, instruction: str) -> None:
    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return getattr(builder, instruction)(*(_as_vector(builder, value) for value in values))

    type_callable(function)(lambda _: lambda a, b: _LANES if (a, b) in _OPERANDS else None)
    for operands in _OPERANDS:
        lower_builtin(function, *operands)(code)


for _instruction, _functions in _OPERATIONS.items():
    for _function in _functions:
        _define(_function, _instruction)
