"""The in-season biomass model: growth cancels natural mortality, so only catch lowers biomass.

From Butterworth (2016). Every estimate is of the biomass last November.
"""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Estimate:
    """One estimate of last November's biomass. An assessment's has no CV here."""

    name: str
    biomass_t: float
    cv: float | None = None


@dataclass(frozen=True)
class Survey:
    biomass_t: float
    cv: float


def november_estimates(
    november: Survey | None,
    midyear: Survey | None,
    assessment_t: float | None,
    catch_before_midyear_t: float,
    acoustic_bias: float,
) -> list[Estimate]:
    """Every estimate that the figures allow. Surveys are divided by the acoustic bias."""
    estimates = []
    if november:
        first = Survey(november.biomass_t / acoustic_bias, november.cv)
        estimates.append(Estimate("november_survey", first.biomass_t, first.cv))
    if assessment_t is not None:
        estimates.append(Estimate("assessment", assessment_t))
    if midyear:
        surveyed_t = midyear.biomass_t / acoustic_bias
        restored_t = surveyed_t + catch_before_midyear_t
        # The catch is known exactly, so it leaves the standard error as it was.
        second = Survey(restored_t, midyear.cv * surveyed_t / restored_t)
        if november:
            estimates += [_combine_logs(first, second), _combine_values(first, second)]
        estimates.append(Estimate("midyear_survey", second.biomass_t, second.cv))
    return estimates


def _combine_logs(*surveys: Survey) -> Estimate:
    precision = sum(survey.cv**-2 for survey in surveys)
    mean = sum(math.log(survey.biomass_t) * survey.cv**-2 for survey in surveys) / precision
    return Estimate("combined", math.exp(mean), precision**-0.5)


def _combine_values(*surveys: Survey) -> Estimate:
    precision = sum((survey.cv * survey.biomass_t) ** -2 for survey in surveys)
    mean = sum(1 / (survey.cv**2 * survey.biomass_t) for survey in surveys) / precision
    return Estimate("combined_normal", mean, precision**-0.5 / mean)


def fishing_mortality(exploitation_rate: float) -> float | None:
    """F, or None for a catch that is the whole biomass or more."""
    return -math.log1p(-exploitation_rate) if exploitation_rate < 1 else None


def growth_times_survival(first_cm: float, second_cm: float, natural_mortality: float) -> float:
    """How a cohort's mass changes in an unfished year. The model assumes that it is 1."""
    return (second_cm / first_cm) ** 3 * math.exp(-natural_mortality)
