"""Selectivity of the directed fishery at length, and its averages over each age's lengths.

The curve is not scaled to a maximum of 1 here: F absorbs any scale, so no fished share or
proportion depends on it, and the objective stays smooth.
"""

from typing import NamedTuple

from .common import QUARTERS, Array, Positions, kernel
from .growth import Growth, add_pulls, apply_pulls, classes, no_pulls
from .lanes import LANES, Lanes, load, store, total, zeros
from .normal import exponential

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
def logistic(length_cm: Lanes, middle: float, width: float) -> Lanes:
    """Rises from 0 to 1."""
    return 1.0 / (1.0 + exponential((middle - length_cm) * (1 / width)))


@kernel
def selectivity_at_length(values: Array, at: Positions, fishery: Selectivity) -> None:
    """S(L) = χ e^(-(L - L_1)² / σ_1²) + 1 / (1 + e^(-(L - L_2) / σ_2²))."""
    components, periods, _, lengths = fishery.at_length.shape
    offset = at.logistic_offset
    for component in range(components):
        height, peak = values[at.dome_height + component], values[at.dome_length + component]
        spread, width = values[at.dome_variance + component], values[at.logistic_width + component]
        dome = fishery.dome[component]
        for length in range(0, lengths, LANES):
            distance = load(fishery.length_cm, length) - peak
            store(dome, length, exponential(distance * distance / -spread))
        for period in range(periods):
            for quarter in range(QUARTERS):
                cell, middle = (component, period, quarter), peak + values[offset]
                for length in range(0, lengths, LANES):
                    rising = logistic(load(fishery.length_cm, length), middle, width)
                    store(fishery.logistic[cell], length, rising)
                    curve = (height * load(dome, length) + rising) * load(
                        fishery.selectable, length
                    )
                    store(fishery.at_length[cell], length, curve)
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
                cell = component, period, quarter
                d_height = dome_1 = dome_2 = rise_0 = rise_1 = zeros()  # Moments about the peak.
                for length in range(0, lengths, LANES):
                    d_curve = load(fishery.d_at_length[cell], length)
                    d_curve *= load(fishery.selectable, length)
                    distance = load(fishery.length_cm, length) - peak
                    rising = load(fishery.logistic[cell], length)
                    d_dome = d_curve * load(fishery.dome[component], length)
                    d_logit = d_curve * rising * (1.0 - rising)
                    d_height += d_dome
                    dome_1 += d_dome * distance
                    dome_2 += d_dome * distance * distance
                    rise_0 += d_logit
                    rise_1 += d_logit * (distance - values[offset])
                d_middle = -total(rise_0) / width
                gradient[at.dome_height + component] += total(d_height)
                gradient[at.dome_length + component] += (
                    2 * height * total(dome_1) / spread + d_middle
                )
                gradient[at.dome_variance + component] += height * total(dome_2) / (spread * spread)
                gradient[at.logistic_width + component] -= total(rise_1) / (width * width)
                gradient[offset] += d_middle
                offset += 1


@kernel
def _as_last_year(growth: Growth, fishery: Selectivity, year: int) -> bool:
    """Whether a year has the keys and curves of the one before, as when growth is constant."""
    row, period = growth.row, fishery.period
    return year > 0 and row[year] == row[year - 1] and period[year] == period[year - 1]


@kernel
def selectivity_at_age(growth: Growth, fishery: Selectivity) -> None:
    """Average selectivity and weight over the lengths of each age."""
    components, years, _, ages, _ = fishery.at_age.shape
    weight_g = fishery.weight_g
    for component in range(components):
        for year in range(years):
            repeated = _as_last_year(growth, fishery, year)
            for quarter in range(QUARTERS):
                means = fishery.at_age[component, year, quarter]
                if repeated:
                    _copy(fishery.at_age[component, year - 1, quarter], means)
                    continue
                curve = fishery.at_length[component, fishery.period[year], quarter]
                moment = component, growth.row[year], 1 + quarter
                keys, spans = growth.key[moment], growth.span[component, 1 + quarter]
                for age in range(ages):
                    selected = selected_weight = weight = zeros()
                    for length in classes(spans[age]):
                        share, chance = load(keys[age], length), load(curve, length)
                        mass = share * load(weight_g, length)
                        selected += share * chance
                        selected_weight += mass * chance
                        weight += mass
                    means[age, SELECTED], means[age, WEIGHT] = total(selected), total(weight)
                    means[age, SELECTED_WEIGHT] = total(selected_weight)


@kernel
def _copy(source: Array, target: Array) -> None:
    for position in range(source.size):
        target.flat[position] = source.flat[position]


@kernel
def _add(source: Array, target: Array) -> None:
    for position in range(source.size):
        target.flat[position] += source.flat[position]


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
        for year in range(years - 1, -1, -1):
            row, period = growth.row[year], fishery.period[year]
            repeated = _as_last_year(growth, fishery, year)
            for quarter in range(QUARTERS):
                cell, moment = (component, year, quarter), (component, row, 1 + quarter)
                fish, d_means = available[cell], fishery.d_at_age[cell]
                if repeated and sample[cell] < 0:
                    _add(d_means, fishery.d_at_age[component, year - 1, quarter])
                    continue
                curve = fishery.at_length[component, period, quarter]
                d_curve = fishery.d_at_length[component, period, quarter]
                keys, spans, d_length = (
                    growth.key[moment],
                    growth.span[component, 1 + quarter],
                    d_caught[sample[cell]],
                )
                for age in range(ages):
                    key, bell, alive, pulls = (
                        keys[age],
                        growth.bell[moment][age],
                        fish[age],
                        no_pulls(),
                    )
                    d_selected, d_weight = d_means[age, SELECTED], d_means[age, WEIGHT]
                    d_selected_weight = d_means[age, SELECTED_WEIGHT]
                    for length in classes(spans[age]):
                        weight = load(weight_g, length)
                        pull = (
                            d_selected + d_selected_weight * weight + alive * load(d_length, length)
                        )
                        d_share = pull * load(curve, length) + d_weight * weight
                        pulls = add_pulls(pulls, growth, bell, length, d_share)
                        store(d_curve, length, load(d_curve, length) + pull * load(key, length))
                    apply_pulls(pulls, growth, moment, age)
