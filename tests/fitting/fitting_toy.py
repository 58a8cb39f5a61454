"""A problem that is any function of its parameters, for tests with known answers."""

import numpy as np

from agulhas.model.fitting.parameters import Parameters
from agulhas.model.fitting.problem import Problem, Series, Term


class Quadratic(Problem):
    """A normal likelihood with the given mean and precision. Its series is e^(first + second)."""

    first_year = last_year = 2000

    def __init__(self, blocks, mean, precision):
        self.parameters = Parameters(blocks)
        self.mean, self.precision = np.array(mean, float), np.array(precision, float)

    def evaluate(self, values):
        gradient = self.precision @ (values - self.mean)
        return 0.5 * gradient @ (values - self.mean), gradient

    def likelihood_terms(self, values):
        return [Term("normal", "all", self.evaluate(values)[0])]

    def series(self, values):
        return [Series("biomass_t", "all", np.array([2000]), np.exp([values[:2].sum()]))]

    observations = numbers_at_age = peel = withhold = simulate = None
