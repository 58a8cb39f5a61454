"""The closed loop, a year at a time: limits, recruit survey, revision, catch, November.

Sardine follow the steps of the projections, and anchovy those of their assessment. `now` and
`last` are records of `world.PATH`.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..jit import jit
from ..omp import formulas
from ..omp.formulas import Constants
from ..projection.kernel import (
    BYCATCH,
    DIRECTED,
    age_and_move,
    dot,
    fill_weights,
    live_one_year,
    recruit,
)
from ..projection.stock import TONNES_PER_KT
from .world import ANCHOVY, SOUTH, WEST, Anchovy, Fishery, Surveys, World

# Below this share of its Exceptional Circumstances threshold, a TAC is assumed to be zero.
TAPER_END = 0.25
MONTHS_TO_1_MAY = 6
_TINY = 1e-12
# A catch within rounding of what was asked is not short.
_NEARLY_ALL = 1 - 1e-9

# As in the projections, references are not counted, so the kernel is handed its working arrays.
_kernel = jit(_nrt=False)
# Steps that take the whole world are inlined, as compiling a call with so many arrays is slow.
_step = jit(_nrt=False, inline="always")


class Work(NamedTuple):
    """A run's fish, in which threads keep to their own rows, and one thread's working arrays."""

    sardine: np.ndarray  # [simulation, component, age]
    anchovy: np.ndarray  # [simulation, 1, age]
    weight: np.ndarray  # [November, component, age]
    catch_weight: np.ndarray  # [year, component, age]
    survival: np.ndarray  # [age], over half a year
    movement: np.ndarray  # [age]
    spawning: np.ndarray  # [stock]
    asked: np.ndarray  # [DIRECTED or BYCATCH]
    taken: np.ndarray  # [DIRECTED or BYCATCH]


@_kernel
def run_years(
    world: World,
    rule: Constants,
    given: bool,
    paths: np.ndarray,
    work: Work,
    draws: tuple[int, int],
    years: tuple[int, int],
) -> None:
    """Fill in paths[simulation, year] over a span of each, from its first up to its second.

    If the initial limits are `given` they are in the paths already; otherwise the rule sets them.
    """
    for draw in range(draws[0], draws[1]):
        fill_weights(world.sardine, draw, work.weight, work.catch_weight)
        for age in range(len(work.survival)):
            work.survival[age] = math.exp(-world.sardine.mortality[draw, age] / 2)
        for year in range(years[0], years[1]):
            now, last = paths[draw, year], paths[draw, max(year - 1, 0)]
            if year > 0:
                _set_limits(rule, given, world.fishery.tapers, last, now)
                if world.surveys.missed[year - 1] and world.surveys.keeps_last_tac:
                    _keep_limits(world.surveys.fallback_share, last, now)
                _fish(world, rule, draw, year, work, last, now)
            _count_november(world, draw, year, work, now)
            _read_surveys(world.surveys, year, last, now)


@_kernel
def _set_limits(rule: Constants, given: bool, tapers: bool, last: Any, now: Any) -> None:
    """The initial limits. Below a threshold the rule gives none, so there they are assumed."""
    sardine_t, anchovy_t = last.sardine_seen_t, last.anchovy_seen_t
    sardine_least_t, anchovy_least_t = rule.sardine_exceptional_t, rule.anchovy_exceptional_t
    now.sardine_exceptional = sardine_t < sardine_least_t
    now.anchovy_exceptional = anchovy_t < anchovy_least_t
    if not given:
        sardine = formulas.sardine_tac(max(sardine_t, sardine_least_t), last.sardine_tac_t, rule)
        anchovy = formulas.anchovy_tac(max(anchovy_t, anchovy_least_t), last.anchovy_tac_t, rule)
        now.sardine_tac_t = sardine.tac_t * _share_left(sardine_t, sardine_least_t, tapers)
        now.initial_anchovy_tac_t = anchovy.tac_t * _share_left(anchovy_t, anchovy_least_t, tapers)
        gamma = formulas.allowed_ratio(sardine_t, rule)
        now.initial_tab_t = formulas.sardine_tab_t(gamma, now.initial_anchovy_tac_t, rule)


@_kernel
def _share_left(biomass_t: float, threshold_t: float, tapers: bool) -> float:
    """Of the TAC at the Exceptional Circumstances threshold."""
    if biomass_t >= threshold_t:
        return 1.0
    distance = max(biomass_t / threshold_t - TAPER_END, 0.0) / (1 - TAPER_END)
    return distance * distance if tapers else 0.0


@_kernel
def _keep_limits(share: float, last: Any, now: Any) -> None:
    now.sardine_tac_t = share * last.sardine_tac_t
    now.initial_anchovy_tac_t = share * last.anchovy_tac_t
    now.initial_tab_t = share * last.tab_t


@_step
def _fish(
    world: World, rule: Constants, draw: int, year: int, work: Work, last: Any, now: Any
) -> None:
    """From one November's recruits to the next November's survivors."""
    fishery, anchovy, cap = world.fishery, work.anchovy[draw, 0], world.sardine.maximum_share
    recruits_ratio = work.sardine[draw, WEST, 0] / max(anchovy[0], _TINY)
    ratio = fishery.bycatch_scale[draw, year] * recruits_ratio ** fishery.bycatch_power[draw]
    now.anchovy_tac_t, now.tab_t = now.initial_anchovy_tac_t, now.initial_tab_t
    herring_t = min(rule.round_herring_tab_t, now.tab_t)

    early_t = fishery.early_share * fishery.anchovy_share_taken * now.anchovy_tac_t
    early_t = _until_closure(fishery, early_t, ratio, now.tab_t - herring_t)
    early_billion = _survey_recruits(world, draw, year, work, early_t, ratio, now)
    if rule.revises > 0 and not (world.surveys.missed[year] or now.anchovy_exceptional):
        _revise(rule, world.surveys, early_billion, ratio, last, now)

    wanted_t = fishery.anchovy_share_taken * now.anchovy_tac_t
    allowed_t = _until_closure(fishery, wanted_t, ratio, now.tab_t - herring_t)
    now.anchovy_catch_t = _live_anchovy(anchovy, world.anchovy, fishery, allowed_t, cap)
    now.anchovy_closed = allowed_t < wanted_t
    now.anchovy_short = now.anchovy_catch_t < _NEARLY_ALL * allowed_t

    # Adults caught with round herring are taken as the directed catch is, but are no part of it.
    adults_t, taken_t, west_share = now.sardine_tac_t + herring_t, 0.0, fishery.west_share
    if math.isnan(west_share):
        west_share = last.west_biomass_t / max(last.sardine_biomass_t, _TINY)
    now.bycatch_t = 0.0
    for component in range(work.sardine.shape[1]):
        share = west_share if component == WEST else 1 - west_share
        bycatch_t = ratio * now.anchovy_catch_t if component == WEST else 0.0
        work.asked[DIRECTED] = share * adults_t / TONNES_PER_KT
        work.asked[BYCATCH] = bycatch_t / TONNES_PER_KT
        live_one_year(
            work.sardine[draw, component],
            work.survival,
            work.catch_weight[year - 1, component],
            world.sardine.selectivity[draw, component],
            work.asked,
            cap,
            work.taken,
        )
        taken_t += TONNES_PER_KT * work.taken[DIRECTED]
        now.bycatch_t += TONNES_PER_KT * work.taken[BYCATCH]
    now.sardine_catch_t = now.sardine_tac_t * taken_t / max(adults_t, _TINY)
    now.sardine_short = now.sardine_catch_t < _NEARLY_ALL * now.sardine_tac_t


@_step
def _until_closure(fishery: Fishery, anchovy_t: float, ratio: float, allowance_t: float) -> float:
    """The part of an anchovy catch that is taken before its bycatch reaches the allowance."""
    if fishery.closes and ratio * anchovy_t > allowance_t:
        return allowance_t / ratio
    return anchovy_t


@_step
def _survey_recruits(
    world: World, draw: int, year: int, work: Work, early_t: float, ratio: float, now: Any
) -> float:
    """The recruit survey, after an early anchovy catch. Returns the anchovy recruits in that."""
    surveys, cap, early_kt = world.surveys, world.sardine.maximum_share, early_t / TONNES_PER_KT
    elapsed = (MONTHS_TO_1_MAY + surveys.months_after_1_may) / 12
    caught = ratio * early_kt / work.catch_weight[year - 1, WEST, 0]
    left, caught = _at_survey(work.sardine[draw, WEST, 0], caught, work.survival[0], elapsed, cap)
    now.sardine_recruit_survey_billion = surveys.recruit_factor[draw, year, 0] * left
    caught = world.fishery.juvenile_share * early_kt / world.anchovy.catch_weight[0]
    survival = world.anchovy.half_survival[0]
    left, caught = _at_survey(work.anchovy[draw, 0, 0], caught, survival, elapsed, cap)
    now.anchovy_recruit_survey_billion = surveys.recruit_factor[draw, year, 1] * left
    return caught


@_kernel
def _at_survey(
    recruits: float, asked: float, half_survival: float, years: float, cap: float
) -> tuple[float, float]:
    """Recruits left after part of a year with a catch half way through it, and that catch."""
    survival = half_survival**years
    caught = min(asked, cap * recruits * half_survival)
    return (recruits * survival - caught) * survival, caught


@_step
def _revise(
    rule: Constants, surveys: Surveys, early_billion: float, ratio: float, last: Any, now: Any
) -> None:
    """The revised limits. May's catches are taken to show the year's bycatch ratio."""
    surveyed, initial_t = now.anchovy_recruit_survey_billion, now.initial_anchovy_tac_t
    recruits = formulas.recruits_in_november(
        surveyed, early_billion, surveys.months_after_1_may, rule.juvenile_mortality
    )
    tac_t = formulas.revised_anchovy_tac(recruits, last.anchovy_seen_t, initial_t, rule)[2]
    by_number = now.sardine_recruit_survey_billion / max(surveyed, _TINY)
    seen_ratio = formulas.juvenile_ratio(by_number * surveys.recruit_weight_ratio, ratio)
    gamma = formulas.allowed_ratio(last.sardine_seen_t, rule)
    tab_t = formulas.revised_sardine_tab_t(gamma, seen_ratio, initial_t, tac_t, rule)
    now.anchovy_tac_t, now.tab_t = tac_t, max(tab_t, now.initial_tab_t)


@_step
def _live_anchovy(
    numbers: np.ndarray, stock: Anchovy, fishery: Fishery, asked_t: float, cap: float
) -> float:
    """A year's deaths, and the tonnes caught. What one age cannot yield is sought in the other."""
    for age in range(len(numbers)):
        numbers[age] *= stock.half_survival[age]
    young_t, old_t = TONNES_PER_KT * stock.catch_weight[0], TONNES_PER_KT * stock.catch_weight[1]
    most_adults_t = cap * numbers[1] * old_t
    adults_t = min((1 - fishery.juvenile_share) * asked_t, most_adults_t)
    juveniles_t = min(asked_t - adults_t, cap * numbers[0] * young_t)
    adults_t = min(asked_t - juveniles_t, most_adults_t)
    numbers[0] -= juveniles_t / young_t
    numbers[1] -= adults_t / old_t
    for age in range(len(numbers)):
        numbers[age] *= stock.half_survival[age]
    return juveniles_t + adults_t


