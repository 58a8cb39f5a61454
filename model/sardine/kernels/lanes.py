"""Eight length classes at a time, held in the processor's vector registers.

Lanes add, subtract, multiply and divide with each other and with floats. LLVM splits them to suit
any processor. Nothing checks bounds, so an array's length must be a multiple of `LANES`.
Each operation is given twice: in NumPy, which runs under NUMBA_DISABLE_JIT, and as instructions.
"""

import operator
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

Lanes = Any  # Or a float, where a function serves both.

AS_PYTHON: bool = numba.config.DISABLE_JIT  # type: ignore[attr-defined]
LANES = 8
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_OPERATIONS = {
    "fadd": (operator.add, operator.iadd),
    "fsub": (operator.sub, operator.isub),
    "fmul": (operator.mul, operator.imul),
    "fdiv": (operator.truediv,),
}


class _LanesType(types.Type):
    """Numba's type for `LANES` floats."""


_LANES = _LanesType("lanes")
_OPERANDS = ((_LANES, _LANES), (_LANES, types.float64), (types.float64, _LANES))
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def compiled(plain: Callable[..., Any]) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Make an intrinsic that does what `plain` does. Callers leave out its first argument."""
    return lambda definition: plain if AS_PYTHON else intrinsic(definition)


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
    data = context.data_model_manager[array_type].get(builder, array, "data")
    return builder.bitcast(builder.gep(data, [start]), _VECTOR.as_pointer())


def _is_row(array: Any) -> bool:
    return bool(array == types.float64[::1])


def _call(builder: Any, name: str, result: Any, *values: Any, **flags: Any) -> Any:
    """One of LLVM's own functions, on lanes or a float."""
    kind = ir.FunctionType(result, [value.type for value in values])
    name = f"llvm.{name}.{f'v{LANES}' * (values[-1].type == _VECTOR)}f64"
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), values, **flags)


@compiled(lambda array, start: array[start : start + LANES].copy())
def load(typing: Any, array: Any, start: Any) -> Any:
    """array[start : start + LANES]"""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, *values), align=8)

    return (_LANES(array, types.intp), code) if _is_row(array) else None


@compiled(lambda array, start, lanes: np.copyto(array[start : start + LANES], lanes))
def store(typing: Any, array: Any, start: Any, lanes: Any) -> Any:
    """array[start : start + LANES] = lanes"""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, array, *values[:2]), align=8)
        return context.get_dummy_value()

    return (types.none(array, types.intp, _LANES), code) if _is_row(array) else None


class _Unshared(np.ndarray):
    """Like compiled lanes and unlike an array, `a += b` leaves other names for `a` as they were."""

    __iadd__: Any = np.ndarray.__add__
    __isub__: Any = np.ndarray.__sub__
    __imul__: Any = np.ndarray.__mul__


@compiled(lambda: np.zeros(LANES).view(_Unshared))
def zeros(typing: Any) -> Any:
    """The start of a sum."""
    return _LANES(), lambda *_: _VECTOR(None)


@compiled(lambda lanes: np.asarray(lanes).sum())
def total(typing: Any, lanes: Any) -> Any:
    """The sum of the lanes."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        start = ir.DoubleType()(-0.0)
        return _call(
            builder, "vector.reduce.fadd", start.type, start, *values, fastmath=["reassoc"]
        )

    return types.float64(_LANES), code


@compiled(lambda previous, lanes: np.append(previous[-1], lanes[:-1]))
def one_class_below(typing: Any, previous: Any, lanes: Any) -> Any:
    """The last lane of `previous`, then all but the last of `lanes`."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _pick(builder, values[0], values[1], range(LANES - 1, 2 * LANES - 1))

    return _LANES(_LANES, _LANES), code


@compiled(lambda lanes, following: np.append(lanes[1:], following[0]))
def one_class_above(typing: Any, lanes: Any, following: Any) -> Any:
    """All but the first of `lanes`, then the first lane of `following`."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _pick(builder, values[0], values[1], range(1, LANES + 1))

    return _LANES(_LANES, _LANES), code


@compiled(np.sqrt)
def root(typing: Any, x: Any) -> Any:
    """The square root."""
    return x(x), lambda context, builder, _, values: _call(builder, "sqrt", values[0].type, *values)


@compiled(np.abs)
def size(typing: Any, x: Any) -> Any:
    """The absolute value."""
    return x(x), lambda context, builder, _, values: _call(builder, "fabs", values[0].type, *values)


@compiled(lambda x, limit, above, otherwise: np.where(x > limit, above, otherwise))
def if_above(typing: Any, x: Any, limit: Any, above: Any, otherwise: Any) -> Any:
    """`above if x > limit else otherwise`, lane by lane."""
    kind = _LANES if _LANES in (x, limit) else types.float64

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        values = [_as_vector(builder, each) for each in values] if kind == _LANES else values
        return builder.select(builder.fcmp_ordered(">", *values[:2]), *values[2:])

    return kind(x, limit, above, otherwise), code


@compiled(lambda x: (np.asarray(x).view(np.int64) << 52).view(np.float64))
def low_bits_as_exponent(typing: Any, x: Any) -> Any:
    """The float whose sign and exponent are the last twelve bits of x."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = ir.VectorType(ir.IntType(64), LANES) if x == _LANES else ir.IntType(64)
        shift = bits([52] * LANES if x == _LANES else 52)
        return builder.bitcast(builder.shl(builder.bitcast(values[0], bits), shift), values[0].type)

    return x(x), code


def _define(function: Any, instruction: str) -> None:
    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return getattr(builder, instruction)(*(_as_vector(builder, value) for value in values))

    type_callable(function)(lambda _: lambda a, b: _LANES if (a, b) in _OPERANDS else None)
    for operands in _OPERANDS:
        lower_builtin(function, *operands)(code)


for _instruction, _functions in _OPERATIONS.items():
    for _function in _functions:
        _define(_function, _instruction)
