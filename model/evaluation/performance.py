"""Performance statistics of simulated paths, each with its Monte Carlo standard error."""

from typing import Any, NamedTuple

import numpy as np

from .world import SPECIES, Paths, Thresholds


class Estimate(NamedTuple):
    value: float
    standard_error: float


Performance = dict[tuple[str, str], Estimate]
"""By species and statistic."""


def mean_of(by_simulation: Any) -> Estimate:
    """The mean over independent simulations."""
    error = by_simulation.std(ddof=1) / np.sqrt(len(by_simulation))
    return Estimate(float(by_simulation.mean()), float(error))


def depleted(paths: Paths, thresholds: Thresholds, species: str) -> np.ndarray:
    """[simulation, year] whether a species is below its threshold, from the first year on."""
    return paths[f"{species}_biomass_t"][:, 1:] < getattr(thresholds, f"{species}_t")[:, None]


def risk_and_catch(paths: Paths, thresholds: Thresholds) -> Performance:
    """The statistics that tuning turns on."""
    found = {}
    for species in SPECIES:
        found[species, "risk"] = mean_of(depleted(paths, thresholds, species).any(axis=1))
        found[species, "mean_catch_t"] = mean_of(paths[f"{species}_catch_t"][:, 1:].mean(axis=1))
    return found


def performance(paths: Paths, unfished: Paths, thresholds: Thresholds) -> Performance:
    """Every statistic. `unfished` has the same draws, so the increase in risk is a paired one."""
    found = risk_and_catch(paths, thresholds)

    def over_years(field: str) -> Estimate:
        return mean_of(paths[field][:, 1:].mean(axis=1))

    for species in SPECIES:
        below, anyway = (depleted(each, thresholds, species) for each in (paths, unfished))
        found[species, "risk_increase"] = mean_of(1.0 * below.any(axis=1) - anyway.any(axis=1))
        found[species, "largest_annual_risk"] = mean_of(below[:, below.mean(axis=0).argmax()])
        found[species, "depleted_share"] = mean_of(below.mean(axis=1))
        found[species, "catch_variation"] = _variation(paths[f"{species}_catch_t"][:, 1:])
        found[species, "mean_biomass_t"] = over_years(f"{species}_biomass_t")
        found[species, "exceptional_share"] = over_years(f"{species}_exceptional")
        found[species, "shortfall_share"] = over_years(f"{species}_short")
    found["sardine", "mean_bycatch_t"] = over_years("bycatch_t")
    found["anchovy", "closed_share"] = over_years("anchovy_closed")
    if thresholds.west_t is not None:
        below = paths.west_spawning_t[:, 1:] < thresholds.west_t[:, None]
        found["sardine", "west_risk"] = mean_of(below.any(axis=1))
    return found


def _variation(catch_t: np.ndarray) -> Estimate:
    """The mean absolute change over the mean catch; its error is by the delta method."""
    change_t, level_t = np.abs(np.diff(catch_t)).mean(axis=1), catch_t.mean(axis=1)
    if not (mean_t := level_t.mean()):
        return Estimate(0.0, 0.0)
    ratio = float(change_t.mean() / mean_t)
    return Estimate(ratio, mean_of((change_t - ratio * level_t) / mean_t).standard_error)
