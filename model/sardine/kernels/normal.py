"""The normal distribution in plain arithmetic, so that a loop over lengths vectorises.

Calls to the C library's exp and erf do not. Both functions are accurate to about 1e-14.
"""

import math

import numpy as np

from ...jit import jit

# Coefficients start with the constant term. First 2^r for |r| <= 1/2:
POWER_OF_TWO = tuple(math.log(2) ** n / math.factorial(n) for n in range(12))
# Then the tail over e^(-z²/2), as a ratio of polynomials: Hart's approximation 5666.
TAIL_NUMERATOR = (
    *(220.206867912376, 221.213596169931, 112.079291497871, 33.912866078383),
    *(6.37396220353165, 0.700383064443688, 0.0352624965998911, 0.0),
)
TAIL_DENOMINATOR = (
    *(440.413735824752, 793.826512519948, 637.333633378831, 296.564248779674),
    *(86.7807322029461, 16.064177579207, 1.75566716318264, 0.0883883476483184),
)
HALF_LOG2_E = 0.5 / math.log(2)
ROOT_TWO_PI = math.sqrt(2 * math.pi)
LEAST_POWER = -120.0  # Of two. Stopping here keeps slow subnormal numbers out of later products.
# Adding this rounds to a whole number and leaves it, biased as an exponent, in the low bits.
ROUNDER = 1.5 * 2**52 + 1023

# No reassociation here: it would cancel ROUNDER.
exact = jit(fastmath={"contract"}, forceinline=True, no_cfunc_wrapper=True)


@exact
def _cubic(terms: tuple[float, ...], x: float) -> float:
    """Polynomials are built from these (Estrin's scheme), so few steps wait on one another."""
    return (terms[0] + terms[1] * x) + x * x * (terms[2] + terms[3] * x)


@exact
def bell_curve(z: float) -> float:
    """e^(-z²/2)"""
    power = -HALF_LOG2_E * z * z
    power = LEAST_POWER if power < LEAST_POWER else power
    rounded = power + ROUNDER
    whole = np.int64(np.float64(rounded).view(np.int64) << 52).view(np.float64)
    x = power - (rounded - ROUNDER)
    x4 = (x * x) * (x * x)
    higher = _cubic(POWER_OF_TWO[4:8], x) + x4 * _cubic(POWER_OF_TWO[8:], x)
    return whole * (_cubic(POWER_OF_TWO[:4], x) + x4 * higher)


@exact
def normal_probability(z: float, bell: float) -> float:
    """The standard normal distribution function at z, given `bell_curve(z)`."""
    x = abs(z)
    x4 = (x * x) * (x * x)
    numerator = _cubic(TAIL_NUMERATOR[:4], x) + x4 * _cubic(TAIL_NUMERATOR[4:], x)
    denominator = _cubic(TAIL_DENOMINATOR[:4], x) + x4 * _cubic(TAIL_DENOMINATOR[4:], x)
    tail = bell * numerator / denominator
    return 1 - tail if z > 0 else tail
