"""The largest catch, at a given split, that keeps the key diagnostic at its target.

The search needs the diagnostic of hundreds of catches that are never stored, also in workers that
have no database. sql/advice/projection_summary.sql gives it from the stored draws, whatever version
wrote them. A test holds the two together, for each statistic and its error.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from .draws import BATCHES, batch_of
from .kernel import Stock, project

TOLERANCE_KT = 1e-5
SLOPE_STEP = 0.05


class Solution(NamedTuple):
    status: str  # solved, undefined or not_limiting
    total: float = math.nan  # thousand tonnes
    standard_error: float = math.nan


@dataclass(frozen=True)
class Diagnostic:
    """A percentile of one statistic of one component, as a share of that with no catch."""

    stock: Stock  # of one year
    threshold: np.ndarray  # [simulation], effective spawning biomass in the risk year
    statistic: str
    percentile: float
    component: int = 0

    def _values(self, catches: np.ndarray) -> np.ndarray:
        spawning = project(self.stock, catches[None], threads=1).effective_spawning[0]
        start, following = spawning[:, :, self.component].T
        if self.statistic == "additive":
            return following - start
        if self.statistic == "multiplicative":
            return following / start - 1
        return following / self.threshold

    @cached_property
    def _unfished(self) -> np.ndarray:
        return self._values(np.zeros((self.stock.numbers.shape[1], 2)))

    def _ratio(self, fished: np.ndarray, unfished: np.ndarray) -> float:
        kept, whole = np.percentile([fished, unfished], self.percentile, axis=1)
        return float(kept / whole) if whole > 0 else math.nan

    def at(self, catches: np.ndarray) -> float:
        """For catches[component, fishery]. NaN if the unfished stock does not grow."""
        return self._ratio(self._values(catches), self._unfished)

    def decline_chance(self, catches: np.ndarray) -> float:
        """The share of simulations in which the component's spawning biomass falls."""
        return float(np.mean(replace(self, statistic="additive")._values(catches) < 0))

    def standard_error(self, catches: np.ndarray) -> float:
        """The Monte Carlo error, from the spread of the batches."""
        fished, batch = self._values(catches), batch_of(len(self._unfished))
        parts = [
            self._ratio(fished[batch == b], self._unfished[batch == b]) for b in range(BATCHES)
        ]
        spread = np.array(parts) - self._ratio(fished, self._unfished)
        return float(np.sqrt(np.mean(spread**2) / (BATCHES - 1)))

    def exhausting_total(self, split: np.ndarray) -> float:
        """A total at which every fishery of the split has all it can get, in every simulation."""
        after = self.stock.weight_coefficient[:, 0, :, None] * self.stock.unit_weight
        heaviest = np.maximum(after, self.stock.start_weight).max()
        numbers = self.stock.numbers.sum(axis=2) + self.stock.recruits[:, 0]
        return float(numbers.max() * heaviest / split[split > 0].min())


def largest_catch(diagnostic: Diagnostic, split: np.ndarray, target: float) -> Solution:
    """For shares split[component, fishery]. More catch never raises the diagnostic."""
    most = diagnostic.exhausting_total(split)
    exhausted = diagnostic.at(most * split)
    if math.isnan(exhausted):
        return Solution("undefined")
    if exhausted >= target:
        return Solution("not_limiting")
    root = brentq(lambda total: diagnostic.at(total * split) - target, 0, most, xtol=TOLERANCE_KT)
    total = max(root - 2 * TOLERANCE_KT, 0.0)  # The root may lie on either side of the target.
    slope = (diagnostic.at(root * (1 - SLOPE_STEP) * split) - target) / (root * SLOPE_STEP)
    return Solution("solved", total, diagnostic.standard_error(total * split) / slope)
