"""Thresholds of depletion, and the limits on the chance of crossing them."""

import math
from collections.abc import Mapping

import numpy as np

from ...store.errors import SettingsError
from ...store.settings.evaluation import LARGEST_LIMIT, RiskSettings
from ..projection.stock import TONNES_PER_KT
from .past import Past
from .performance import Performance
from .world import SPECIES, Thresholds

# With this many simulations on the rarer side of a limit, a risk is known to about a third.
LEAST_EVENTS = 10


def thresholds_of(risk: RiskSettings, sardine: Past, anchovy: Past) -> Thresholds:
    """From each simulation's own past. The west has none if its default year is not in the fit."""
    west_t = None
    if len(sardine.stocks) > 1 and (
        risk.west_year in sardine.years or "west_year" in risk.model_fields_set
    ):
        year = _within(sardine, "west_year", (risk.west_year, risk.west_year))
        west_t = TONNES_PER_KT * sardine.spawning_kt[:, year, 0].ravel()
    sardine_t = sardine.biomass_t[:, _within(sardine, "sardine_years", risk.sardine_years)]
    anchovy_t = anchovy.biomass_t[:, _within(anchovy, "anchovy_years", risk.anchovy_years)]
    return Thresholds(sardine_t.mean(axis=1), risk.anchovy_share * anchovy_t.mean(axis=1), west_t)


def _within(past: Past, key: str, period: tuple[int, int]) -> np.ndarray:
    (first, last), years = period, past.years
    if first < years[0] or last > years[-1]:
        asked = first if first == last else f"{first}-{last}"
        raise SettingsError(
            f"evaluation.risk.{key}: the threshold period, {asked}, is outside the fit "
            f"{past.fit.name} ({years[0]}-{years[-1]}). Set it to years within the fit."
        )
    return (years >= first) & (years <= last)


def limits_of(risk: RiskSettings, unfished: Performance) -> dict[str, float]:
    """The largest risk accepted, for each species that has a limit."""
    limits = {}
    for species in SPECIES:
        if (increase := getattr(risk, f"{species}_increase")) is not None:
            limits[species] = min(unfished[species, "risk"].value + increase, 1.0)
        elif (limit := getattr(risk, f"{species}_limit")) is not None:
            limits[species] = limit
    return limits


def too_few_simulations(risk: RiskSettings, simulations: int) -> list[str]:
    """A sentence for each limit that so many simulations cannot resolve."""
    faults = []
    for species in SPECIES:
        key = f"{species}_{'increase' if getattr(risk, f'{species}_increase') else 'limit'}"
        if (stated := getattr(risk, key)) is not None:
            needed = math.ceil(round(LEAST_EVENTS / min(stated, 1 - stated), 6))
            if simulations < needed:
                faults.append(
                    f"Too few simulations for the stated risk: {key} = {stated:g} needs at least "
                    f"{needed:,}, and [evaluation] simulations is {simulations:,}."
                )
    return faults


def broken_unfished(limits: Mapping[str, float], unfished: Performance) -> list[str]:
    """A sentence for each limit that no catch already breaks."""
    faults = []
    for species, limit in limits.items():
        if (risk := unfished[species, "risk"].value) > limit:
            remedy = f"{species}_increase states a limit as an increase over no catch"
            if risk >= LARGEST_LIMIT:
                remedy = "a lower threshold is needed before the risk can tell rules apart"
            faults.append(
                f"No catch already breaks the {species} risk limit of {limit:g}: unfished, the "
                f"risk is {risk:.3f}, so no rule can meet it. Under [evaluation.risk], {remedy}."
            )
    return faults


def nearly_certain(limits: Mapping[str, float]) -> list[str]:
    """A sentence for each limit that is too near 1 to tell rules apart."""
    return [
        f"The {species} risk limit comes to {limit:.3f}. Above {LARGEST_LIMIT} it would pass "
        "almost any rule, so none is tuned to it. Choose a lower limit, or a threshold that the "
        "unfished stock crosses less often."
        for species, limit in limits.items()
        if limit > LARGEST_LIMIT
    ]
