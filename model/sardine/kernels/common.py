"""What all kernels share: compiler options, where parameters lie, and autocorrelated series."""

import math
from typing import Any

import numpy as np
from llvmlite import ir

from ...fused import fused
from .lanes import compiled

Array = np.ndarray
# Made from the blocks of `parameters.py`: `at.movement` is where that block starts in the vector
# of values, and `at.count.movement` is its length.
Positions = np.record

QUARTERS = 4
FLOOR = 1e-10  # Added under square roots and to denominators.

# No reassociation: sums are added in the order written, and `normal.py` relies on that.
kernel = fused(fastmath={"contract", "nsz"}, forceinline=True)
inlined = kernel


@compiled(bool)
def rarely(typing: Any, condition: Any) -> Any:
    """The condition, with a hint to keep what it guards out of the way of the usual path."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        flag = values[0].type
        expect = builder.module.declare_intrinsic(
            "llvm.expect", [flag], ir.FunctionType(flag, [flag] * 2)
        )
        return builder.call(expect, [values[0], flag(0)])

    return condition(condition), code


@kernel
def autoregress(values: Array, correlation: int, first: int, count: int, series: Array) -> None:
    """ε[0] = η[0] and ε[y] = ρ ε[y-1] + √(1 - ρ²) η[y], from the positions of ρ and of η[0]."""
    for year in range(count):
        series[year] = values[first + year]
        if year > 0:
            rho = values[correlation]
            series[year] = rho * series[year - 1] + math.sqrt(1 - rho * rho) * series[year]


@kernel
def autoregress_reverse(
    values: Array,
    correlation: int,
    first: int,
    count: int,
    series: Array,
    d_series: Array,
    gradient: Array,
) -> None:
    carried = 0.0
    for year in range(count - 1, 0, -1):
        rho = values[correlation]
        root = math.sqrt(1 - rho * rho)
        carried += d_series[year]
        gradient[first + year] += carried * root
        gradient[correlation] += carried * (series[year - 1] - rho / root * values[first + year])
        carried *= rho
    if count > 0:
        gradient[first] += carried + d_series[0]
