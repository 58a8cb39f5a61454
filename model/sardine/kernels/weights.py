"""Mean weights at age in a survey, as evidence on growth."""

import math
from typing import NamedTuple

from .common import Array, Positions, kernel
from .growth import Growth, length_key_reverse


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
    total = 0.0
    for index in range(len(weights.loss)):
        place, sd = weights.place[index], values[at.weight_sd]
        key, predicted = growth.key[place[0], place[1], place[2], place[3]], 0.0
        for length in range(len(key)):
            predicted += key[length] * base_g[length]
        weights.log_predicted[index] = math.log(predicted)
        residual = weights.log_predicted[index] - weights.log_observed[index]
        variance = weights.variance[index] = sd * sd + weights.sampling_variance[index]
        weights.loss[index] = 0.5 * (residual**2 / variance + math.log(2 * math.pi * variance))
        total += weights.loss[index]
        gradient[at.weight_sd] += sd * (1 - residual**2 / variance) / variance
        for age in range(len(growth.d_key)):
            d_predicted = residual / (variance * predicted) if age == place[3] else 0.0
            for length in range(len(key)):
                growth.d_key[age, length] = d_predicted * base_g[length]
        length_key_reverse(growth, place[0], place[1], place[2])
    return total
