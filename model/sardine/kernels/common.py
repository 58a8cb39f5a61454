"""What all kernels share: compiler options, where parameters lie, and autocorrelated series."""

import math
from typing import NamedTuple

import numpy as np

from ...jit import jit

Array = np.ndarray

QUARTERS = 4
FLOOR = 1e-10  # Added under square roots and to denominators.

# Reassociation lets sums vectorise. Without reference counts (_nrt), slicing an array is free.
# Inlining gives the objective its own copy of each step. It would otherwise call one copy when
# freshly compiled and another from the cache, and these add in different orders.
kernel = jit(
    fastmath={"contract", "reassoc", "nsz"}, _nrt=False, no_cfunc_wrapper=True, forceinline=True
)


class Positions(NamedTuple):
    """Where each block of `parameters.py` starts in the vector of values, in the same order."""

    growth_rate: int
    length_at_1: int
    growth_1_to_3: int
    length_sd: int
    cohort_correlation: int
    cohort_deviation: int
    dome_height: int
    dome_length: int
    dome_variance: int
    logistic_offset: int
    logistic_width: int
    trawl_midpoint: int
    trawl_width: int
    log_closing_recruits: int
    log_recruits: int
    initial_numbers: int
    movement: int
    older_movement: int
    infection: int
    natural_mortality: int
    mortality_correlation: int
    juvenile_mortality_deviation: int
    adult_mortality_deviation: int
    log_acoustic_bias: int
    log_catchability: int
    recruit_coverage: int
    additional_variance: int
    weight_sd: int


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
