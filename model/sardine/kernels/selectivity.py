"""Selectivity of the directed fishery at length, and its averages over each age's lengths.

The curve is not scaled to a maximum of 1 here: F absorbs any scale, so no fished share or
proportion depends on it, and the objective stays smooth.
"""

import math
from typing import NamedTuple

from .common import QUARTERS, Array, Positions, kernel
from .growth import Growth, length_key_reverse
from .lanes import LANES, load, store, total, zeros

SELECTED, SELECTED_WEIGHT, WEIGHT = range(3)  # The last axis of `at_age`.


class Selectivity(NamedTuple):
    """The curves, and what the fishery sees of each age in the middle of each quarter."""

    length_cm: Array  # [length] midpoints, held level where the curve is flat
    selectable: Array  # [length] 0 below the smallest length caught, else 1
    weight_g: Array  # [length]
    period: Array  # [year]
    dome: Array  # [component, length] the Gaussian part, of height 1
    logistic: Array  # [component, period, quarter, length]
    at_length: Array  # [component, period, quarter, length]
    at_age: Array  # [component, year, quarter, age, 3] means of S, S × weight and weight
    d_at_length: Array
    d_at_age: Array


@kernel
def selectivity_at_length(values: Array, at: Positions, fishery: Selectivity) -> None:
    """S(L) = χ e^(-(L - L_1)² / σ_1²) + 1 / (1 + e^(-(L - L_2) / σ_2²))."""
    components, periods, _, lengths = fishery.at_length.shape
    offset = at.logistic_offset
    for component in range(components):
        height, peak = values[at.dome_height + component], values[at.dome_length + component]
        spread, width = values[at.dome_variance + component], values[at.logistic_width + component]
        dome = fishery.dome[component]
        for length in range(lengths):
            dome[length] = math.exp(-((fishery.length_cm[length] - peak) ** 2) / spread)
        for period in range(periods):
            for quarter in range(QUARTERS):
                for length in range(lengths):
                    cell = component, period, quarter, length
                    beyond = fishery.length_cm[length] - peak - values[offset]
                    rising = fishery.logistic[cell] = 1 / (1 + math.exp(-beyond / width))
                    curve = height * dome[length] + rising
                    fishery.at_length[cell] = fishery.selectable[length] * curve
                offset += 1


@kernel
def selectivity_at_length_reverse(
    values: Array, at: Positions, fishery: Selectivity, gradient: Array
) -> None:
    components, periods, _, lengths = fishery.at_length.shape
    offset = at.logistic_offset
    for component in range(components):
        height, peak = values[at.dome_height + component], values[at.dome_length + component]
        spread, width = values[at.dome_variance + component], values[at.logistic_width + component]
        for period in range(periods):
            for quarter in range(QUARTERS):
                d_height = dome_1 = dome_2 = rise_0 = rise_1 = 0.0  # Moments about the peak.
                for length in range(lengths):
                    cell = component, period, quarter, length
                    d_curve = fishery.d_at_length[cell] * fishery.selectable[length]
                    distance = fishery.length_cm[length] - peak
                    d_dome = d_curve * fishery.dome[component, length]
                    d_logit = d_curve * fishery.logistic[cell] * (1 - fishery.logistic[cell])
                    d_height += d_dome
                    dome_1 += d_dome * distance
                    dome_2 += d_dome * distance * distance
                    rise_0 += d_logit
                    rise_1 += d_logit * (distance - values[offset])
                gradient[at.dome_height + component] += d_height
                gradient[at.dome_length + component] += (
                    2 * height * dome_1 / spread - rise_0 / width
                )
                gradient[at.dome_variance + component] += height * dome_2 / spread**2
                gradient[at.logistic_width + component] -= rise_1 / width**2
                gradient[offset] -= rise_0 / width
                offset += 1


@kernel
def selectivity_at_age(growth: Growth, fishery: Selectivity) -> None:
    """Average selectivity and weight over the lengths of each age."""
    components, years, _, ages, _ = fishery.at_age.shape
    weight_g = fishery.weight_g
    for component in range(components):
        for year in range(years):
            for quarter in range(QUARTERS):
                curve = fishery.at_length[component, fishery.period[year], quarter]
                for age in range(ages):
                    key = growth.key[component, growth.row[year], 1 + quarter, age]
                    selected = selected_weight = weight = zeros()
                    for length in range(0, len(key), LANES):
                        share, chance = load(key, length), load(curve, length)
                        mass = share * load(weight_g, length)
                        selected += share * chance
                        selected_weight += mass * chance
                        weight += mass
                    means = fishery.at_age[component, year, quarter, age]
                    means[SELECTED], means[WEIGHT] = total(selected), total(weight)
                    means[SELECTED_WEIGHT] = total(selected_weight)


@kernel
def selectivity_at_age_reverse(
    growth: Growth, fishery: Selectivity, available: Array, sample: Array, d_caught: Array
) -> None:
    """Also finishes `catch_lengths_reverse`, so that each key is read from memory only once.

    `d_caught[sample[component, year, quarter]]` is the adjoint of that quarter's catch at length.
    """
    components, years, _, ages, _ = fishery.at_age.shape
    weight_g = fishery.weight_g
    for component in range(components):
        for year in range(years):
            row, period = growth.row[year], fishery.period[year]
            for quarter in range(QUARTERS):
                curve = fishery.at_length[component, period, quarter]
                d_curve = fishery.d_at_length[component, period, quarter]
                d_length = d_caught[sample[component, year, quarter]]
                cell, key = (component, year, quarter), growth.key[component, row, 1 + quarter]
                fish, d_means = available[cell], fishery.d_at_age[cell]
                for length in range(0, len(curve), LANES):
                    weight, chance = load(weight_g, length), load(curve, length)
                    d_catch, d_chance = load(d_length, length), load(d_curve, length)
                    for age in range(ages):
                        pull = d_means[age, SELECTED] + d_means[age, SELECTED_WEIGHT] * weight
                        pull += fish[age] * d_catch
                        d_chance += pull * load(key[age], length)
                        d_share = pull * chance + d_means[age, WEIGHT] * weight
                        store(growth.d_key[age], length, d_share)
                    store(d_curve, length, d_chance)
                length_key_reverse(growth, component, row, 1 + quarter)
