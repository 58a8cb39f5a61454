"""The hockey-stick curve: recruits = plateau * min(1, spawning biomass / hinge)."""

from typing import NamedTuple

import numpy as np


class HockeyStick(NamedTuple):
    plateau: float
    hinge: float
    log_sd: float


def fit_hockey_stick(spawning: np.ndarray, recruits: np.ndarray) -> HockeyStick:
    """The exact lognormal maximum-likelihood fit.

    The likelihood has a kink at every observed biomass, which traps an optimiser. Between two
    kinks its best hinge has a closed form, so every stretch is tried. The data cannot tell
    hinges below the least biomass apart; the highest of them, the most cautious, is taken.
    """
    order = np.argsort(spawning)
    log_spawning, log_recruits = np.log(spawning[order]), np.log(recruits[order])
    below = np.arange(1, len(order))
    log_slope = np.cumsum(log_recruits - log_spawning)[:-1] / below
    log_plateau = np.cumsum(log_recruits[::-1])[:-1][::-1] / below[::-1]
    log_hinges = np.clip(log_plateau - log_slope, log_spawning[:-1], log_spawning[1:])
    at_plateau = log_recruits - np.minimum(0.0, log_spawning - log_hinges[:, None])
    best = np.argmin(at_plateau.std(axis=1))
    return HockeyStick(
        float(np.exp(at_plateau[best].mean())),
        float(np.exp(log_hinges[best])),
        float(at_plateau[best].std()),
    )
