"""Anchovy numbers at age, and the reverse-mode derivative of them.

Row 0 of `numbers` is the November before the first year, and row y + 1 the end of year y.
`catch` is [year, age] for ages 0 and 1, and `half_survival` is e^(-M/2) by age.
Numbers are in billions and weights in grams, so biomass is in thousand tonnes.
"""

import numpy as np

from ..jit import jit
from ..predation import mean_weights


@jit
def project(log_cohorts: np.ndarray, catch: np.ndarray, half_survival: np.ndarray) -> np.ndarray:
    """Numbers [November, age] from the logs of the first age 1 and then each year's recruits.

    Older fish start in unfished equilibrium. The last November's recruits are left at zero.
    """
    years, oldest = len(catch), len(half_survival) - 1
    numbers = np.zeros((years + 1, oldest + 1))
    numbers[0, 1] = np.exp(log_cohorts[0])
    for age in range(2, oldest + 1):
        numbers[0, age] = numbers[0, age - 1] * half_survival[age - 1] ** 2
    numbers[0, oldest] /= 1 - half_survival[oldest] ** 2
    for year in range(years):
        numbers[year, 0] = np.exp(log_cohorts[year + 1])
        for age in range(oldest + 1):
            left = numbers[year, age] * half_survival[age] - (catch[year, age] if age < 2 else 0.0)
            numbers[year + 1, min(age + 1, oldest)] += left * half_survival[age]
    return numbers


@jit
def project_reverse(
    numbers: np.ndarray, half_survival: np.ndarray, d_numbers: np.ndarray, gradient: np.ndarray
) -> None:
    """Sets the gradient in `log_cohorts`, given that in the numbers (which is overwritten)."""
    years, oldest = len(numbers) - 1, len(half_survival) - 1
    for year in range(years - 1, -1, -1):
        for age in range(oldest + 1):
            d_next = d_numbers[year + 1, min(age + 1, oldest)]
            d_numbers[year, age] += d_next * half_survival[age] ** 2
        gradient[year + 1] = d_numbers[year, 0] * numbers[year, 0]
    d_numbers[0, oldest] /= 1 - half_survival[oldest] ** 2
    for age in range(oldest, 1, -1):
        d_numbers[0, age - 1] += d_numbers[0, age] * half_survival[age - 1] ** 2
    gradient[0] = d_numbers[0, 1] * numbers[0, 1]


def fewest_for_catch(catch: np.ndarray, half_survival: np.ndarray) -> np.ndarray:
    """The size of each cohort, as `project` orders them, that its catches would just empty."""
    juvenile, adult = half_survival[:2]
    at_age1 = np.append(catch[:, 1], 0) / adult
    return np.append(at_age1[0], (at_age1[1:] / juvenile + catch[:, 0]) / juvenile)


def natural_deaths(numbers: np.ndarray, catch: np.ndarray, half_survival: np.ndarray) -> np.ndarray:
    """[year, age] billions. Fish that are caught at mid-year escape the second half's deaths."""
    deaths = numbers[:-1] * (1 - half_survival**2)
    deaths[:, :2] -= catch * (1 - half_survival[:2])
    return deaths


def loss_to_predation(
    numbers: np.ndarray, catch: np.ndarray, half_survival: np.ndarray, weight: np.ndarray
) -> np.ndarray:
    """Each year's natural deaths, at the mean of their weights in the Novembers either side."""
    return (natural_deaths(numbers, catch, half_survival) * mean_weights(weight)).sum(axis=1)
