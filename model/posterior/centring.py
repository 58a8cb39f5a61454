"""Samples an autocorrelated series ε in place of its innovations η.

The model has ε[0] = η[0] and ε[y] = ρ ε[y-1] + √(1 - ρ²) η[y]. Where the data pin ε, the posterior
of (ρ, η) is a thin curved sheet that no fixed metric can follow, while that of (ρ, ε) is round.
Each function takes the position of ρ, and the first and end positions of the series.
"""

import math

import numpy as np

from ..fitting.parameters import Parameters, Vector
from ..jit import jit


def centred_series(parameters: Parameters) -> list[tuple[int, int, int]]:
    """The positions of each marked series whose innovations are all free and unbounded."""
    unbounded = np.isinf(parameters.lower) & np.isinf(parameters.upper)
    unbounded &= np.isin(np.arange(len(parameters)), parameters.free)
    return [
        (parameters.slices[block.correlation].start, span.start, span.stop)
        for block, span in zip(parameters.blocks, parameters.slices.values(), strict=True)
        if block.correlation and block.labels and unbounded[span].all()
    ]


def to_series(values: Vector, correlation: int, first: int, end: int) -> None:
    """Replace η by ε."""
    rho = values[correlation]
    for year in range(first + 1, end):
        values[year] = rho * values[year - 1] + math.sqrt(1 - rho * rho) * values[year]


@jit
def to_innovations(values: Vector, correlation: int, first: int, end: int) -> float:
    """Replace ε by η, and return the log Jacobian."""
    rho = values[correlation]
    root = math.sqrt(1 - rho * rho)
    for year in range(end - 1, first, -1):
        values[year] = (values[year] - rho * values[year - 1]) / root
    return -(end - first - 1) * math.log(root)


@jit
def to_innovations_reverse(
    values: Vector, gradient: Vector, correlation: int, first: int, end: int
) -> None:
    """Turn an objective's gradient in (ρ, η) into that, less the log Jacobian, in (ρ, ε)."""
    rho, previous = values[correlation], values[first]
    root = math.sqrt(1 - rho * rho)
    for year in range(first + 1, end):
        d_innovation = gradient[year]
        gradient[year] = d_innovation / root
        gradient[year - 1] -= d_innovation * rho / root
        gradient[correlation] += d_innovation * (rho * values[year] / root - previous) / root
        gradient[correlation] -= rho / root**2
        previous = rho * previous + root * values[year]
