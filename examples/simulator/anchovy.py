"""The true anchovy: one stock, with ages 0 and 1 caught in a pulse at mid-year.

This shares no code with model/anchovy. Numbers are in billions and weights in grams.
"""

import numpy as np

from .biology import (
    AREAS,
    LENGTHS_CM,
    MAY,
    MONTH_AGES,
    NOVEMBERS,
    TONNES_PER_BILLION_GRAMS,
    Array,
    Stock,
    WeightCurve,
    length_at_age,
    netted,
    share_before_survey,
    trend,
)

AGES = np.arange(5)
MORTALITY = 0.9
WEIGHT = WeightCurve(0.00924, 3.046)
LIMIT_CM, KAPPA, T0_YEARS = 12.6, 1.5, -0.05
LENGTH_SD_CM = np.array([0.9, 0.75, 0.65, 0.65, 0.65])

RECRUITS_BILLION = {
    1983: 220, 1987: 230, 1989: 110, 1991: 230, 1995: 75, 1998: 330, 2000: 850, 2003: 380,
    2005: 270, 2007: 560, 2010: 230, 2012: 560, 2017: 290,
}  # fmt: skip
FIRST_AGE_1_BILLION = 70.0
# The shares of ages 0 and 1 that the pulse takes, and when in MONTHS they are landed.
HARVEST_RATES = ({1983: 0.26, 1988: 0.3, 1996: 0.13, 2002: 0.11}, {1983: 0.16, 1996: 0.03})
SEASONS = np.array(
    [[0, 0, 0, 1, 5, 15, 23, 23, 17, 10, 5, 1], [3, 2, 12, 22, 24, 17, 9, 5, 3, 1, 1, 1]]
) / np.array([[100], [100]])
# Recruits are on the west coast, where all the catch is taken; adults have drifted east.
ADULT_ODDS_OF_SOUTH = {1983: 0.5, 1995: 0.6, 1997: 2.2, 2018: 1.8}


def simulate_anchovy(survey_months: Array, rng: np.random.Generator) -> Stock:
    """Run the stock forward; `survey_months` is the time from 1 May to each recruit survey."""
    recruits = trend(RECRUITS_BILLION, 0.3, rng)
    harvest_rates = np.column_stack([trend(knots, 0.2, rng) for knots in HARVEST_RATES])
    numbers, caught = _numbers_at_age(recruits, harvest_rates)
    monthly = caught[:, None] * SEASONS.T  # [November, month, age 0 or 1]
    catch = np.zeros((NOVEMBERS.size, len(AREAS), 12, AGES.size, LENGTHS_CM.size))
    lengths = np.array([netted(_lengths(age)[:2]) for age in MONTH_AGES])
    catch[:, 0, :, :2] = monthly[..., None] * lengths

    odds = trend(ADULT_ODDS_OF_SOUTH, 0.3, rng)
    south = np.outer(odds / (1 + odds), AGES > 0)
    spread = np.stack([1 - south, south], axis=1)[..., None]  # [November, area, age, 1]
    adults = (numbers * (AGES > 0))[..., None] * _lengths(0.0)
    midyear = np.array(
        [_at_recruit_survey(*year) for year in zip(numbers, monthly, survey_months, strict=True)]
    )
    biomass_t = adults.sum(axis=1) @ WEIGHT.grams * TONNES_PER_BILLION_GRAMS
    return Stock(
        species="anchovy",
        november=adults[:, None] * spread,
        midyear=midyear[:, None] * spread,
        catch={"directed": catch},
        series={("biomass_t", "all"): biomass_t, ("recruits_billion", "all"): recruits},
    )


def _numbers_at_age(recruits: Array, harvest_rates: Array) -> tuple[Array, Array]:
    """[November, age] numbers, and the catch of ages 0 and 1 in the year that follows."""
    half_year = np.exp(-MORTALITY / 2)
    numbers = np.zeros((NOVEMBERS.size, AGES.size))
    numbers[:, 0] = recruits
    numbers[0, 1:] = FIRST_AGE_1_BILLION * np.exp(-MORTALITY * AGES[:-1])
    numbers[0, -1] /= 1 - np.exp(-MORTALITY)
    for index in range(1, NOVEMBERS.size):
        survivors = numbers[index - 1] * half_year**2
        survivors[:2] *= 1 - harvest_rates[index - 1]
        numbers[index, 1:] = survivors[:-1]
        numbers[index, -1] += survivors[-1]
    return numbers, numbers[:, :2] * half_year * harvest_rates


def _lengths(years_on: float) -> Array:
    """[age, length] shares, `years_on` after November."""
    mean_cm = LIMIT_CM * (1 - np.exp(-KAPPA * (AGES + years_on - T0_YEARS)))
    return length_at_age(mean_cm, LENGTH_SD_CM)


def _at_recruit_survey(numbers: Array, monthly_catch: Array, survey_months: float) -> Array:
    """[age, length] numbers at the survey, with the catch so far taken half-way to it."""
    landed = share_before_survey(survey_months)
    landed[:MAY] = 1
    half_way = np.exp(-(6 + survey_months) * MORTALITY / 24)
    alive = numbers * half_way
    alive[:2] -= landed @ monthly_catch
    return (alive * half_way)[:, None] * _lengths((6 + survey_months) / 12)
