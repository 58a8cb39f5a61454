"""The exponential and the normal distribution in plain arithmetic, for lanes or for a float.

The C library's exp and erf take one number at a time. These are accurate to about 1e-14.
"""

import math

from .common import kernel
from .lanes import Lanes, if_above, low_bits_as_exponent, size

# Coefficients start with the constant term. First 2^r for |r| <= 1/2:
POWER_OF_TWO = tuple(math.log(2) ** n / math.factorial(n) for n in range(12))
# Then the tail over e^(-z²/2), as a ratio of polynomials: Hart's approximation 5666.
TAIL_NUMERATOR = (
    *(220.206867912376, 221.213596169931, 112.079291497871, 33.912866078383),
    *(6.37396220353165, 0.700383064443688, 0.0352624965998911),
)
TAIL_DENOMINATOR = (
    *(440.413735824752, 793.826512519948, 637.333633378831, 296.564248779674),
    *(86.7807322029461, 16.064177579207, 1.75566716318264, 0.0883883476483184),
)
LOG2_E = 1 / math.log(2)
HALF_LOG2_E = LOG2_E / 2
ROOT_TWO_PI = math.sqrt(2 * math.pi)
LEAST_POWER = -120.0  # Of two. Stopping here keeps slow subnormal numbers out of later products.
EXTREME_POWER = 1000.0  # Near the end of the range of floats.
# Adding this rounds to a whole number and leaves it, biased as an exponent, in the low bits.
ROUNDER = 1.5 * 2**52 + 1023

exact = kernel  # Which never reassociates, as that would cancel ROUNDER.


@exact
def _power_of_two(power: Lanes) -> Lanes:
    """Polynomials here are split into even and odd terms, so fewer steps wait on one another."""
    rounded, c = power + ROUNDER, POWER_OF_TWO
    x = power - (rounded - ROUNDER)
    xx = x * x
    even = c[0] + xx * (c[2] + xx * (c[4] + xx * (c[6] + xx * (c[8] + xx * c[10]))))
    odd = c[1] + xx * (c[3] + xx * (c[5] + xx * (c[7] + xx * (c[9] + xx * c[11]))))
    return low_bits_as_exponent(rounded) * (even + x * odd)


@kernel
def exponential(x: Lanes) -> Lanes:
    """e^x"""
    power = if_above(LOG2_E * x, EXTREME_POWER, EXTREME_POWER, LOG2_E * x)
    return _power_of_two(if_above(-EXTREME_POWER, power, -EXTREME_POWER, power))


@kernel
def bell_curve(z: Lanes) -> Lanes:
    """e^(-z²/2)"""
    power = -HALF_LOG2_E * z * z
    return _power_of_two(if_above(LEAST_POWER, power, LEAST_POWER, power))


@kernel
def normal_probability(z: Lanes, bell: Lanes) -> Lanes:
    """The standard normal distribution function at z, given `bell_curve(z)`."""
    x, xx, n, d = size(z), z * z, TAIL_NUMERATOR, TAIL_DENOMINATOR
    numerator = n[0] + xx * (n[2] + xx * (n[4] + xx * n[6])) + x * (n[1] + xx * (n[3] + xx * n[5]))
    even = d[0] + xx * (d[2] + xx * (d[4] + xx * d[6]))
    tail = bell * numerator / (even + x * (d[1] + xx * (d[3] + xx * (d[5] + xx * d[7]))))
    return if_above(z, 0.0, 1.0 - tail, tail)
