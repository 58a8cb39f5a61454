"""The stock through the years: natural mortality, and the events of each 1 November."""

import math
from typing import NamedTuple

from .common import QUARTERS, Array, Positions, autoregress, autoregress_reverse, kernel
from .fishing import ALL, INFECTED, Fishing, fish_quarter, fish_quarter_reverse

WEST, SOUTH = range(2)
JUVENILE, ADULT = range(2)


class Stock(NamedTuple):
    """Numbers at the start of each quarter; a fifth `quarter` holds the year's survivors."""

    numbers: Array  # [component, november, quarter + 1, state, age]
    unmoved: Array  # [november, state, age] the west after infection and before movement
    mortality_shift: Array  # [juvenile or adult, year] ε
    survival: Array  # [year, age] over half a quarter: e^(-M / 8)
    d_numbers: Array
    d_mortality_shift: Array
    d_survival: Array


@kernel
def _deviations(at: Positions, stage: int) -> tuple[int, int]:
    """Where a stage's mortality deviations start, and how many there are."""
    if stage == ADULT:
        return at.adult_mortality_deviation, at.count.adult_mortality_deviation
    return at.juvenile_mortality_deviation, at.count.juvenile_mortality_deviation


@kernel
def natural_survival(values: Array, at: Positions, stock: Stock) -> None:
    """M = median × e^ε, for age 0 and for older fish."""
    years, ages = stock.survival.shape
    for stage in range(2):
        first, count = _deviations(at, stage)
        shift = stock.mortality_shift[stage]
        autoregress(values, at.mortality_correlation, first, count, shift)
        for year in range(years):
            survival = math.exp(-values[at.natural_mortality + stage] * math.exp(shift[year]) / 8)
            for age in range(stage, ages if stage == ADULT else 1):
                stock.survival[year, age] = survival


@kernel
def natural_survival_reverse(values: Array, at: Positions, stock: Stock, gradient: Array) -> None:
    years, ages = stock.survival.shape
    for stage in range(2):
        shift, d_shift = stock.mortality_shift[stage], stock.d_mortality_shift[stage]
        for year in range(years):
            d_rate = 0.0
            for age in range(stage, ages if stage == ADULT else 1):
                d_rate -= stock.d_survival[year, age] * stock.survival[year, age] / 8
            d_median = d_rate * math.exp(shift[year])
            gradient[at.natural_mortality + stage] += d_median
            d_shift[year] = d_median * values[at.natural_mortality + stage]
        first, count = _deviations(at, stage)
        correlation = at.mortality_correlation
        autoregress_reverse(values, correlation, first, count, shift, d_shift, gradient)


@kernel
def _infection_position(at: Positions, stock: Stock, november: int) -> int:
    """The block ends with the last November; before the block's start there is no infection."""
    return at.infection + at.count.infection - len(stock.unmoved) + november


@kernel
def _recruit_position(at: Positions, stock: Stock, component: int, november: int) -> int:
    """Where a November's log recruits lie, or -1 if the last November has none."""
    years = len(stock.survival)
    if november < years:
        return at.log_recruits + component * years + november
    return at.log_closing_recruits + component if at.count.log_closing_recruits else -1


@kernel
def open_year(values: Array, at: Positions, stock: Stock, november: int) -> None:
    """1 November, in order: fish age, west fish are infected and move, and recruits enter."""
    components, _, _, _, ages = stock.numbers.shape
    initial_ages = at.count.initial_numbers // components
    for component in range(components):
        now = stock.numbers[component, november, 0]
        if november == 0:
            for age in range(initial_ages):
                now[ALL, 1 + age] = values[at.initial_numbers + component * initial_ages + age]
        else:
            survivors = stock.numbers[component, november - 1, QUARTERS]
            for state in range(2):
                for age in range(1, ages):
                    now[state, age] = survivors[state, age - 1]
                now[state, ages - 1] += survivors[state, ages - 1]
        recruits = _recruit_position(at, stock, component, november)
        if recruits >= 0:
            now[ALL, 0] = math.exp(values[recruits])
    if components == 1 or november == 0:
        return
    west, south = stock.numbers[WEST, november, 0], stock.numbers[SOUTH, november, 0]
    position = _infection_position(at, stock, november)
    infection = values[position] if position >= at.infection else 0.0
    for age in range(1, ages):
        west[INFECTED, age] += infection * (west[ALL, age] - west[INFECTED, age])
        share = values[at.movement + november - 1] * (values[at.older_movement] if age > 1 else 1)
        for state in range(2):
            stock.unmoved[november, state, age] = west[state, age]
            south[state, age] += share * west[state, age]
            west[state, age] *= 1 - share


