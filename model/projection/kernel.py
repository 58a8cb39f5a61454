"""The projection equations: annual steps from November to November, with catch at mid-year.

Numbers are in billions and weights in grams, so biomass and catch are in thousand tonnes.
Component 0 is the west, from which fish move; a stock of one component has no movement.
Equation numbers are those of MARAM/IWS/2019/Sardine/P2.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..jit import jit
from ..jobs.local import usable_cores

# What became of a year's catch, as bits that may both be set.
TAKEN, SELECTIVITY_CHANGED, FELL_SHORT = 0, 1, 2
DIRECTED, BYCATCH = 0, 1
BYCATCH_AGES = 2

# Counting references to the many small views took most of the time. Without it a kernel cannot
# allocate, so it is handed its working arrays.
_kernel = jit(_nrt=False)


class Stock(NamedTuple):
    """Everything that is common to the scenarios. The first axis is always the simulation."""

    numbers: np.ndarray  # [component, age] in the starting November; age 0 is 0 unless known
    start_weight: np.ndarray  # [component, age]
    start_spawning: np.ndarray  # [component], before the south's share goes west
    mortality: np.ndarray  # [age]
    selectivity: np.ndarray  # [component, age]
    movement: np.ndarray  # [age], share of the west's fish that goes south
    unit_weight: np.ndarray  # [component, age], the mean of length ** b
    unit_spawning_weight: np.ndarray  # [component, age], the mean of maturity * length ** b
    weight_coefficient: np.ndarray  # [year, component], a in each November after the start
    recruits: np.ndarray  # [year + 1, component], at a spawning biomass above the hinge
    hinge: np.ndarray  # [component], zero where recruits do not depend on spawners
    spawning_share: float  # of the south's spawning biomass, which counts towards the west
    maximum_share: float  # of an age that one fishery can take


class Projection(NamedTuple):
    """The first two axes are the scenario and the simulation; November 0 is the start."""

    effective_spawning: np.ndarray  # [November, component]
    biomass: np.ndarray  # [November, component]
    catch: np.ndarray  # [year, component, DIRECTED or BYCATCH]
    outcome: np.ndarray  # [year, component], the bits SELECTIVITY_CHANGED and FELL_SHORT


class _Work(NamedTuple):
    """One thread's working arrays, for the simulation in hand."""

    numbers: np.ndarray  # [simulation, component, age], shared: threads keep to their own rows
    weight: np.ndarray  # [November, component, age]
    catch_weight: np.ndarray  # [year, component, age]
    survival: np.ndarray  # [age], over half a year


def project(stock: Stock, catches: np.ndarray, threads: int | None = None) -> Projection:
    """Project under constant catches[scenario, component, DIRECTED or BYCATCH].

    Nothing random happens here and simulations do not meet, so threads cannot change the answer.
    """
    return _project(stock, catches, threads or usable_cores())[0]


def advance(stock: Stock, catches: np.ndarray) -> Stock:
    """The stock a November later, after catches[component, DIRECTED or BYCATCH]."""
    coefficient = stock.weight_coefficient[:, 0, :, None]
    one_year = stock._replace(weight_coefficient=stock.weight_coefficient[:, :1].copy())
    numbers = _project(one_year, catches[None], threads=1)[1]
    numbers[:, :, 0] = 0
    return stock._replace(
        numbers=numbers,
        start_weight=coefficient * stock.unit_weight,
        start_spawning=(numbers * coefficient * stock.unit_spawning_weight).sum(axis=2),
        weight_coefficient=stock.weight_coefficient[:, 1:].copy(),
        recruits=stock.recruits[:, 1:].copy(),
    )


