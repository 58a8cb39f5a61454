"""New observations drawn about the model's predictions."""

from collections.abc import Sequence
from copy import deepcopy

import numpy as np

from ...store.settings.sardine import RECRUIT_INDEX
from .data import SardineData
from .kernels.common import Array
from .kernels.likelihood import Compositions
from .kernels.objective import Model
from .samples import PIN, IndexEntry, index_unit, survey_samples, weight_cells


def redraw(
    data: SardineData, entries: Sequence[IndexEntry], work: Model, generator: np.random.Generator
) -> SardineData:
    """A copy of the data with every fitted observation redrawn; catches and weight scaling stay."""
    drawn = deepcopy(data)
    logs = generator.normal(work.indices.log_predicted, np.sqrt(work.indices.variance))
    for entry, value in zip(entries, np.exp(logs), strict=True):
        year = entry.year - data.first_year
        if entry.name == RECRUIT_INDEX:
            drawn.recruits_billion[entry.component, year] = value
        elif entry.name != PIN:
            drawn.surveys[entry.name].biomass_t[entry.component, year + 1] = value * index_unit(
                entry
            )
    counts = _multinomial(work.survey_lengths, generator)
    for (name, component, november), row in zip(survey_samples(data), counts, strict=True):
        lengths = drawn.surveys[name].lengths
        lengths[component, november] = row[: lengths.shape[-1]]
    for observed, samples in (
        (drawn.catch_lengths, work.catch_lengths),
        (drawn.survey_ages, work.survey_ages),
        (drawn.catch_ages, work.catch_ages),
    ):
        observed[observed.any(axis=-1)] = _multinomial(samples, generator)[:, : observed.shape[-1]]
    examined, share = work.prevalence.examined.astype(int), work.prevalence.predicted.clip(0, 1)
    drawn.infected[data.examined > 0] = generator.binomial(examined, share)
    logs = generator.normal(work.weights.log_predicted, np.sqrt(work.weights.variance))
    for (name, *cell), weight_g in zip(weight_cells(data), np.exp(logs), strict=True):
        drawn.surveys[name].weight_at_age_g[tuple(cell)] = weight_g
    return drawn


def _multinomial(samples: Compositions, generator: np.random.Generator) -> Array:
    """Counts from samples of 1 / (4σ²) fish, whose square-root proportions have an SD near σ."""
    sizes = np.ceil(0.25 * samples.precision / samples.variance[samples.place[:, 0]]).astype(
        np.int64
    )
    shares = samples.predicted.clip(0)
    # The generator gives any rounding error to the last class, so that must be a real one.
    last = np.flatnonzero(samples.fitted)[-1] + 1
    counts = np.zeros(shares.shape)
    counts[:, :last] = generator.multinomial(sizes, shares[:, :last] / shares.sum(axis=1)[:, None])
    return counts
