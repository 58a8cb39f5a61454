"""Length at age: normal about a von Bertalanffy curve that each cohort shifts in time."""

import math
from typing import NamedTuple

from .common import Array, Positions, autoregress, autoregress_reverse, kernel
from .lanes import LANES, load, one_class_below, store, total, zeros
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
    bell: Array  # like `key`: e^(-z²/2) at each lower edge
    cumulative: Array  # [length + 1] scratch
    d_key: Array  # [age, length] adjoint of one moment's key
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
def _class_probabilities(
    edges: Array, mean: float, sd: float, key: Array, bell: Array, cumulative: Array
) -> None:
    # Short loops run faster than one: the processor overlaps more of their passes.
    precision = 1 / sd
    for length in range(len(edges)):
        bell[length] = bell_curve((edges[length] - mean) * precision)
    for length in range(len(edges)):
        cumulative[length] = normal_probability((edges[length] - mean) * precision, bell[length])
    for length in range(len(edges)):
        key[length] = cumulative[length + 1] - cumulative[length]


@kernel
def length_keys(growth: Growth) -> None:
    """The normal probability between the edges of each class."""
    components, rows, moments, ages, lengths = growth.key.shape
    edges, cumulative = growth.edges_cm, growth.cumulative
    cumulative[lengths] = 1.0
    for component in range(components):
        for row in range(rows):
            for moment in range(moments):
                for age in range(ages):
                    cell = component, row, moment, age
                    mean, sd = growth.mean_cm[cell], growth.sd_cm[moment, age]
                    key, bell, first = growth.key[cell], growth.bell[cell], 0
                    shortest = mean - NEGLIGIBLE_SD * sd
                    while first + LANES < lengths and edges[first + LANES] < shortest:
                        store(key, first, zeros())
                        store(bell, first, zeros())
                        first += LANES
                    _class_probabilities(
                        edges[first:], mean, sd, key[first:], bell[first:], cumulative[first:]
                    )


@kernel
def length_key_reverse(growth: Growth, component: int, row: int, moment: int) -> None:
    """Carry `d_key`, which the caller has just filled for one moment, to its means and SDs."""
    edges = growth.edges_cm
    for age in range(len(growth.d_key)):
        cell = component, row, moment, age
        mean, sd = growth.mean_cm[cell], growth.sd_cm[moment, age]
        d_mean = d_sd = previous = zeros()
        for length in range(0, len(edges), LANES):
            # An edge is the top of the class below it and the bottom of its own.
            d_key = load(growth.d_key[age], length)
            pull = load(growth.bell[cell], length) * (d_key - one_class_below(previous, d_key))
            d_mean += pull
            d_sd += pull * (load(edges, length) - mean)
            previous = d_key
        scale = 1 / (ROOT_TWO_PI * sd * sd)
        growth.d_mean_cm[cell] += total(d_mean) * scale * sd
        growth.d_sd_cm[moment, age] += total(d_sd) * scale