@_step
def _count_november(world: World, draw: int, year: int, work: Work, now: Any) -> None:
    """Fish age, move and recruit, and are surveyed."""
    stock, sardine, anchovy = world.sardine, work.sardine[draw], work.anchovy[draw]
    components, spawning = len(sardine), work.spawning
    if year > 0:
        for age in range(len(work.movement)):
            work.movement[age] = world.movement[draw, year] * stock.movement[draw, age]
        age_and_move(sardine, work.movement)
        age_and_move(anchovy, work.movement)
    for component in range(components):
        spawning[component] = stock.start_spawning[draw, component]
        if year > 0:
            mature = dot(sardine[component, 1:], stock.unit_spawning_weight[draw, component, 1:])
            spawning[component] = stock.weight_coefficient[draw, year - 1, component] * mature
    # Every anchovy is mature by its first November, and recruits weigh nothing in it.
    spawning[ANCHOVY] = dot(anchovy[0, 1:], world.anchovy.weight[1:])
    recruits, hinge = stock.recruits[draw, year], stock.hinge[draw]
    recruit(sardine, spawning[:components], recruits, hinge, stock.spawning_share)
    recruits, hinge = world.anchovy.recruits[draw, year], world.anchovy.hinge[draw]
    recruit(anchovy, spawning[ANCHOVY:], recruits, hinge, 0.0)
    anchovy[0, 0] *= _saturation(spawning[ANCHOVY], world.half_saturation[draw, ANCHOVY])

    factor = world.surveys.biomass_factor[draw, year]
    now.west_spawning_t = TONNES_PER_KT * spawning[WEST]
    now.anchovy_biomass_t = TONNES_PER_KT * spawning[ANCHOVY]
    now.survey_t[ANCHOVY] = factor[ANCHOVY] * now.anchovy_biomass_t
    now.sardine_biomass_t = 0.0
    for component in range(components):
        half = world.half_saturation[draw, component]
        sardine[component, 0] *= _saturation(spawning[component], half)
        if year == 0 and stock.numbers[draw, component, 0] > 0.0:  # The last survey saw them.
            sardine[component, 0] = stock.numbers[draw, component, 0]
        biomass_t = TONNES_PER_KT * dot(sardine[component], work.weight[year, component])
        now.survey_t[component] = factor[component] * biomass_t
        now.sardine_biomass_t += biomass_t
        if component == WEST:
            now.west_biomass_t = biomass_t


@_kernel
def _saturation(spawning: float, half: float) -> float:
    """Beverton and Holt's share of the most recruits."""
    return spawning / (half + spawning) if half > 0 else 1.0


@_step
def _read_surveys(surveys: Surveys, year: int, last: Any, now: Any) -> None:
    """The estimates that next year's limits will rest on."""
    now.sardine_seen_t = now.survey_t[WEST] + now.survey_t[SOUTH]
    now.anchovy_seen_t = now.survey_t[ANCHOVY]
    if surveys.missed[year]:
        share = 1.0 if surveys.keeps_last_tac else surveys.fallback_share
        now.sardine_seen_t = share * last.sardine_seen_t
        now.anchovy_seen_t = share * last.anchovy_seen_t
    if year == 0 and not math.isnan(surveys.first_t[0]):
        now.sardine_seen_t = surveys.first_t[0]
    if year == 0 and not math.isnan(surveys.first_t[1]):
        now.anchovy_seen_t = surveys.first_t[1]