@kernel
def _mix_reverse(
    values: Array, at: Positions, stock: Stock, november: int, gradient: Array
) -> None:
    """Turn the west's adjoint after infection and movement into its adjoint before them."""
    d_west, d_south = stock.d_numbers[WEST, november, 0], stock.d_numbers[SOUTH, november, 0]
    survivors, ages = stock.numbers[WEST, november - 1, QUARTERS], d_west.shape[1]
    movement, position = at.movement + november - 1, _infection_position(at, stock, november)
    for age in range(1, ages):
        relative = values[at.older_movement] if age > 1 else 1.0
        d_share = 0.0
        for state in range(2):
            gain = d_south[state, age] - d_west[state, age]
            d_share += gain * stock.unmoved[november, state, age]
            d_west[state, age] += gain * values[movement] * relative
        gradient[movement] += d_share * relative
        if age > 1:
            gradient[at.older_movement] += d_share * values[movement]
        if position >= at.infection:
            uninfected = survivors[ALL, age - 1] - survivors[INFECTED, age - 1]
            if age == ages - 1:
                uninfected += survivors[ALL, age] - survivors[INFECTED, age]
            gradient[position] += d_west[INFECTED, age] * uninfected
            d_west[ALL, age] += d_west[INFECTED, age] * values[position]
            d_west[INFECTED, age] *= 1 - values[position]


@kernel
def open_year_reverse(
    values: Array, at: Positions, stock: Stock, november: int, gradient: Array
) -> None:
    components, _, _, _, ages = stock.numbers.shape
    initial_ages = at.count.initial_numbers // components
    if components > 1 and november > 0:
        _mix_reverse(values, at, stock, november, gradient)
    for component in range(components):
        d_now = stock.d_numbers[component, november, 0]
        position = _recruit_position(at, stock, component, november)
        if position >= 0:
            gradient[position] += d_now[ALL, 0] * stock.numbers[component, november, 0, ALL, 0]
        if november == 0:
            for age in range(initial_ages):
                gradient[at.initial_numbers + component * initial_ages + age] += d_now[ALL, 1 + age]
        else:
            d_survivors = stock.d_numbers[component, november - 1, QUARTERS]
            for state in range(2):
                for age in range(ages):
                    d_survivors[state, age] += d_now[state, min(age + 1, ages - 1)]


@kernel
def run_stock(values: Array, at: Positions, stock: Stock, fishing: Fishing, at_age: Array) -> None:
    """Fill in every year's numbers."""
    components, years = fishing.penalty.shape
    for year in range(years + 1):
        open_year(values, at, stock, year)
        for component in range(components if year < years else 0):
            numbers, survival = stock.numbers[component, year], stock.survival[year]
            fishing.penalty[component, year] = 0.0
            for quarter in range(QUARTERS):
                cell = component, year, quarter
                start, end = numbers[quarter], numbers[quarter + 1]
                fish_quarter(fishing, cell, at_age[cell], survival, start, end)


@kernel
def run_stock_reverse(
    values: Array,
    at: Positions,
    stock: Stock,
    fishing: Fishing,
    at_age: Array,
    d_at_age: Array,
    gradient: Array,
) -> None:
    components, years = fishing.penalty.shape
    for year in range(years, -1, -1):
        for component in range(components if year < years else 0):
            numbers, d_numbers = stock.numbers[component, year], stock.d_numbers[component, year]
            for quarter in range(QUARTERS - 1, -1, -1):
                cell = component, year, quarter
                forward = at_age[cell], stock.survival[year], numbers[quarter]
                adjoint = d_at_age[cell], stock.d_survival[year], d_numbers[quarter]
                fish_quarter_reverse(fishing, cell, forward, adjoint, d_numbers[quarter + 1])
        open_year_reverse(values, at, stock, year, gradient)
