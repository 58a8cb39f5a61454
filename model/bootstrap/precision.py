"""How precisely each quarter's proportions at length are known.

Variances are of square-root proportions, summed over the classes, as the assessment fits them. A
bootstrap cannot see the error of a sample that stands alone, nor that of one borrowed from another
quarter, so both are filled in from what the species' other quarters show.
"""

from typing import Any

import numpy as np
from scipy.sparse import diags_array

from .resample import Bootstrap, Design
from .tables import Quarters

FEWEST_TO_COMPARE = 2  # Effective samples, for a quarter to show how samples differ.
MOSTLY_OWN = 0.5  # A quarter that borrows less than this share shows how quarters differ.


class LengthPrecision:
    """Gathers one species' replicates."""

    def __init__(self, design: Design, bootstrap: Bootstrap, quarters: Quarters) -> None:
        self._design, self._bootstrap, self._quarters = design, bootstrap, quarters
        self._numbers = self._by_quarter(bootstrap.numbers[:, None])
        self._roots = _root_proportions(self._numbers)
        self._squares = np.zeros(len(quarters.time))

    def _by_quarter(self, by_class: np.ndarray) -> np.ndarray:
        """From [class, replicate] to [quarter, length, replicate]."""
        quarters, replicates = self._quarters, by_class.shape[1]
        by_frequency = by_class.reshape(quarters.frequencies.shape[1], -1)
        summed = quarters.frequencies @ by_frequency
        if quarters.large_of.nnz:
            summed += (quarters.large_of @ by_frequency) * quarters.is_large.repeat(replicates)
        return summed.reshape(len(quarters.time), len(quarters.is_large), replicates)

    def add(self, deviations: np.ndarray) -> None:
        """Some replicates less the estimate, [class, replicate]."""
        roots = _root_proportions(np.maximum(self._numbers + self._by_quarter(deviations), 0))
        self._squares += ((roots - self._roots) ** 2).sum(axis=(1, 2))

    def columns(self, replicates: int) -> dict[str, Any]:
        """Those of `catch.length_precision`."""
        quarters, fish = self._quarters, self._design.counts.sum(axis=1)
        if not len(quarters.time):
            return {}
        factors, large = self._bootstrap.factors, self._design.counts @ (1.0 * quarters.is_large)
        raised = quarters.frequencies @ factors @ diags_array(fish)
        if quarters.large_of.nnz:
            raised += quarters.large_of @ factors @ diags_array(large)
        raised = raised.tocoo()
        shares = raised.data / np.bincount(raised.row, raised.data)[raised.row]
        is_borrowed = quarters.sample_time[raised.col] != quarters.time[raised.row]
        effective = 1 / np.bincount(raised.row, shares**2)
        borrowed = np.minimum(np.bincount(raised.row, shares * is_borrowed), 1)
        found = self._squares / replicates
        # One sample varies at least as a random draw of its fish does.
        drawn = np.median(np.diff(self._design.counts.indptr) / (4 * fish))
        per_sample = max(_median((found * effective)[effective >= FEWEST_TO_COMPARE]), drawn)
        per_quarter = max(self._change_between_quarters(borrowed < MOSTLY_OWN), per_sample)
        return {
            "area": quarters.area.tolist(),
            "year": quarters.time // 4,
            "quarter": quarters.time % 4 + 1,
            "samples": np.bincount(raised.row),
            "effective_samples": effective,
            "borrowed_share": borrowed,
            "bootstrap_variance": found,
            "variance": np.maximum(found, per_sample / effective) + borrowed**2 * per_quarter,
        }

    def _change_between_quarters(self, is_own: np.ndarray) -> float:
        area, time = self._quarters.area, self._quarters.time
        follows = (area[1:] == area[:-1]) & (np.diff(time) == 1) & is_own[1:] & is_own[:-1]
        return _median((np.diff(self._roots, axis=0) ** 2).sum(axis=(1, 2))[follows])


def _root_proportions(numbers: np.ndarray) -> np.ndarray:
    return np.sqrt(numbers / np.maximum(numbers.sum(axis=1, keepdims=True), 1e-300))


def _median(values: np.ndarray) -> float:
    return float(np.median(values)) if len(values) else 0.0
