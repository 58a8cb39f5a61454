"""Mean weights at age in a survey, as evidence on growth."""

import math
from typing import NamedTuple

from .common import Array, Positions, kernel
from .growth import Growth, add_pulls, apply_pulls, classes, no_pulls
from .lanes import load, total, zeros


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
        moment, age, mass = (place[0], place[1], place[2]), place[3], zeros()
        key, span = growth.key[moment][age], growth.span[place[0], place[2], age]
        for length in classes(span):
            mass += load(key, length) * load(base_g, length)
        predicted = total(mass)
        weights.log_predicted[index] = math.log(predicted)
        residual = weights.log_predicted[index] - weights.log_observed[index]
        variance = weights.variance[index] = sd * sd + weights.sampling_variance[index]
        weights.loss[index] = 0.5 * (residual**2 / variance + math.log(2 * math.pi * variance))
        summed += weights.loss[index]
        gradient[at.weight_sd] += sd * (1 - residual**2 / variance) / variance
        pulls, bell, d_predicted = (
            no_pulls(),
            growth.bell[moment][age],
            residual / (variance * predicted),
        )
        for length in classes(span):
            pulls = add_pulls(pulls, growth, bell, length, d_predicted * load(base_g, length))
        apply_pulls(pulls, growth, moment, age)
    return summed
