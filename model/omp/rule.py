"""The initial limits of OMP-08, step by step. All masses are tonnes."""

import math
from dataclasses import dataclass

from ...store.settings.advice import Circumstances, RuleSet


@dataclass(frozen=True)
class Step:
    """One line of the working."""

    step: str
    value: float
    description: str
    unit: str = "t"


@dataclass(frozen=True)
class Limit:
    """A limit, how it was reached and what set it. It has no tonnes where the rule gives none."""

    tonnes: float | None
    branch: str
    bound_by: str
    steps: tuple[Step, ...]


NO_LIMIT = Limit(None, "exceptional", "exceptional_circumstances", ())


def exceptional_reasons(
    species: str, biomass_t: float | None, rule: RuleSet, grounds: Circumstances
) -> list[str]:
    """Why the rule does not apply to a species this year; empty if it does."""
    reasons = []
    threshold_t = _exceptional_threshold_t(species, rule)
    if biomass_t is not None:
        estimate = f"The {species} survey estimate of {biomass_t:,.0f} t"
        if biomass_t < threshold_t:
            reasons.append(f"{estimate} is below the threshold of {threshold_t:,.0f} t.")
        low_t, high_t = grounds.simulated_range_t or (0, math.inf)
        if not low_t <= biomass_t <= high_t:
            reasons.append(
                f"{estimate} is outside the range of {low_t:,.0f} t to {high_t:,.0f} t over which "
                "the rule was tested."
            )
    if grounds.declared is not None:
        reasons.append(f"They have been declared for {species}: {grounds.declared.rstrip('.')}.")
    return reasons


def _exceptional_threshold_t(species: str, rule: RuleSet) -> float:
    return rule.sardine_exceptional_t if species == "sardine" else rule.anchovy_exceptional_t or 0


def unconstrained_sardine_t(biomass_t: float, rule: RuleSet) -> float:
    """β B."""
    return rule.sardine_beta * biomass_t


def unconstrained_anchovy_t(biomass_t: float, rule: RuleSet) -> float:
    """α δ q (p + (1 - p) B / mean B)."""
    index = rule.anchovy_p + (1 - rule.anchovy_p) * biomass_t / rule.anchovy_mean_biomass_t
    return rule.anchovy_alpha * rule.anchovy_delta * rule.anchovy_q_t * index


def sardine_tac(biomass_t: float, last_tac_t: float, rule: RuleSet) -> Limit:
    """The directed sardine TAC."""
    if biomass_t < rule.sardine_exceptional_t:
        return NO_LIMIT
    start_t = unconstrained_sardine_t(biomass_t, rule)
    floor_t, cause, steps = _largest_fall(
        last_tac_t, rule.sardine_tier_t, rule.sardine_maximum_decrease
    )
    in_buffer = biomass_t < rule.sardine_buffer_t
    if in_buffer:
        target_t = max(start_t, rule.sardine_minimum_t)
        width_t = rule.sardine_buffer_t - rule.sardine_exceptional_t
        weight = (biomass_t - rule.sardine_exceptional_t) / width_t
        floor_t, cause = target_t + weight * (floor_t - target_t), "tapered_decrease"
        steps += [
            Step("taper_target", target_t, "The larger of the unconstrained and the minimum TAC"),
            Step("taper_weight", weight, "How far the survey is into the buffer zone", "ratio"),
            Step("tapered_floor", floor_t, "Floor, tapered through the buffer zone"),
        ]
    limits_t = (rule.sardine_minimum_t, rule.sardine_maximum_t)
    return _constrain(start_t, floor_t, cause, limits_t, steps, "buffer" if in_buffer else "normal")


def anchovy_tac(biomass_t: float, last_tac_t: float, rule: RuleSet) -> Limit:
    """The initial normal-season anchovy TAC."""
    if biomass_t < _exceptional_threshold_t("anchovy", rule):
        return NO_LIMIT
    floor_t, cause, steps = _largest_fall(
        last_tac_t, rule.anchovy_tier_t, rule.anchovy_maximum_decrease
    )
    limits_t = (rule.anchovy_minimum_t or 0, rule.anchovy_maximum_t)
    start_t = unconstrained_anchovy_t(biomass_t, rule)
    return _constrain(start_t, floor_t, cause, limits_t, steps, "normal")


def sardine_tab(sardine_biomass_t: float, sardine: Limit, anchovy: Limit, rule: RuleSet) -> Limit:
    """The initial sardine TAB, which the rule gives only where it gives both TACs."""
    if sardine.tonnes is None or anchovy.tonnes is None:
        return NO_LIMIT
    # The logistic function through tanh, which cannot overflow.
    half_logit = rule.bycatch_slope_per_t * (sardine_biomass_t - rule.bycatch_midpoint_t) / 2
    gamma = rule.bycatch_ratio_minimum + rule.bycatch_ratio_range * (1 + math.tanh(half_logit)) / 2
    with_anchovy_t = gamma * anchovy.tonnes
    tab_t = with_anchovy_t + rule.round_herring_tab_t
    steps = (
        Step("gamma", gamma, "Allowed ratio of juvenile sardine to anchovy", "ratio"),
        Step("with_anchovy", with_anchovy_t, "Bycatch with anchovy"),
        Step("with_round_herring", rule.round_herring_tab_t, "Bycatch with round herring"),
        Step("limit", tab_t, "TAB"),
    )
    return Limit(tab_t, "normal", "none", steps)


def _largest_fall(
    last_tac_t: float, tier_t: float | None, decrease: float
) -> tuple[float, str, list[Step]]:
    """The lowest TAC that last year's allows, and which constraint that is."""
    counted_t = last_tac_t if tier_t is None else min(last_tac_t, tier_t)
    floor_t = (1 - decrease) * counted_t
    steps = [
        Step("last_tac_counted", counted_t, "Last year's TAC, up to any two-tier threshold"),
        Step("largest_fall", floor_t, "That TAC after the largest fall allowed"),
    ]
    return floor_t, "two_tier" if counted_t < last_tac_t else "maximum_decrease", steps


def _constrain(
    start_t: float,
    floor_t: float,
    cause: str,
    limits_t: tuple[float, float],
    steps: list[Step],
    branch: str,
) -> Limit:
    minimum_t, maximum_t = limits_t
    if floor_t <= minimum_t:
        floor_t, cause = minimum_t, "minimum"
    raised_t = max(start_t, floor_t)
    bound_by = "maximum" if raised_t > maximum_t else cause if floor_t > start_t else "none"
    tac_t = min(raised_t, maximum_t)
    working = (
        Step("unconstrained", start_t, "TAC before constraints"),
        *steps,
        Step("floor", floor_t, "Floor, at least any minimum TAC"),
        Step("cap", maximum_t, "Maximum TAC"),
        Step("limit", tac_t, "TAC"),
    )
    return Limit(tac_t, branch, bound_by, working)
