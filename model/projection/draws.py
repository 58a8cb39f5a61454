"""The random numbers that every model, sensitivity and scenario shares."""

from typing import NamedTuple

import numpy as np

BATCHES = 10
"""Independent groups of simulations, whose spread measures the Monte Carlo error."""


class Draws(NamedTuple):
    """Uniform numbers on (0, 1). The first axis is the simulation."""

    posterior: np.ndarray
    start: np.ndarray  # [component]
    recruit_year: np.ndarray  # [November]
    recruit_residual: np.ndarray  # [November, component]
    weight_year: np.ndarray  # [year, component]


def batch_of(simulations: int) -> np.ndarray:
    """The batch of each simulation."""
    return np.arange(simulations) * BATCHES // simulations


def draw(seed: int, simulations: int, years: int, components: int) -> Draws:
    """Each batch is a Latin hypercube. Adding years leaves the earlier years' numbers as they are.

    The 20th percentile sits on the edge of the worst of five recruit years, so it is unsteady
    unless each year is drawn exactly its share of times.
    """
    sizes = np.bincount(batch_of(simulations))

    def uniforms(stream: int, *shape: int) -> np.ndarray:
        generator = np.random.default_rng([seed, stream])
        columns = [
            np.concatenate([(generator.permutation(n) + generator.random(n)) / n for n in sizes])
            for _ in range(int(np.prod(shape)))
        ]
        inside = np.clip(np.stack(columns, axis=1), 1e-12, 1 - 1e-12)
        return inside.reshape(simulations, *shape)

    return Draws(
        uniforms(0),
        uniforms(1, components),
        uniforms(2, years + 1),
        uniforms(3, years + 1, components),
        uniforms(4, years, components),
    )