def _project(stock: Stock, catches: np.ndarray, threads: int) -> tuple[Projection, np.ndarray]:
    """The projection, and the numbers[simulation, component, age] that its last scenario leaves."""
    simulations, years, components = stock.weight_coefficient.shape
    cases = (len(catches), simulations)
    result = Projection(
        np.empty((*cases, years + 1, components)),
        np.empty((*cases, years + 1, components)),
        np.empty((*cases, years, components, 2)),
        np.empty((*cases, years, components), np.int8),
    )
    asked = np.ascontiguousarray(catches, dtype=float)
    numbers, ages = np.empty(stock.numbers.shape), stock.numbers.shape[2]

    def fill(span: tuple[int, int]) -> None:
        shapes = (years + 1, components, ages), (years, components, ages), ages
        _project_span(stock, asked, result, _Work(numbers, *map(np.empty, shapes)), *span)

    if threads == 1:
        fill((0, simulations))
    else:
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(fill, pairwise(np.linspace(0, simulations, threads + 1).astype(int))))
    return result, numbers


@_kernel
def take_bycatch(
    numbers: np.ndarray, weight: np.ndarray, asked: float, maximum_share: float
) -> tuple[float, int]:
    """Remove one share of ages 0 and 1. Returns the mass taken and the outcome."""
    if asked <= 0.0:
        return 0.0, TAKEN
    available = 0.0
    for age in range(BYCATCH_AGES):
        available += numbers[age] * weight[age]
    short = asked > maximum_share * available
    share = maximum_share if short else asked / available
    for age in range(BYCATCH_AGES):
        numbers[age] *= 1.0 - share
    return share * available, FELL_SHORT if short else TAKEN


@_kernel
def _fished_share(
    numbers: np.ndarray, weight: np.ndarray, selectivity: np.ndarray, asked: float, cap: float
) -> float:
    """The F at which min(cap, F * selectivity) of each age weighs what is asked; inf if none.

    Each pass holds at the cap the ages that the last F took past it, and solves for the rest.
    """
    fished = 0.0
    for _ in range(len(numbers) + 1):
        capped, exposed, most_selected = 0.0, 0.0, 0.0
        for age in range(len(numbers)):
            if fished * selectivity[age] > cap:
                capped += cap * numbers[age] * weight[age]
            else:
                exposed += selectivity[age] * numbers[age] * weight[age]
                most_selected = max(most_selected, selectivity[age])
        if exposed <= 0.0:
            return math.inf
        fished = max(fished, (asked - capped) / exposed)
        if fished * most_selected <= cap:
            break
    return fished


@_kernel
def take_directed(
    numbers: np.ndarray, weight: np.ndarray, selectivity: np.ndarray, asked: float, cap: float
) -> tuple[float, int]:
    """Remove the directed catch (C8 and its cascade). Returns the mass taken and the outcome."""
    if asked <= 0.0:
        return 0.0, TAKEN
    fished = _fished_share(numbers, weight, selectivity, asked, cap)
    taken, outcome = 0.0, TAKEN
    for age in range(len(numbers)):
        if selectivity[age] > 0.0:
            share = fished * selectivity[age]
            if share > cap:
                share, outcome = cap, SELECTIVITY_CHANGED
            taken += share * numbers[age] * weight[age]
            numbers[age] *= 1.0 - share
    return taken, outcome | FELL_SHORT if math.isinf(fished) else outcome


@_kernel
def age_and_move(numbers: np.ndarray, movement: np.ndarray) -> None:
    """C1 to C3, leaving age 0 for the recruits."""
    components, ages = numbers.shape
    for component in range(components):
        numbers[component, ages - 1] += numbers[component, ages - 2]
        for age in range(ages - 2, 0, -1):
            numbers[component, age] = numbers[component, age - 1]
    if components == 2:
        for age in range(1, ages):
            moving = movement[age] * numbers[0, age]
            numbers[0, age] -= moving
            numbers[1, age] += moving


@_kernel
def recruit(
    numbers: np.ndarray, spawning: np.ndarray, recruits: np.ndarray, hinge: np.ndarray, share: float
) -> None:
    """Make spawning biomass effective (A12), in place, and add the recruits that it gives."""
    if len(spawning) == 2:
        spawning[0] += share * spawning[1]
        spawning[1] *= 1.0 - share
    for component in range(len(spawning)):
        numbers[component, 0] = recruits[component]
        if spawning[component] < hinge[component]:
            numbers[component, 0] *= spawning[component] / hinge[component]


