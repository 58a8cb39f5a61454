"""A bootstrap over samples that keeps the allocation fixed.

Each replicate gives every sample an exponential weight (the Bayesian bootstrap). A sample keeps its
weight in every pool that it serves, and no pool is ever left empty. A pool of n samples then varies
by (n - 1) / (n + 1) of its true variance, which is put right. A pool of one would not vary at all,
so it varies by its sample's difference from its peers (the collapsed-strata estimator).
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, diags_array

_REPLICATES_AT_ONCE = 20


@dataclass(frozen=True)
class Design:
    """One species' samples and their allocation. A class is a frequency's length, in that order."""

    counts: csr_array
    """Fish measured [sample, length]."""
    mass_g: np.ndarray
    """[sample]"""
    peer_group: np.ndarray
    """Which samples are alike enough to compare [sample]."""
    members: csr_array
    """One where a pool holds a sample [pool, sample]."""
    landed_g: csr_array
    """Mass that a pool raises in a frequency [frequency, pool]."""


class Bootstrap:
    """The raised numbers of every class, and how they deviate from replicate to replicate."""

    def __init__(self, design: Design) -> None:
        self._design = design
        size = design.members.sum(axis=1)
        self._pooled_g = design.members @ design.mass_g
        self._inflation = np.sqrt((size + 1) / np.maximum(size - 1, 1)) * (size > 1)

        # A link is one sample serving one frequency.
        self.factors = design.landed_g @ diags_array(1 / self._pooled_g) @ design.members
        self.factors.sort_indices()
        frequency, self._sample = self.factors.nonzero()
        self._link_pools = design.landed_g[frequency].multiply(
            design.members.T.tocsr()[self._sample]
        )
        self._link_fish = _by_class(design.counts[self._sample], frequency, self.factors.shape[0])
        self.numbers = self._link_fish @ self.factors.data

        residuals, has_peers = _residuals(design)
        alone_g = self._link_pools @ (size == 1).astype(float)
        compared = diags_array(alone_g) @ residuals[self._sample]
        self._link_residuals = _by_class(compared, frequency, self.factors.shape[0])
        self.lone_numbers = self._link_fish @ (alone_g * (~has_peers / design.mass_g)[self._sample])

    def deviations(self, replicates: int, rng: np.random.Generator) -> Iterator[np.ndarray]:
        """Replicates less the estimate [class, replicate], a few replicates at a time."""
        design = self._design
        unweighted = self._link_pools @ (self._inflation / self._pooled_g)
        for done in range(0, replicates, _REPLICATES_AT_ONCE):
            shape = len(design.mass_g), min(_REPLICATES_AT_ONCE, replicates - done)
            weights = rng.exponential(size=shape)
            pooled_g = design.members @ (weights * design.mass_g[:, None])
            link_weights = weights[self._sample]
            factors = link_weights * (self._link_pools @ (self._inflation[:, None] / pooled_g))
            pooled = self._link_fish @ (factors - unweighted[:, None])
            yield pooled + self._link_residuals @ (link_weights - 1)


def _by_class(rows: csr_array, frequency: np.ndarray, frequencies: int) -> csr_array:
    """From [link, length] to [class, link]."""
    entries, (links, lengths) = rows.tocoo(), rows.shape
    classes = frequency[entries.row].astype(np.int64) * lengths + entries.col
    return csr_array((entries.data, (classes, entries.row)), shape=(frequencies * lengths, links))


def _residuals(design: Design) -> tuple[csr_array, np.ndarray]:
    """Each sample's fish per gram less its group's [sample, length], and whether it has peers."""
    samples = np.arange(len(design.mass_g))
    groups = csr_array((np.ones(len(samples)), (design.peer_group, samples)))
    size = groups.sum(axis=1)[design.peer_group]
    typical = diags_array(1 / (groups @ design.mass_g)) @ groups @ design.counts
    difference = diags_array(1 / design.mass_g) @ design.counts - typical.tocsr()[design.peer_group]
    inflation = np.sqrt(size / np.maximum(size - 1, 1)) * (size > 1)
    return (diags_array(inflation) @ difference).tocsr(), size > 1
