"""Length at age: normal about a von Bertalanffy curve that each cohort shifts in time."""

import math
from typing import NamedTuple

from .common import Array, Positions, autoregress, autoregress_reverse, kernel
from .lanes import LANES, Lanes, load, one_class_above, one_class_below, store, total, zeros
from .normal import ROOT_TWO_PI, bell_curve, normal_probability

OLDEST_SD_AGE = 2  # Older fish share this age's standard deviation.
NEGLIGIBLE_SD = 8.5  # The normal tail beyond this, 1e-17, is lost in rounding.

# Sums along one key: the last adjoints, their pull on the edges, and that times length.
Pulls = tuple[Lanes, Lanes, Lanes]


class Growth(NamedTuple):
    """Length-at-age keys. Without cohort effects all years share one `row`.

    A `moment` is a time of year: November, the middle of each quarter, then any mid-year surveys.
    """

    edges_cm: Array  # [length] lower edges; 0 for the minus group, and far away for padding
    moments: Array  # [moment] years since November
    row: Array  # [november] row of the keys for the year that it opens
    cohort: Array  # [row, age] element of `shift`
    centring: Array  # [cohort] its weight in the mean that is taken off every shift
    uncentred: Array  # [cohort]
    shift: Array  # [november + 1] ε; the last element stays 0, for cohorts that have none
    tied: Array  # [component] whether age 0 follows the next two instead of the curve
    entry_cm: Array  # [component] assumed length on entering
    grown: Array  # [component, moment] assumed share of the first year's growth
    mean_cm: Array  # [component, row, moment, age]
    sd_cm: Array  # [moment, age]
    precision: Array  # [moment, age] 1 / SD
    key: Array  # [component, row, moment, age, length] probability of each class
    span: Array  # [component, moment, age, 2] the whole lanes outside which every row's key is 0
    bell: Array  # like `key`: e^(-z²/2) at each lower edge in the span
    d_key: Array  # [age, length] adjoint of one moment's key, read only in the span
    d_shift: Array
    d_mean_cm: Array
    d_sd_cm: Array  # [moment, age, lane] to be summed


@kernel
def _shifts(values: Array, at: Positions, growth: Growth) -> None:
    """Centred, since a shift common to all cohorts is only another L1 and L3."""
    cohorts, mean = len(growth.centring), 0.0
    autoregress(values, at.cohort_correlation, at.cohort_deviation, cohorts, growth.uncentred)
    for cohort in range(cohorts):
        mean += growth.centring[cohort] * growth.uncentred[cohort]
    for cohort in range(cohorts):
        growth.shift[cohort] = growth.uncentred[cohort] - mean


@kernel
def _shifts_reverse(values: Array, at: Positions, growth: Growth, gradient: Array) -> None:
    first, cohorts, d_mean = at.cohort_deviation, len(growth.centring), 0.0
    for cohort in range(cohorts):
        d_mean -= growth.d_shift[cohort]
    for cohort in range(cohorts):
        growth.d_shift[cohort] += growth.centring[cohort] * d_mean
    autoregress_reverse(
        values, at.cohort_correlation, first, cohorts, growth.uncentred, growth.d_shift, gradient
    )


@kernel
def mean_lengths(values: Array, at: Positions, growth: Growth) -> None:
    """L = L∞ - (L∞ - L1) e^(-κ (age - ε - 1)), which is the usual curve with t0 eliminated."""
    components, rows, moments, ages = growth.mean_cm.shape
    _shifts(values, at, growth)
    for component in range(components):
        rate = values[at.growth_rate + component]
        to_grow = values[at.growth_1_to_3 + component] / -math.expm1(-2 * rate)
        asymptote = values[at.length_at_1 + component] + to_grow
        for row in range(rows):
            for age in range(ages):
                since_age_1 = age - 1 - growth.shift[growth.cohort[row, age]]
                growth.mean_cm[component, row, 0, age] = to_grow * math.exp(-rate * since_age_1)
        for moment in range(moments - 1, -1, -1):  # November last: until then it holds L∞ - L.
            decay = math.exp(-rate * growth.moments[moment])
            for row in range(rows):
                for age in range(ages):
                    remaining = decay * growth.mean_cm[component, row, 0, age]
                    growth.mean_cm[component, row, moment, age] = asymptote - remaining
                if growth.tied[component]:
                    entry, grown = growth.entry_cm[component], growth.grown[component, moment]
                    gain = values[at.length_at_1 + component] - entry
                    growth.mean_cm[component, row, moment, 0] = entry + grown * gain
    for moment in range(moments):
        elapsed = growth.moments[moment]
        for age in range(ages):
            before = values[at.length_sd + min(age, OLDEST_SD_AGE)]
            after = values[at.length_sd + min(age + 1, OLDEST_SD_AGE)]
            growth.sd_cm[moment, age] = (1 - elapsed) * before + elapsed * after
            growth.precision[moment, age] = 1 / growth.sd_cm[moment, age]


