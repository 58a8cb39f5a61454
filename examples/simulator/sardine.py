"""The true sardine: two components with infection, movement, cohort growth and three fleets.

This shares no code with model/sardine, so that recovering it tests that model. Numbers are in
billions and weights in grams; `numbers` is always [area, infected, age].
"""

from dataclasses import dataclass

import numpy as np

from .biology import (
    AREAS,
    LENGTHS_CM,
    MIDPOINTS_CM,
    MONTH_AGES,
    NOVEMBERS,
    TONNES_PER_BILLION_GRAMS,
    Array,
    Stock,
    WeightCurve,
    length_at_age,
    logistic,
    netted,
    share_before_survey,
    trend,
)

WEST, SOUTH = 0, 1
CLEAN, INFECTED = 0, 1
AGES = np.arange(6)
MORTALITY = 1.0
WEIGHT = WeightCurve(1.1639e-5 * 10**3.03155, 3.03155)
MATURITY_FROM = {1983: (17.2, 1.17), 1988: (18.6, 1.26), 1996: (19.4, 1.40), 2004: (17.4, 0.95)}

# Growth, west then south.
KAPPA = np.array([1.05, 1.15])
LENGTH_AT_1_CM = np.array([13.6, 14.2])
LENGTH_AT_3_CM = np.array([19.2, 19.8])
LENGTH_SD_CM = np.array([1.8, 1.4, 1.0, 1.0, 1.0, 1.0, 1.0])  # At ages 0 to 6.
BIRTH_SHIFT_SD_YEARS, BIRTH_SHIFT_CORRELATION = 0.08, 0.4

# A slow recovery, a boom, a collapse, a brief respite and a decline that ends on young fish.
WEST_RECRUITS_BILLION = {
    1983: 7, 1988: 12, 1992: 28, 1996: 55, 1999: 90, 2000: 170, 2001: 160, 2002: 100,
    2003: 22, 2007: 14, 2009: 45, 2011: 20, 2014: 7, 2015: 2, 2016: 1.4, 2017: 3.2,
}  # fmt: skip
SOUTH_RECRUITS_BILLION = {1983: 1.2, 1995: 4, 2000: 14, 2005: 7, 2012: 4, 2016: 0.7}
FIRST_AGE_1_BILLION = (3.0, 0.4)
MOVEMENT_ODDS = {1983: 0.15, 1994: 0.25, 1999: 0.9, 2004: 1.4, 2008: 0.45, 2018: 0.35}
OLDER_MOVEMENT_RATIO = 0.4
FIRST_INFECTION_YEAR, INFECTION_RANGE = 2008, (0.1, 0.6)

# Yearly catch as a share of the opening biomass, west then south, and its spread over MONTHS.
HARVEST_RATES = (
    {1983: 0.14, 1990: 0.10, 1997: 0.07, 2002: 0.07, 2004: 0.16, 2012: 0.13, 2017: 0.18},
    {1988: 0.008, 1999: 0.008, 2002: 0.02, 2005: 0.08, 2012: 0.06, 2017: 0.08},
)
DIRECTED_SEASON = np.array([10, 5, 3, 9, 12, 11, 11, 9, 8, 7, 7, 8]) / 100
FIRST_SOUTH_CATCH_YEAR, FIRST_BYCATCH_YEAR = 1989, 1987
ROUND_HERRING_SHARE = 0.06  # Of the west's catch outside the anchovy fishery.
BYCATCH_RATES = np.array([0.045, 0.008])  # Of the west's ages 0 and 1, over a year at level 1.
BYCATCH_LEVEL = {1987: 1.5, 1995: 0.5, 2001: 0.2, 2005: 0.8, 2017: 1.3}
BYCATCH_SEASON = np.array([0, 0, 0, 3, 6, 12, 20, 22, 14, 13, 7, 3]) / 100

# Commercial selectivity: a small dome of juveniles under a logistic curve.
DOME_HEIGHT, DOME_CENTRE_CM, DOME_VARIANCE, LOGISTIC_WIDTH_CM = 0.03, 9.5, 4.0, 0.8
HALF_SELECTED_CM_FROM = {1984: 14.5, 1987: 16.0, 1998: 15.2, 2002: 16.8}
HALF_SELECTED_SHIFT_CM = np.array([[0.0, 0.3, -0.2, -0.4], [0.8, 1.0, 0.7, 0.5]])  # [area, quarter]


@dataclass(frozen=True)
class Drivers:
    """What chance decides, for each of NOVEMBERS and the fishing year that it opens."""

    recruits: Array  # [November, area]
    birth_shift: Array
    movement: Array
    infection: Array
    harvest_rate: Array  # [November, area]
    bycatch_level: Array


