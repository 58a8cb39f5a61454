"""The rule's arithmetic, compiled. The advice and the closed loop both run these functions.

All masses are tonnes. `rule` is a record of `CONSTANTS`, which `constants_of` makes.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ...store.settings.advice import RuleSet
from ..jit import jit

_RULE_SET = [name for name in RuleSet.model_fields if name != "first_year"]
_REVISION = ["revises", "juvenile_mortality", "mean_recruits_billion", "maximum_increase_t"]
CONSTANTS = np.dtype([(name, float) for name in _RULE_SET + _REVISION])
# What a constant that is not set stands for, where that is not zero.
_UNBOUNDED = {"sardine_tier_t": math.inf, "maximum_increase_t": math.inf}

Constants = Any  # A record of `CONSTANTS`, whose fields no type checker can see.


class TacWorking(NamedTuple):
    """A TAC and the steps to it. Without a taper, its weight is 1."""

    unconstrained_t: float
    last_tac_counted_t: float
    largest_fall_t: float
    taper_target_t: float
    taper_weight: float
    tapered_floor_t: float
    floor_t: float
    tac_t: float


def constants_of(rule: RuleSet, **revision: float | None) -> Constants:
    """A rule set as a record, with the constants of its revision if it has one."""
    given = vars(rule) | revision | {"revises": bool(revision)}
    values = (
        _UNBOUNDED.get(name, 0) if given.get(name) is None else given[name]
        for name in _RULE_SET + _REVISION
    )
    return np.array([tuple(values)], CONSTANTS).view(np.recarray)[0]


@jit
def unconstrained_sardine_t(biomass_t: float, rule: Constants) -> float:
    """β B."""
    return rule.sardine_beta * biomass_t


@jit
def unconstrained_anchovy_t(biomass_t: float, rule: Constants) -> float:
    """α δ q (p + (1 - p) B / mean B)."""
    index = rule.anchovy_p + (1 - rule.anchovy_p) * biomass_t / rule.anchovy_mean_biomass_t
    return rule.anchovy_alpha * rule.anchovy_delta * rule.anchovy_q_t * index


@jit
def sardine_tac(biomass_t: float, last_tac_t: float, rule: Constants) -> TacWorking:
    """The directed sardine TAC, for a survey at or above the threshold."""
    start_t = unconstrained_sardine_t(biomass_t, rule)
    counted_t = min(last_tac_t, rule.sardine_tier_t)
    fall_t = (1 - rule.sardine_maximum_decrease) * counted_t
    target_t, weight, tapered_t = max(start_t, rule.sardine_minimum_t), 1.0, fall_t
    if biomass_t < rule.sardine_buffer_t:
        width_t = rule.sardine_buffer_t - rule.sardine_exceptional_t
        weight = (biomass_t - rule.sardine_exceptional_t) / width_t
        tapered_t = target_t + weight * (fall_t - target_t)
    floor_t = max(tapered_t, rule.sardine_minimum_t)
    tac_t = min(max(start_t, floor_t), rule.sardine_maximum_t)
    return TacWorking(start_t, counted_t, fall_t, target_t, weight, tapered_t, floor_t, tac_t)


@jit
def anchovy_tac(biomass_t: float, last_tac_t: float, rule: Constants) -> TacWorking:
    """The initial normal-season anchovy TAC, for a survey at or above the threshold."""
    start_t = unconstrained_anchovy_t(biomass_t, rule)
    counted_t = min(last_tac_t, rule.anchovy_tier_t)
    fall_t = (1 - rule.anchovy_maximum_decrease) * counted_t
    floor_t = max(fall_t, rule.anchovy_minimum_t)
    tac_t = min(max(start_t, floor_t), rule.anchovy_maximum_t)
    return TacWorking(start_t, counted_t, fall_t, fall_t, 1.0, fall_t, floor_t, tac_t)


@jit
def allowed_ratio(sardine_biomass_t: float, rule: Constants) -> float:
    """γ, of juvenile sardine to anchovy."""
    # The logistic function through tanh, which cannot overflow.
    half_logit = rule.bycatch_slope_per_t * (sardine_biomass_t - rule.bycatch_midpoint_t) / 2
    return rule.bycatch_ratio_minimum + rule.bycatch_ratio_range * (1 + math.tanh(half_logit)) / 2


@jit
def sardine_tab_t(gamma: float, anchovy_tac_t: float, rule: Constants) -> float:
    """The initial sardine TAB."""
    return gamma * anchovy_tac_t + rule.round_herring_tab_t


@jit
def recruits_in_november(
    surveyed_billion: float, caught_billion: float, months_after_1_may: float, mortality: float
) -> float:
    """N: a recruit survey taken back to the November before, with the catch on 1 May."""
    on_1_may = surveyed_billion * math.exp(months_after_1_may * mortality / 12) + caught_billion
    return on_1_may * math.exp(mortality / 2)


@jit
def revised_anchovy_tac(
    recruits_billion: float, biomass_t: float, initial_t: float, rule: Constants
) -> tuple[float, float, float]:
    """α q (p N / mean N + (1 - p) B / mean B), its cap, and the TAC."""
    index = rule.anchovy_p * recruits_billion / rule.mean_recruits_billion
    index += (1 - rule.anchovy_p) * biomass_t / rule.anchovy_mean_biomass_t
    start_t = rule.anchovy_alpha * rule.anchovy_q_t * index
    cap_t = min(rule.anchovy_maximum_t, initial_t + rule.maximum_increase_t)
    return start_t, cap_t, max(min(start_t, cap_t), initial_t)


@jit
def juvenile_ratio(in_survey: float, in_may_catch: float) -> float:
    """r: the mean of two ratios of juvenile sardine to anchovy, or the one that is not NaN."""
    if math.isnan(in_survey):
        return in_may_catch
    return in_survey if math.isnan(in_may_catch) else (in_survey + in_may_catch) / 2


@jit
def revised_sardine_tab_t(
    gamma: float, ratio: float, initial_t: float, revised_t: float, rule: Constants
) -> float:
    """max(γ, r) × the initial anchovy TAC + r × its increase + the round herring allowance."""
    return sardine_tab_t(max(gamma, ratio), initial_t, rule) + ratio * (revised_t - initial_t)