@kernel
def mean_lengths_reverse(values: Array, at: Positions, growth: Growth, gradient: Array) -> None:
    components, rows, moments, ages = growth.mean_cm.shape
    for component in range(components):
        rate, gain = values[at.growth_rate + component], values[at.growth_1_to_3 + component]
        to_grow = gain / -math.expm1(-2 * rate)
        asymptote = values[at.length_at_1 + component] + to_grow
        d_asymptote = d_log_to_grow = d_rate = 0.0
        for row in range(rows):
            for moment in range(moments):
                for age in range(ages):
                    cohort = growth.cohort[row, age]
                    d_mean = growth.d_mean_cm[component, row, moment, age]
                    if age == 0 and growth.tied[component]:
                        grown = growth.grown[component, moment]
                        gradient[at.length_at_1 + component] += d_mean * grown
                        continue
                    d_exponent = d_mean * (growth.mean_cm[component, row, moment, age] - asymptote)
                    d_asymptote += d_mean
                    d_log_to_grow += d_exponent
                    d_rate -= d_exponent * (age - 1 + growth.moments[moment] - growth.shift[cohort])
                    growth.d_shift[cohort] += d_exponent * rate
        d_log_to_grow += d_asymptote * to_grow
        gradient[at.length_at_1 + component] += d_asymptote
        gradient[at.growth_1_to_3 + component] += d_log_to_grow / gain
        gradient[at.growth_rate + component] += d_rate - 2 * d_log_to_grow / math.expm1(2 * rate)
    for moment in range(moments):
        elapsed = growth.moments[moment]
        for age in range(ages):
            d_sd = total(load(growth.d_sd_cm[moment, age], 0))
            gradient[at.length_sd + min(age, OLDEST_SD_AGE)] += (1 - elapsed) * d_sd
            gradient[at.length_sd + min(age + 1, OLDEST_SD_AGE)] += elapsed * d_sd
    _shifts_reverse(values, at, growth, gradient)


@kernel
def classes(span: Array) -> range:
    """The first class of each set of lanes in a key's span."""
    return range(span[0], span[1], LANES)


@kernel
def _fit_span(growth: Growth, component: int, moment: int, age: int) -> None:
    """Leave out both far tails, and clear what the keys held there."""
    edges, span = growth.edges_cm, growth.span[component, moment, age]
    shortest, longest, rows = math.inf, -math.inf, len(growth.cohort)
    for row in range(rows):
        mean = growth.mean_cm[component, row, moment, age]
        shortest = mean if mean < shortest else shortest
        longest = mean if mean > longest else longest
    first, end, reach = 0, len(edges), NEGLIGIBLE_SD * growth.sd_cm[moment, age]
    while first + LANES < end and edges[first + LANES] < shortest - reach:
        first += LANES
    while first + LANES < end and edges[end - LANES] > longest + reach:
        end -= LANES
    if first != span[0] or end != span[1]:
        span[0], span[1] = first, end
        for row in range(rows):
            for length in range(0, len(edges), LANES):
                store(growth.key[component, row, moment, age], length, zeros())


@kernel
def _moment_keys(growth: Growth, component: int, row: int, moment: int) -> None:
    # Short loops run faster than one: the processor overlaps more of their passes.
    edges, cell = growth.edges_cm, (component, row, moment)
    keys, bells, spans = growth.key[cell], growth.bell[cell], growth.span[component, moment]
    means, precisions = growth.mean_cm[cell], growth.precision[moment]
    for age in range(len(keys)):
        bell, precision, centre = bells[age], precisions[age], means[age] * precisions[age]
        for length in classes(spans[age]):
            store(bell, length, bell_curve(load(edges, length) * precision - centre))
    for age in range(len(keys)):
        bell, precision, centre = bells[age], precisions[age], means[age] * precisions[age]
        first, length, following = spans[age, 0], spans[age, 1] - LANES, zeros() + 1.0
        while length >= first:
            below = normal_probability(load(edges, length) * precision - centre, load(bell, length))
            store(keys[age], length, one_class_above(below, following) - below)
            following, length = below, length - LANES


@kernel
def length_keys(growth: Growth) -> None:
    """The normal probability between the edges of each class."""
    components, rows, moments, ages = growth.mean_cm.shape
    for component in range(components):
        for moment in range(moments):
            for age in range(ages):
                _fit_span(growth, component, moment, age)
        for row in range(rows):
            for moment in range(moments):
                _moment_keys(growth, component, row, moment)


@kernel
def no_pulls() -> Pulls:
    """The start of a key's reverse step."""
    return zeros(), zeros(), zeros()


@kernel
def add_pulls(pulls: Pulls, growth: Growth, bell: Array, length: int, d_share: Lanes) -> Pulls:
    """Take in the adjoint of a key's next lanes. Call it for all `classes`, in order."""
    previous, summed, by_length = pulls
    # An edge is the top of the class below it and the bottom of its own.
    step, height = d_share - one_class_below(previous, d_share), load(bell, length)
    return (
        d_share,
        summed + step * height,
        by_length + step * height * load(growth.edges_cm, length),
    )


@kernel
def apply_pulls(pulls: Pulls, growth: Growth, place: tuple[int, int, int], age: int) -> None:
    """Carry them to the mean and SD of one age at a component, row and moment."""
    _, summed, by_length = pulls
    mean, precision = growth.mean_cm[place][age], growth.precision[place[2], age]
    d_sd, scale = growth.d_sd_cm[place[2], age], precision * (1 / ROOT_TWO_PI)
    growth.d_mean_cm[place][age] += total(summed) * scale
    store(d_sd, 0, load(d_sd, 0) + (by_length - mean * summed) * (scale * precision))


@kernel
def length_key_reverse(growth: Growth, component: int, row: int, moment: int) -> None:
    """Carry `d_key`, which the caller has just filled for one moment, to its means and SDs."""
    place = component, row, moment
    for age in range(len(growth.d_key)):
        pulls, bell = no_pulls(), growth.bell[place][age]
        for length in classes(growth.span[component, moment, age]):
            pulls = add_pulls(pulls, growth, bell, length, load(growth.d_key[age], length))
        apply_pulls(pulls, growth, place, age)
