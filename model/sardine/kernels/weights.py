"""Mean weights at age in a survey, as evidence on growth."""

import math
from typing import NamedTuple

from .common import Array, Positions, kernel
from .growth import Growth, age_key_reverse, classes
from .lanes import load, store, total, zeros


class Weights(NamedTuple):
    """One element for each mean weight of one age, in one component and survey."""

    place: Array  # [weight, 4] component, row of the keys, moment and age
    log_observed: Array
    sampling_variance: Array
    log_predicted: Array
    variance: Array
    loss: Array


@kernel
def weight_likelihood(
    values: Array, at: Positions, weights: Weights, growth: Growth, base_g: Array, gradient: Array
) -> float:
    """Lognormal about the base weight averaged over the age's lengths."""
    summed = 0.0
    for index in range(len(weights.loss)):
        place, sd = weights.place[index], values[at.weight_sd]
        cell, mass = (place[0], place[1], place[2], place[3]), zeros()
        key, span = growth.key[cell], growth.span[cell]
        for length in classes(span):
            mass += load(key, length) * load(base_g, length)
        predicted = total(mass)
        weights.log_predicted[index] = math.log(predicted)
        residual = weights.log_predicted[index] - weights.log_observed[index]
        variance = weights.variance[index] = sd * sd + weights.sampling_variance[index]
        weights.loss[index] = 0.5 * (residual**2 / variance + math.log(2 * math.pi * variance))
        summed += weights.loss[index]
        gradient[at.weight_sd] += sd * (1 - residual**2 / variance) / variance
        d_key, d_predicted = growth.d_key[place[3]], residual / (variance * predicted)
        for length in classes(span):
            store(d_key, length, d_predicted * load(base_g, length))
        age_key_reverse(growth, place[0], place[1], place[2], place[3])
    return summed
