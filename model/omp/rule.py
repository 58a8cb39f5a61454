"""The initial limits of OMP-08, with the working of `formulas` in words. All masses are tonnes."""

import math
from dataclasses import dataclass

from ...store.settings.advice import Circumstances, RuleSet
from . import formulas
from .formulas import TacWorking, constants_of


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
    return formulas.unconstrained_sardine_t(float(biomass_t), constants_of(rule))


def unconstrained_anchovy_t(biomass_t: float, rule: RuleSet) -> float:
    """α δ q (p + (1 - p) B / mean B)."""
    return formulas.unconstrained_anchovy_t(float(biomass_t), constants_of(rule))


def sardine_tac(biomass_t: float, last_tac_t: float, rule: RuleSet) -> Limit:
    """The directed sardine TAC."""
    if biomass_t < rule.sardine_exceptional_t:
        return NO_LIMIT
    working = formulas.sardine_tac(float(biomass_t), float(last_tac_t), constants_of(rule))
    limits_t = (rule.sardine_minimum_t, rule.sardine_maximum_t)
    if biomass_t >= rule.sardine_buffer_t:
        return _explained(working, last_tac_t, limits_t)
    target_t, weight = working.taper_target_t, working.taper_weight
    taper = (
        Step("taper_target", target_t, "The larger of the unconstrained and the minimum TAC"),
        Step("taper_weight", weight, "How far the survey is into the buffer zone", "ratio"),
        Step("tapered_floor", working.tapered_floor_t, "Floor, tapered through the buffer zone"),
    )
    return _explained(working, last_tac_t, limits_t, taper)


def anchovy_tac(biomass_t: float, last_tac_t: float, rule: RuleSet) -> Limit:
    """The initial normal-season anchovy TAC."""
    if biomass_t < _exceptional_threshold_t("anchovy", rule):
        return NO_LIMIT
    working = formulas.anchovy_tac(float(biomass_t), float(last_tac_t), constants_of(rule))
    return _explained(working, last_tac_t, (rule.anchovy_minimum_t or 0, rule.anchovy_maximum_t))


def sardine_tab(sardine_biomass_t: float, sardine: Limit, anchovy: Limit, rule: RuleSet) -> Limit:
    """The initial sardine TAB, which the rule gives only where it gives both TACs."""
    if sardine.tonnes is None or anchovy.tonnes is None:
        return NO_LIMIT
    constants = constants_of(rule)
    gamma = formulas.allowed_ratio(float(sardine_biomass_t), constants)
    tab_t = formulas.sardine_tab_t(gamma, float(anchovy.tonnes), constants)
    steps = (
        Step("gamma", gamma, "Allowed ratio of juvenile sardine to anchovy", "ratio"),
        Step("with_anchovy", gamma * anchovy.tonnes, "Bycatch with anchovy"),
        Step("with_round_herring", rule.round_herring_tab_t, "Bycatch with round herring"),
        Step("limit", tab_t, "TAB"),
    )
    return Limit(tab_t, "normal", "none", steps)


def _explained(
    working: TacWorking,
    last_tac_t: float,
    limits_t: tuple[float, float],
    taper: tuple[Step, ...] = (),
) -> Limit:
    """A TAC with its steps, and the constraint that set it."""
    (minimum_t, maximum_t), counted_t = limits_t, working.last_tac_counted_t
    if max(working.unconstrained_t, working.floor_t) > maximum_t:
        bound_by = "maximum"
    elif working.floor_t <= working.unconstrained_t:
        bound_by = "none"
    elif working.tapered_floor_t <= minimum_t:
        bound_by = "minimum"
    elif taper:
        bound_by = "tapered_decrease"
    else:
        bound_by = "two_tier" if counted_t < last_tac_t else "maximum_decrease"
    steps = (
        Step("unconstrained", working.unconstrained_t, "TAC before constraints"),
        Step("last_tac_counted", counted_t, "Last year's TAC, up to any two-tier threshold"),
        Step("largest_fall", working.largest_fall_t, "That TAC after the largest fall allowed"),
        *taper,
        Step("floor", working.floor_t, "Floor, at least any minimum TAC"),
        Step("cap", maximum_t, "Maximum TAC"),
        Step("limit", working.tac_t, "TAC"),
    )
    return Limit(working.tac_t, "buffer" if taper else "normal", bound_by, steps)
