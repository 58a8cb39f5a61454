"""Future recruits, from a stock-recruit curve fitted to each simulation's own past."""

from typing import NamedTuple

import numpy as np

from ...store.settings.evaluation import OperatingModel
from ..projection.hockey_stick import fit_hockey_stick
from ..projection.stock import LEAST_HOCKEY_STICK_YEARS, Inapplicable
from .chance import Chance
from .past import Past, SardinePast

# Nearer to 1, a short series would make its last residual all but permanent.
LARGEST_AUTOCORRELATION = 0.9
# Beverton and Holt's half-saturation is sought within this factor of the biomasses seen.
_SEARCH_FACTOR, _SEARCH_POINTS = 20, 400
_CHI_SQUARED_95 = 3.841


class Curve(NamedTuple):
    """Each field is by simulation. Biomass is in thousand tonnes, and recruits in billions."""

    plateau: np.ndarray
    bend: np.ndarray  # The hinge, or the biomass that gives half the plateau.
    log_sd: np.ndarray
    autocorrelation: np.ndarray
    last_residual: np.ndarray
    # 1 if the likelihood cannot rule out a bend below all the biomasses seen, or above them all.
    may_be_flat: np.ndarray
    may_be_proportional: np.ndarray


class Recruits(NamedTuple):
    """One stock's future recruits, before the kernel lowers them for a lack of spawners."""

    billion: np.ndarray  # [simulation, November]
    hinge: np.ndarray
    half_saturation: np.ndarray


def future_recruits(past: Past, component: int, model: OperatingModel, chance: Chance) -> Recruits:
    """Raises `Inapplicable` if the fit cannot support the model."""
    estimated, none = past.recruits_billion[..., component], np.zeros(chance.simulations)
    if model.recruitment == "recent":
        # One stream for all stocks, so that they take the same year.
        billion = chance.resample("recruit year", estimated[:, -model.recent_years :])
        recruits = Recruits(billion, none, none)
    else:
        curve = fitted_curve(past, component, model)
        shocks = chance.normal(f"{past.fit.species} {component} recruits")
        billion = curve.plateau[:, None] * np.exp(_residuals(curve, shocks))
        bends = (curve.bend, none) if model.recruitment == "hockey_stick" else (none, curve.bend)
        recruits = Recruits(billion, *bends)
    if _has_pulse(past, component) and model.pulse_after_years is not None:
        first, last = model.pulse_years
        pulse = estimated[:, _in_pulse(past.years - 1, model)]
        if pulse.shape[1] <= last - first:
            raise Inapplicable(f"The fit does not estimate the recruits of all of {first}-{last}.")
        repeat = billion[:, model.pulse_after_years :][:, : pulse.shape[1]]
        if repeat.shape[1] < 2:
            raise Inapplicable("The simulations end before the pulse would be fished.")
        repeat[:] = pulse[:, : repeat.shape[1]]
    billion[:, : model.poor_years] *= model.poor_share
    return recruits


def fitted_curve(past: Past, component: int, model: OperatingModel) -> Curve:
    """The model's curve, by lognormal likelihood."""
    # The first recruits have no estimate of their parents, nor the last spawners of their young.
    novembers = past.years[:-1]
    kept = ~(_in_pulse(novembers, model) & (_has_pulse(past, component) and not model.fit_pulse))
    if kept.sum() < LEAST_HOCKEY_STICK_YEARS:
        raise Inapplicable(
            f"The data cannot place a stock-recruit curve for {past.stocks[component]}: the fit "
            f"gives {kept.sum()} years of spawners and their recruits, where "
            f'{LEAST_HOCKEY_STICK_YEARS} are needed. recruitment = "recent" needs no curve.'
        )
    key = (component, model.recruitment, kept.tobytes())
    if key not in past.curves:
        pairs = past.spawning_kt[:, :-1, component], past.recruits_billion[:, 1:, component]
        distinct, draw_of = np.unique(np.stack(pairs, axis=1), axis=0, return_inverse=True)
        curves = [
            _fit(spawning, recruits, kept, model.recruitment) for spawning, recruits in distinct
        ]
        past.curves[key] = Curve(*np.array(curves)[draw_of.ravel()].T.copy())
    return past.curves[key]


def fit_beverton_holt(spawning: np.ndarray, recruits: np.ndarray) -> tuple[float, float]:
    """a and b of a S / (b + S). At each b on a fine grid, the best a has a closed form."""
    ends = spawning.min() / _SEARCH_FACTOR, spawning.max() * _SEARCH_FACTOR
    halves = np.geomspace(*ends, _SEARCH_POINTS)
    at_plateau = np.log(recruits) + np.log1p(halves[:, None] / spawning)
    best = np.argmin(at_plateau.std(axis=1))
    return float(np.exp(at_plateau[best].mean())), float(halves[best])


def _fit(spawning: np.ndarray, recruits: np.ndarray, kept: np.ndarray, kind: str) -> list[float]:
    """The fields of `Curve` for one draw."""
    if kind == "hockey_stick":
        plateau, bend, _ = fit_hockey_stick(spawning[kept], recruits[kept])
        share = np.minimum(1, spawning / bend)
    else:
        plateau, bend = fit_beverton_holt(spawning[kept], recruits[kept])
        share = spawning / (bend + spawning)
    # A zero for each year left out keeps the years either side of it from pairing up.
    residuals = np.where(kept, np.log(recruits / (plateau * share)), 0)
    squares = residuals @ residuals
    correlation = residuals[1:] @ residuals[:-1] / squares if squares else 0.0
    variance = squares / kept.sum()
    no_worse = variance * np.exp(_CHI_SQUARED_95 / kept.sum())
    return [
        plateau,
        bend,
        np.sqrt(variance),
        np.clip(correlation, -LARGEST_AUTOCORRELATION, LARGEST_AUTOCORRELATION),
        residuals[-1],
        np.log(recruits)[kept].var() <= no_worse,
        np.log(recruits / spawning)[kept].var() <= no_worse,
    ]


def _residuals(curve: Curve, shocks: np.ndarray) -> np.ndarray:
    """An AR(1) that goes on from the last estimated residual."""
    residuals, last = np.empty(shocks.shape), curve.last_residual
    spread = curve.log_sd * np.sqrt(1 - curve.autocorrelation**2)
    for november in range(shocks.shape[1]):
        last = residuals[:, november] = curve.autocorrelation * last + spread * shocks[:, november]
    return residuals


def _has_pulse(past: Past, component: int) -> bool:
    return isinstance(past, SardinePast) and component == 0


def _in_pulse(novembers: np.ndarray, model: OperatingModel) -> np.ndarray:
    return (novembers >= model.pulse_years[0]) & (novembers <= model.pulse_years[1])
