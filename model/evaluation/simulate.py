"""Runs rules through a world: the built-in form, no catch, or a user's own function."""

import math
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np

from ...store.errors import ModelError
from ..jobs.local import usable_cores
from ..omp.formulas import Constants
from .kernel import Work, run_years
from .world import PATH, STOCKS, Paths, World

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
Fish = tuple[np.ndarray, np.ndarray]  # The numbers of sardine and of anchovy.


class Observed(NamedTuple):
    """What is known when a year's limits are set. Masses are tonnes."""

    year: int
    sardine_biomass_t: float
    anchovy_biomass_t: float
    last_sardine_tac_t: float
    last_anchovy_tac_t: float
    was_surveyed: bool
    """False if last November's survey was missed, so that the estimates are the fallback's."""


OwnRule = Callable[[Observed], tuple[float, float, float]]
"""Gives the directed sardine TAC, the anchovy TAC and the sardine TAB, in tonnes."""


def simulate(world: World, rule: Constants, fishes: bool = True, threads: int = 1) -> Paths:
    """The paths [simulation, year] under a rule, or with no catch.

    Nothing random happens here and simulations do not meet, so threads cannot change the answer.
    """
    (paths, fish), rule = _blank(world), rule if fishes else _without_revision(rule)

    def fill(draws: tuple[int, int]) -> None:
        run_years(world, rule, not fishes, paths, _work(world, fish), draws, (0, paths.shape[1]))

    spans = pairwise(np.linspace(0, len(paths), threads + 1).astype(int).tolist())
    list(on_all_cores(fill, spans, threads) if threads > 1 else map(fill, spans))
    return paths


def simulate_own(world: World, own: OwnRule, name: str, rule: Constants, start_year: int) -> Paths:
    """The paths under a Python function. `rule` gives the round herring allowance in its TAB."""
    (paths, fish), rule = _blank(world), _without_revision(rule)
    work, draws = _work(world, fish), (0, len(paths))
    run_years(world, rule, True, paths, work, draws, (0, 1))
    for year in range(1, paths.shape[1]):
        now, last = paths[:, year], paths[:, year - 1]
        known = last.sardine_seen_t, last.anchovy_seen_t, last.sardine_tac_t, last.anchovy_tac_t
        was_surveyed = not world.surveys.missed[year - 1]
        limits_t = [
            _checked(own, name, Observed._make((start_year + year, *masses_t, was_surveyed)))
            for masses_t in np.transpose(known).tolist()
        ]
        now.sardine_tac_t, now.initial_anchovy_tac_t, now.initial_tab_t = np.transpose(limits_t)
        run_years(world, rule, True, paths, work, draws, (year, year + 1))
    return paths


def on_all_cores(
    job: Callable[[Item], Outcome], items: Iterable[Item], threads: int | None = None
) -> Iterator[Outcome]:
    """Each item's outcome, in order. Jobs share nothing that changes, so threads cannot matter."""
    pool = ThreadPoolExecutor(threads or usable_cores())
    try:
        yield from pool.map(job, items)
    finally:
        pool.shutdown(cancel_futures=True)


def _checked(own: OwnRule, name: str, observed: Observed) -> list[float]:
    answer = own(observed)
    try:
        limits_t = [float(tonnes) for tonnes in answer]
    except (TypeError, ValueError):
        limits_t = []
    if len(limits_t) != 3 or not all(0 <= tonnes < math.inf for tonnes in limits_t):
        raise ModelError(
            f"The rule {name} gave {answer!r} for {observed}. Expected three masses in tonnes, "
            "zero or more: the sardine TAC, the anchovy TAC and the sardine TAB."
        )
    return limits_t


def _without_revision(rule: Constants) -> Constants:
    rule = rule.copy()
    rule["revises"] = 0
    return rule


def _blank(world: World) -> tuple[Paths, Fish]:
    simulations, novembers = world.movement.shape
    paths = np.zeros((simulations, novembers), PATH).view(np.recarray)
    paths.sardine_tac_t[:, 0], paths.anchovy_tac_t[:, 0] = world.fishery.last_tac_t
    return paths, (world.sardine.numbers.copy(), world.anchovy.numbers.copy())


def _work(world: World, fish: Fish) -> Work:
    novembers, (_, components, ages) = world.movement.shape[1], fish[0].shape
    weights = (novembers, components, ages), (novembers - 1, components, ages)
    return Work(*fish, *map(np.zeros, (*weights, ages, ages, STOCKS, 2, 2)))
