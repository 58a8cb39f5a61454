"""The stock as a survey would find it: numbers at length, biomass and surviving recruits."""

import math
from typing import NamedTuple

from .common import FLOOR, Array, kernel
from .dynamics import Stock
from .fishing import ALL, INFECTED, ShareLimit, limit_share
from .growth import Growth, add_pulls, apply_pulls, classes, no_pulls
from .lanes import LANES, load, store, total, zeros

ADULTS = 2  # After ALL and INFECTED on the second axis of `at_length`: ages 1 and over.
BIOMASS, SPAWNING_BIOMASS, RECRUITS = range(3)  # The rows of `abundance`.


class Census(NamedTuple):
    """An `event` is one component at one time: each November in turn, then mid-year surveys."""

    place: Array  # [event, 4] component, november, quarter and moment
    weight_g: Array  # [length] base weight
    maturity: Array  # [event, length]
    survey_weight_g: Array  # [event] mean weight that ages 1 and over are scaled to; 0 for none
    at_length: Array  # [event, 3, length]
    weight_scale: Array  # [event]
    abundance: Array  # [3, event]; recruits are those of the year that the November opens
    d_at_length: Array
    d_abundance: Array


class RecruitSurveys(NamedTuple):
    """One element for each estimate of recruits."""

    quarter: int  # Surveys are timed from the start of this quarter.
    event: Array
    months: Array
    catch_billion: Array  # Recruits caught in that time.
    penalty: Array


@kernel
def take_census(growth: Growth, stock: Stock, census: Census) -> None:
    """Spread numbers at age over length, scale weights to the survey's, and sum biomass."""
    weight_g, lengths = census.weight_g, len(census.weight_g)
    for event in range(len(census.place)):
        place, fish = census.place[event], census.at_length[event]
        numbers = stock.numbers[place[0], place[1], place[2]]
        key = growth.key[place[0], growth.row[place[1]], place[3]]
        adults = adult_mass = mass = mature_mass = zeros()
        for length in range(0, lengths, LANES):
            adult = infected = zeros()
            for age in range(1, len(key)):
                adult += numbers[ALL, age] * load(key[age], length)
                infected += numbers[INFECTED, age] * load(key[age], length)
            alive, weight = adult + numbers[ALL, 0] * load(key[0], length), load(weight_g, length)
            store(fish[ALL], length, alive)
            store(fish[INFECTED], length, infected)
            store(fish[ADULTS], length, adult)
            adults += adult
            adult_mass += adult * weight
            mass += alive * weight
            mature_mass += adult * weight * load(census.maturity[event], length)
        target = census.survey_weight_g[event]
        scale = target * total(adults) / (total(adult_mass) + FLOOR) if target > 0 else 1.0
        census.weight_scale[event] = scale
        census.abundance[BIOMASS, event] = scale * total(mass)
        census.abundance[SPAWNING_BIOMASS, event] = scale * total(mature_mass)


@kernel
def _biomass_reverse(census: Census, event: int) -> None:
    weight_g, scale = census.weight_g, census.weight_scale[event]
    fish, d_fish = census.at_length[event], census.d_at_length[event]
    d_biomass = census.d_abundance[BIOMASS, event]
    d_spawning = census.d_abundance[SPAWNING_BIOMASS, event]
    d_adults = d_adult_mass = 0.0
    if census.survey_weight_g[event] > 0:
        adults = adult_mass = zeros()
        for length in range(0, len(weight_g), LANES):
            adults += load(fish[ADULTS], length)
            adult_mass += load(fish[ADULTS], length) * load(weight_g, length)
        d_log_scale = d_biomass * census.abundance[BIOMASS, event]
        d_log_scale += d_spawning * census.abundance[SPAWNING_BIOMASS, event]
        d_adults = d_log_scale / total(adults)
        d_adult_mass = -d_log_scale / (total(adult_mass) + FLOOR)
    for length in range(0, len(weight_g), LANES):
        per_gram = d_adult_mass + d_spawning * scale * load(census.maturity[event], length)
        weight = load(weight_g, length)
        store(d_fish[ALL], length, load(d_fish[ALL], length) + d_biomass * scale * weight)
        store(d_fish[ADULTS], length, load(d_fish[ADULTS], length) + d_adults + per_gram * weight)


@kernel
def take_census_reverse(growth: Growth, stock: Stock, census: Census, to_growth: bool) -> None:
    for event in range(len(census.place)):
        _biomass_reverse(census, event)
        place, d_fish = census.place[event], census.d_at_length[event]
        numbers = stock.numbers[place[0], place[1], place[2]]
        d_numbers = stock.d_numbers[place[0], place[1], place[2]]
        moment = place[0], growth.row[place[1]], place[3]
        key, spans = growth.key[moment], growth.span[place[0], place[3]]
        for age in range(len(key)):
            alive, infected = numbers[ALL, age], numbers[INFECTED, age]
            adult = 1.0 if age else 0.0
            d_alive = d_infected = zeros()
            pulls, bell = no_pulls(), growth.bell[moment][age]
            for length in classes(spans[age]):
                pull = load(d_fish[ALL], length) + adult * load(d_fish[ADULTS], length)
                infected_pull, share = load(d_fish[INFECTED], length), load(key[age], length)
                d_alive += pull * share
                d_infected += infected_pull * share
                d_share = alive * pull + infected * infected_pull
                pulls = add_pulls(pulls, growth, bell, length, d_share)
            d_numbers[ALL, age] += total(d_alive)
            d_numbers[INFECTED, age] += total(d_infected)
            if to_growth:
                apply_pulls(pulls, growth, moment, age)


@kernel
def count_recruits(
    stock: Stock, census: Census, surveys: RecruitSurveys, limit: ShareLimit
) -> None:
    """Age 0 at the survey: half the wait's natural mortality, its catch, and the other half."""
    for survey in range(len(surveys.event)):
        event = surveys.event[survey]
        component, year = census.place[event, 0], census.place[event, 1]
        half = math.exp(math.log(stock.survival[year, 0]) * surveys.months[survey] / 3)
        middle = stock.numbers[component, year, surveys.quarter, ALL, 0] * half
        wanted = surveys.catch_billion[survey] / (middle + FLOOR)
        share, surveys.penalty[survey], _, _ = limit_share(wanted, limit)
        census.abundance[RECRUITS, event] = middle * (1 - share) * half


@kernel
def count_recruits_reverse(
    stock: Stock, census: Census, surveys: RecruitSurveys, limit: ShareLimit
) -> None:
    for survey in range(len(surveys.event)):
        event, power = surveys.event[survey], surveys.months[survey] / 3
        component, year = census.place[event, 0], census.place[event, 1]
        cell = component, year, surveys.quarter, ALL, 0
        half = math.exp(math.log(stock.survival[year, 0]) * power)
        middle, d_counted = stock.numbers[cell] * half, census.d_abundance[RECRUITS, event]
        wanted = surveys.catch_billion[survey] / (middle + FLOOR)
        share, _, slope, push = limit_share(wanted, limit)
        d_wanted = push - d_counted * middle * half * slope
        d_middle = d_counted * (1 - share) * half - d_wanted * wanted / (middle + FLOOR)
        d_log_half = d_middle * middle + d_counted * census.abundance[RECRUITS, event]
        stock.d_numbers[cell] += d_middle * half
        stock.d_survival[year, 0] += d_log_half * power / stock.survival[year, 0]
