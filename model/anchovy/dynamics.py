"""Anchovy numbers at age, and the reverse-mode derivative of them.

Row 0 of `numbers` is the November before the first year, and row y + 1 the end of year y.
`catch` is [year, age] for ages 0 and 1, and `half_survival` is e^(-M/2) by age.
Numbers are in billions and weights in grams, so biomass is in thousand tonnes.
"""

import numpy as np

from ..jit import jit


@jit
def project(log_survivors: np.ndarray, catch: np.ndarray, half_survival: np.ndarray) -> np.ndarray:
    """Numbers [November, age] from each cohort's survivors of both its catches.

    Cohort c is aged 1 in row c. Building it backwards from its survivors keeps numbers positive
    however large the catch. The last November's recruits are left at zero.
    """
    years, oldest = len(catch), len(half_survival) - 1
    juvenile, adult = half_survival[0], half_survival[1]
    numbers = np.zeros((years + 1, oldest + 1))
    for cohort in range(years + 1):
        survivors = np.exp(log_survivors[cohort])
        numbers[cohort, 1] = (survivors + (catch[cohort, 1] if cohort < years else 0.0)) / adult
        if cohort > 0:
            before_catch = numbers[cohort, 1] / juvenile + catch[cohort - 1, 0]
            numbers[cohort - 1, 0] = before_catch / juvenile
        if cohort < years:
            numbers[cohort + 1, 2] = survivors * adult
    for age in range(2, oldest + 1):
        numbers[0, age] = numbers[0, age - 1] * half_survival[age - 1] ** 2
    numbers[0, oldest] /= 1 - half_survival[oldest] ** 2
    for year in range(years):
        for age in range(2, oldest + 1):
            numbers[year + 1, min(age + 1, oldest)] += numbers[year, age] * half_survival[age] ** 2
    return numbers


@jit
def project_reverse(
    log_survivors: np.ndarray, half_survival: np.ndarray, d_numbers: np.ndarray
) -> np.ndarray:
    """The gradient in `log_survivors`, given that in the numbers (which is overwritten)."""
    years, oldest = len(d_numbers) - 1, len(half_survival) - 1
    juvenile, adult = half_survival[0], half_survival[1]
    for year in range(years - 1, -1, -1):
        for age in range(2, oldest + 1):
            d_next = d_numbers[year + 1, min(age + 1, oldest)]
            d_numbers[year, age] += d_next * half_survival[age] ** 2
    d_numbers[0, oldest] /= 1 - half_survival[oldest] ** 2
    for age in range(oldest, 1, -1):
        d_numbers[0, age - 1] += d_numbers[0, age] * half_survival[age - 1] ** 2
    gradient = np.empty(years + 1)
    for cohort in range(years + 1):
        d_age1 = d_numbers[cohort, 1]
        if cohort > 0:
            d_age1 += d_numbers[cohort - 1, 0] / juvenile**2
        d_survivors = d_age1 / adult
        if cohort < years:
            d_survivors += d_numbers[cohort + 1, 2] * adult
        gradient[cohort] = d_survivors * np.exp(log_survivors[cohort])
    return gradient


@jit
def loss_to_predation(
    numbers: np.ndarray, catch: np.ndarray, half_survival: np.ndarray, weight: np.ndarray
) -> np.ndarray:
    """Each year's natural deaths, at the mean of their weights in the Novembers either side."""
    years, oldest = len(catch), len(half_survival) - 1
    loss = np.zeros(years)
    for year in range(years):
        for age in range(oldest + 1):
            deaths = numbers[year, age] * (1 - half_survival[age] ** 2)
            if age < 2:
                deaths -= catch[year, age] * (1 - half_survival[age])
            loss[year] += deaths * (weight[year, age] + weight[year + 1, min(age + 1, oldest)]) / 2
    return loss