@_kernel
def _project_span(
    stock: Stock, catches: np.ndarray, result: Projection, work: _Work, first: int, stop: int
) -> None:
    """Fill in the result for the simulations from first up to stop."""
    for draw in range(first, stop):
        fill_weights(stock, draw, work.weight, work.catch_weight)
        for age in range(len(work.survival)):
            work.survival[age] = math.exp(-stock.mortality[draw, age] / 2)
        for scenario in range(len(catches)):
            one = Projection(
                result.effective_spawning[scenario, draw],
                result.biomass[scenario, draw],
                result.catch[scenario, draw],
                result.outcome[scenario, draw],
            )
            _simulate(stock, draw, catches[scenario], work, one)


@_kernel
def _simulate(stock: Stock, draw: int, asked: np.ndarray, work: _Work, result: Projection) -> None:
    """One simulation of one scenario."""
    years, components, ages = work.catch_weight.shape
    numbers, spawning = work.numbers[draw], result.effective_spawning
    for component in range(components):
        spawning[0, component] = stock.start_spawning[draw, component]
        for age in range(ages):
            numbers[component, age] = stock.numbers[draw, component, age]
    for year in range(years + 1):
        recruits, hinge = stock.recruits[draw, year], stock.hinge[draw]
        recruit(numbers, spawning[year], recruits, hinge, stock.spawning_share)
        for component in range(components):
            if year == 0 and stock.numbers[draw, component, 0] > 0.0:
                numbers[component, 0] = stock.numbers[draw, component, 0]
            result.biomass[year, component] = dot(numbers[component], work.weight[year, component])
        if year == years:
            return
        for component in range(components):
            result.outcome[year, component] = live_one_year(
                numbers[component],
                work.survival,
                work.catch_weight[year, component],
                stock.selectivity[draw, component],
                asked[component],
                stock.maximum_share,
                result.catch[year, component],
            )
        age_and_move(numbers, stock.movement[draw])
        for component in range(components):
            mature = dot(numbers[component, 1:], stock.unit_spawning_weight[draw, component, 1:])
            spawning[year + 1, component] = stock.weight_coefficient[draw, year, component] * mature


@_kernel
def live_one_year(
    numbers: np.ndarray,
    survival: np.ndarray,
    weight: np.ndarray,
    selectivity: np.ndarray,
    asked: np.ndarray,
    cap: float,
    taken: np.ndarray,
) -> int:
    """Half the natural deaths, bycatch, directed catch, the other half. Returns the outcome."""
    for age in range(len(numbers)):
        numbers[age] *= survival[age]
    taken[BYCATCH], bycatch_outcome = take_bycatch(numbers, weight, asked[BYCATCH], cap)
    taken[DIRECTED], outcome = take_directed(numbers, weight, selectivity, asked[DIRECTED], cap)
    for age in range(len(numbers)):
        numbers[age] *= survival[age]
    return outcome | bycatch_outcome


@_kernel
def fill_weights(stock: Stock, draw: int, weight: np.ndarray, catch_weight: np.ndarray) -> None:
    """November weights at age (C5, C7), and a cohort's mean of those around each catch (C6)."""
    years, components, ages = catch_weight.shape
    for component in range(components):
        for age in range(ages):
            weight[0, component, age] = stock.start_weight[draw, component, age]
        for year in range(years):
            coefficient = stock.weight_coefficient[draw, year, component]
            for age in range(ages):
                weight[year + 1, component, age] = (
                    coefficient * stock.unit_weight[draw, component, age]
                )
            for age in range(ages):
                after = weight[year + 1, component, min(age + 1, ages - 1)]
                catch_weight[year, component, age] = (weight[year, component, age] + after) / 2


@_kernel
def dot(left: np.ndarray, right: np.ndarray) -> float:
    # np.dot would call BLAS, which costs more than these few products.
    total = 0.0
    for index in range(len(left)):
        total += left[index] * right[index]
    return total