@dataclass(frozen=True)
class Sardine(Stock):
    prevalence: Array  # [November, area, length]


def simulate_sardine(survey_months: Array, rng: np.random.Generator) -> Sardine:
    """Run the stock forward; `survey_months` is the time from 1 May to each recruit survey."""
    drivers = _draw_drivers(rng)
    numbers = np.zeros((len(AREAS), 2, AGES.size))
    numbers[:, CLEAN, 1] = FIRST_AGE_1_BILLION
    years = []
    for index, months in enumerate(survey_months):
        if index > 0:
            numbers = _turn_year(numbers, drivers.infection[index], drivers.movement[index])
        numbers[:, CLEAN, 0] = drivers.recruits[index]
        november = numbers[..., None] * _lengths(drivers, index, 0.0)[:, None]
        biomass = november.sum(axis=(1, 2)) @ WEIGHT.grams
        numbers, on_1_may, selected, bycatch = _fish_year(numbers, biomass, drivers, index)
        seen = _at_recruit_survey(on_1_may, selected + bycatch, months)
        midyear = seen[..., None] * _lengths(drivers, index, (6 + months) / 12)
        years.append((november, midyear, selected, bycatch))
    november, midyear, selected, bycatch = (np.array(part) for part in zip(*years, strict=True))
    at_length = november.sum(axis=3)
    return Sardine(
        species="sardine",
        november=november.sum(axis=2),
        midyear=midyear,
        catch=_fleets(selected, bycatch),
        series=_series(november.sum(axis=2), drivers),
        prevalence=at_length[:, :, INFECTED] / np.maximum(at_length.sum(axis=2), 1e-300),
    )


def _draw_drivers(rng: np.random.Generator) -> Drivers:
    shift = rng.normal(0, BIRTH_SHIFT_SD_YEARS, NOVEMBERS.size)
    for index in range(1, shift.size):
        fresh = np.sqrt(1 - BIRTH_SHIFT_CORRELATION**2) * shift[index]
        shift[index] = BIRTH_SHIFT_CORRELATION * shift[index - 1] + fresh
    recruits = [trend(WEST_RECRUITS_BILLION, 0.3, rng), trend(SOUTH_RECRUITS_BILLION, 0.5, rng)]
    odds = trend(MOVEMENT_ODDS, 0.5, rng)
    infection = rng.uniform(*INFECTION_RANGE, NOVEMBERS.size)
    harvest_rate = np.column_stack([trend(knots, 0.15, rng) for knots in HARVEST_RATES])
    harvest_rate[NOVEMBERS + 1 < FIRST_SOUTH_CATCH_YEAR, SOUTH] = 0
    return Drivers(
        recruits=np.column_stack(recruits),
        birth_shift=shift,
        movement=odds / (1 + odds),
        infection=infection * (NOVEMBERS >= FIRST_INFECTION_YEAR),
        harvest_rate=harvest_rate,
        bycatch_level=trend(BYCATCH_LEVEL, 0.3, rng) * (NOVEMBERS + 1 >= FIRST_BYCATCH_YEAR),
    )


def _turn_year(survivors: Array, infection: float, movement: float) -> Array:
    """On 1 November fish age, then some in the west are infected, then some move south."""
    numbers = np.zeros_like(survivors)
    numbers[..., 1:] = survivors[..., :-1]
    numbers[..., -1] += survivors[..., -1]
    newly_infected = infection * numbers[WEST, CLEAN]
    numbers[WEST, CLEAN] -= newly_infected
    numbers[WEST, INFECTED] += newly_infected
    moving = numbers[WEST] * movement * np.where(AGES == 1, 1.0, OLDER_MOVEMENT_RATIO)
    numbers[WEST] -= moving
    numbers[SOUTH] += moving
    return numbers


def _lengths(drivers: Drivers, index: int, years_on: float) -> Array:
    """[area, age, length] shares, `years_on` after November. A cohort keeps its shift for life."""
    decay = np.exp(-2 * KAPPA)
    limit_cm = (LENGTH_AT_1_CM * decay - LENGTH_AT_3_CM) / (decay - 1)
    mean_t0 = 1 + np.log(1 - LENGTH_AT_1_CM / limit_cm) / KAPPA
    cohorts = index - AGES
    t0 = mean_t0[:, None] + np.where(cohorts >= 0, drivers.birth_shift[cohorts], 0.0)
    mean_cm = limit_cm[:, None] * (1 - np.exp(-KAPPA[:, None] * (AGES + years_on - t0)))
    return length_at_age(mean_cm, (1 - years_on) * LENGTH_SD_CM[:-1] + years_on * LENGTH_SD_CM[1:])


