"""Length at age: normal about a von Bertalanffy curve that each cohort shifts in time."""

import math
from typing import NamedTuple

from .common import Array, Positions, autoregress, autoregress_reverse, kernel
from .lanes import LANES, load, one_class_above, one_class_below, store, total, zeros
from .normal import ROOT_TWO_PI, bell_curve, normal_probability

OLDEST_SD_AGE = 2  # Older fish share this age's standard deviation.
NEGLIGIBLE_SD = 8.5  # The normal tail beyond this, 1e-17, is lost in rounding.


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
    key: Array  # [component, row, moment, age, length] probability of each class
    span: Array  # [component, row, moment, age, 2] the whole lanes outside which a key is 0
    bell: Array  # like `key`: e^(-z²/2) at each lower edge in the span
    d_key: Array  # [age, length] adjoint of one moment's key, read only in the span
    d_shift: Array
    d_mean_cm: Array
    d_sd_cm: Array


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
            d_sd = growth.d_sd_cm[moment, age]
            gradient[at.length_sd + min(age, OLDEST_SD_AGE)] += (1 - elapsed) * d_sd
            gradient[at.length_sd + min(age + 1, OLDEST_SD_AGE)] += elapsed * d_sd
    _shifts_reverse(values, at, growth, gradient)


@kernel
def _fit_span(edges: Array, mean: float, sd: float, key: Array, span: Array) -> None:
    """Leave out both far tails, and clear what the key held there."""
    first, end = 0, len(edges)
    while first + LANES < end and edges[first + LANES] < mean - NEGLIGIBLE_SD * sd:
        first += LANES
    while first + LANES < end and edges[end - LANES] > mean + NEGLIGIBLE_SD * sd:
        end -= LANES
    if first != span[0] or end != span[1]:
        span[0], span[1] = first, end
        for length in range(0, len(key), LANES):
            store(key, length, zeros())


@kernel
def _moment_keys(growth: Growth, component: int, row: int, moment: int) -> None:
    # Short loops run faster than one: the processor overlaps more of their passes.
    edges, cell = growth.edges_cm, (component, row, moment)
    keys, bells, spans = growth.key[cell], growth.bell[cell], growth.span[cell]
    means, sds = growth.mean_cm[cell], growth.sd_cm[moment]
    for age in range(len(keys)):
        _fit_span(edges, means[age], sds[age], keys[age], spans[age])
    for age in range(len(keys)):
        bell, mean, precision = bells[age], means[age], 1 / sds[age]
        for length in classes(spans[age]):
            store(bell, length, bell_curve((load(edges, length) - mean) * precision))
    for age in range(len(keys)):
        key, bell, mean, precision = keys[age], bells[age], means[age], 1 / sds[age]
        first, length, following = spans[age, 0], spans[age, 1] - LANES, zeros() + 1.0
        while length >= first:
            below = normal_probability((load(edges, length) - mean) * precision, load(bell, length))
            store(key, length, one_class_above(below, following) - below)
            following, length = below, length - LANES


@kernel
def classes(span: Array) -> range:
    """The first class of each set of lanes in a key's span."""
    return range(span[0], span[1], LANES)


@kernel
def length_keys(growth: Growth) -> None:
    """The normal probability between the edges of each class."""
    components, rows, moments, _ = growth.mean_cm.shape
    for component in range(components):
        for row in range(rows):
            for moment in range(moments):
                _moment_keys(growth, component, row, moment)


@kernel
def age_key_reverse(growth: Growth, component: int, row: int, moment: int, age: int) -> None:
    """Carry `d_key[age]`, which the caller has just filled, to that key's mean and SD."""
    cell = component, row, moment, age
    edges, bell, d_key = growth.edges_cm, growth.bell[cell], growth.d_key[age]
    mean, sd = growth.mean_cm[cell], growth.sd_cm[moment, age]
    d_mean = d_sd = previous = zeros()
    for length in classes(growth.span[cell]):
        # An edge is the top of the class below it and the bottom of its own.
        d_share = load(d_key, length)
        pull = load(bell, length) * (d_share - one_class_below(previous, d_share))
        d_mean += pull
        d_sd += pull * (load(edges, length) - mean)
        previous = d_share
    scale = 1 / (ROOT_TWO_PI * sd * sd)
    growth.d_mean_cm[cell] += total(d_mean) * scale * sd
    growth.d_sd_cm[moment, age] += total(d_sd) * scale


@kernel
def length_key_reverse(growth: Growth, component: int, row: int, moment: int) -> None:
    """The same for every age."""
    for age in range(len(growth.d_key)):
        age_key_reverse(growth, component, row, moment, age)
