"""Anchovy predictions and their negative log-likelihood, with its exact gradient."""

import math
from typing import NamedTuple

import numpy as np

from ..jit import jit
from .dynamics import project, project_reverse

# Rows of `observed`.
BIOMASS, ABSOLUTE, RECRUIT, AGE1_SHARE = range(4)
# The parameter vector: these, then the log size of each cohort.
LOG_K_BIOMASS, LOG_K_RECRUIT, RECRUIT_VARIANCE, SHARE_BIAS, SHARE_SD, COHORTS = range(6)


class Data(NamedTuple):
    """The model's arrays. Numbers are in billions and biomass in thousand tonnes."""

    half_survival: np.ndarray  # [age] e^(-M/2)
    catch: np.ndarray  # [year, age 0 and 1]
    catch_t: np.ndarray  # [year]
    weight: np.ndarray  # [November, age] grams; zero at age 0
    catch_before_survey: np.ndarray  # [year]
    survey_half_survival: np.ndarray  # [year] over half the time from November to the survey
    observed: np.ndarray  # [index, year] on the log or logit scale; NaN if there is none
    sampling_variance: np.ndarray  # [index, year] CV²


@jit
def predict(values: np.ndarray, numbers: np.ndarray, data: Data) -> tuple[np.ndarray, np.ndarray]:
    """The mean and variance of each observation [index, year], on its log or logit scale."""
    mean, variance = np.empty(data.observed.shape), data.sampling_variance.copy()
    for year in range(len(data.catch)):
        biomass, older = _biomass_and_older(numbers[year + 1], data.weight[year + 1])
        mean[ABSOLUTE, year] = np.log(biomass)
        mean[BIOMASS, year] = values[LOG_K_BIOMASS] + mean[ABSOLUTE, year]
        survival = data.survey_half_survival[year]
        recruits = (numbers[year, 0] * survival - data.catch_before_survey[year]) * survival
        mean[RECRUIT, year] = values[LOG_K_RECRUIT] + np.log(recruits)
        variance[RECRUIT, year] += values[RECRUIT_VARIANCE]
        mean[AGE1_SHARE, year] = values[SHARE_BIAS] + np.log(numbers[year + 1, 1] / older)
        variance[AGE1_SHARE, year] = values[SHARE_SD] ** 2
    return mean, variance


@jit
def _predict_reverse(
    values: np.ndarray, numbers: np.ndarray, data: Data, d_mean: np.ndarray, d_variance: np.ndarray
) -> np.ndarray:
    gradient, d_numbers = np.zeros(len(values)), np.zeros(numbers.shape)
    for year in range(len(data.catch)):
        gradient[LOG_K_BIOMASS] += d_mean[BIOMASS, year]
        gradient[LOG_K_RECRUIT] += d_mean[RECRUIT, year]
        gradient[RECRUIT_VARIANCE] += d_variance[RECRUIT, year]
        gradient[SHARE_BIAS] += d_mean[AGE1_SHARE, year]
        gradient[SHARE_SD] += d_variance[AGE1_SHARE, year] * 2 * values[SHARE_SD]
        biomass, older = _biomass_and_older(numbers[year + 1], data.weight[year + 1])
        d_biomass = (d_mean[BIOMASS, year] + d_mean[ABSOLUTE, year]) / biomass
        for age in range(1, numbers.shape[1]):
            d_share = d_mean[AGE1_SHARE, year] / (numbers[year + 1, 1] if age == 1 else -older)
            d_numbers[year + 1, age] = d_biomass * data.weight[year + 1, age] + d_share
        survival = data.survey_half_survival[year]
        after_catch = numbers[year, 0] * survival - data.catch_before_survey[year]
        d_numbers[year, 0] = d_mean[RECRUIT, year] * survival / after_catch
    project_reverse(numbers, data.half_survival, d_numbers, gradient[COHORTS:])
    return gradient


@jit
def _biomass_and_older(numbers: np.ndarray, weight: np.ndarray) -> tuple[float, float]:
    """One November's biomass, and its number of fish aged 2 and over."""
    biomass, older = numbers[1] * weight[1], 0.0
    for age in range(2, len(numbers)):
        biomass += numbers[age] * weight[age]
        older += numbers[age]
    return biomass, older


@jit
def negative_log_likelihood(values: np.ndarray, data: Data) -> tuple[np.ndarray, np.ndarray]:
    """The normal negative log-likelihood of each index, and the gradient of their sum."""
    numbers = project(values[COHORTS:], data.catch, data.half_survival)
    mean, variance = predict(values, numbers, data)
    terms, d_mean, d_variance = np.zeros(len(mean)), np.zeros(mean.shape), np.zeros(mean.shape)
    for index in range(mean.shape[0]):
        for year in range(mean.shape[1]):
            if not math.isnan(data.observed[index, year]):
                error, spread = (
                    data.observed[index, year] - mean[index, year],
                    variance[index, year],
                )
                terms[index] += 0.5 * (error**2 / spread + np.log(2 * np.pi * spread))
                d_mean[index, year] = -error / spread
                d_variance[index, year] = 0.5 * (1 - error**2 / spread) / spread
    return terms, _predict_reverse(values, numbers, data, d_mean, d_variance)
