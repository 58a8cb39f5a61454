"""The normal distribution in plain arithmetic, so that a loop over lengths vectorises.

Calls to the C library's exp and erf do not, and would take nine tenths of an evaluation.
"""

import math

import numpy as np

from ...jit import jit

# Beyond this the tail is under 1e-32; stopping here keeps slow subnormal numbers out.
FARTHEST_Z = 12.0
# 2^r for |r| <= 1/2, highest power first; the first term left out is under 1e-14.
POWER_OF_TWO = tuple(math.log(2) ** n / math.factorial(n) for n in range(11, -1, -1))
# The tail over e^(-z²/2), as a ratio of polynomials: Hart's approximation 5666.
TAIL_NUMERATOR = (
    0.0352624965998911,
    0.700383064443688,
    6.37396220353165,
    33.912866078383,
    112.079291497871,
    221.213596169931,
    220.206867912376,
)
TAIL_DENOMINATOR = (
    0.0883883476483184,
    1.75566716318264,
    16.064177579207,
    86.7807322029461,
    296.564248779674,
    637.333633378831,
    793.826512519948,
    440.413735824752,
)
HALF_LOG2_E = 0.5 / math.log(2)
ROOT_TWO_PI = math.sqrt(2 * math.pi)
# Adding this rounds to a whole number and leaves it, biased as an exponent, in the low bits.
ROUNDER = 1.5 * 2**52 + 1023

# No reassociation here: it would cancel ROUNDER.
exact = jit(fastmath={"contract"}, forceinline=True, no_cfunc_wrapper=True)


@exact
def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    total = coefficients[0]
    for coefficient in coefficients[1:]:
        total = total * x + coefficient
    return total


@exact
def normal_curve(z: float) -> tuple[float, float]:
    """The standard normal distribution function at z, and e^(-z²/2), both to about 1e-14."""
    distance = abs(z)
    distance = FARTHEST_Z if distance > FARTHEST_Z else distance
    exponent = -HALF_LOG2_E * distance * distance
    rounded = exponent + ROUNDER
    whole_power = np.int64(np.float64(rounded).view(np.int64) << 52).view(np.float64)
    bell = whole_power * _polynomial(POWER_OF_TWO, exponent - (rounded - ROUNDER))
    tail = bell * _polynomial(TAIL_NUMERATOR, distance) / _polynomial(TAIL_DENOMINATOR, distance)
    return (1 - tail if z > 0 else tail), bell