def _selectivity(year: int, quarter: int) -> Array:
    """[area, length] selectivity of the directed and round herring fleets."""
    period = max(start for start in HALF_SELECTED_CM_FROM if start <= year)
    half_cm = HALF_SELECTED_CM_FROM[period] + HALF_SELECTED_SHIFT_CM[:, quarter, None]
    length_cm = np.minimum(MIDPOINTS_CM, 23.25)
    dome = DOME_HEIGHT * np.exp(-((length_cm - DOME_CENTRE_CM) ** 2) / DOME_VARIANCE)
    curve = (dome + logistic((length_cm - half_cm) / LOGISTIC_WIDTH_CM)) * (LENGTHS_CM >= 6)
    return curve / curve.max(axis=1, keepdims=True)


def _fish_year(
    numbers: Array, biomass: Array, drivers: Drivers, index: int
) -> tuple[Array, Array, Array, Array]:
    """The survivors, the numbers on 1 May, and both catches as [area, month, age, length]."""
    selected = np.zeros((len(AREAS), 12, AGES.size, LENGTHS_CM.size))
    bycatch = np.zeros_like(selected)
    half_quarter = np.exp(-MORTALITY / 8)
    quarter_ends = []
    for quarter in range(4):
        months = slice(3 * quarter, 3 * quarter + 3)
        numbers = numbers * half_quarter
        for month in range(12)[months]:
            rates = BYCATCH_RATES * BYCATCH_SEASON[month] * drivers.bycatch_level[index]
            lengths = netted(_lengths(drivers, index, MONTH_AGES[month])[WEST, :2])
            bycatch[WEST, month, :2] = (rates * numbers[WEST, :, :2].sum(axis=0))[:, None] * lengths
            numbers[WEST, :, :2] *= 1 - rates
        retained = _lengths(drivers, index, (2 * quarter + 1) / 8)
        retained *= _selectivity(NOVEMBERS[index] + 1, quarter)[:, None]
        available = numbers.sum(axis=1)[..., None] * retained
        wanted = np.outer(drivers.harvest_rate[index] * biomass, DIRECTED_SEASON[months])
        fished = wanted / (available.sum(axis=1) @ WEIGHT.grams)[:, None]  # [area, month]
        selected[:, months] = fished[..., None, None] * available[:, None]
        taken = fished.sum(axis=1, keepdims=True) * retained.sum(axis=2)
        numbers = numbers * (1 - taken[:, None]) * half_quarter
        quarter_ends.append(numbers)
    return numbers, quarter_ends[1], selected, bycatch


def _at_recruit_survey(on_1_may: Array, catch: Array, survey_months: float) -> Array:
    """[area, age] numbers at the survey, with the catch since 1 May taken half-way to it."""
    caught = np.einsum("m,jmal->ja", share_before_survey(survey_months), catch)
    half_way = np.exp(-survey_months * MORTALITY / 24)
    return (on_1_may.sum(axis=1) * half_way - caught) * half_way


def _fleets(selected: Array, bycatch: Array) -> dict[str, Array]:
    share = np.zeros((NOVEMBERS.size, len(AREAS), 1, 1, 1))
    share[NOVEMBERS + 1 >= FIRST_BYCATCH_YEAR, WEST] = ROUND_HERRING_SHARE
    return {
        "directed": selected * (1 - share),
        "other_bycatch": selected * share,
        "anchovy_bycatch": bycatch,
    }


def _maturity(year: int) -> Array:
    half_cm, width_cm = MATURITY_FROM[max(start for start in MATURITY_FROM if start <= year)]
    return logistic((MIDPOINTS_CM - half_cm) / width_cm)


def _series(november: Array, drivers: Drivers) -> dict[tuple[str, str], Array]:
    tonnes = november * WEIGHT.grams * TONNES_PER_BILLION_GRAMS
    maturity = np.array([_maturity(year) for year in NOVEMBERS.tolist()])
    by_area = {
        "biomass_t": tonnes.sum(axis=(2, 3)),
        "spawning_biomass_t": np.einsum("yjal,yl->yj", tonnes[:, :, 1:], maturity),
        "recruits_billion": drivers.recruits,
    }
    series = {
        ("movement", "west"): drivers.movement,
        ("infection", "west"): drivers.infection,
    }
    for quantity, values in by_area.items():
        series[quantity, "all"] = values.sum(axis=1)
        series |= {(quantity, area): values[:, j] for j, area in enumerate(AREAS)}
    return series
