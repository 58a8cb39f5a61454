"""When to judge the chains, and when to stop them."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...store.settings.sampling import SamplingSettings

# The worst of many R-hats rarely passes on fewer draws than this many times the ESS asked for,
# and a verdict on shorter chains is too easily met by luck.
FIRST_DRAWS_PER_ESS = 5
FEWEST_FIRST_DRAWS = 100
# From one verdict to the next the chains grow by a factor within these.
LEAST_GROWTH, MOST_GROWTH = 1.2, 1.5


def first_length(sampling: SamplingSettings) -> int:
    """The draws of each chain at the first verdict."""
    enough = math.ceil(FIRST_DRAWS_PER_ESS * sampling.min_ess / sampling.chains)
    return min(max(enough, FEWEST_FIRST_DRAWS), sampling.draws or sampling.max_draws)


def next_length(length: int, verdict: Mapping[str, Any], sampling: SamplingSettings) -> int:
    """The draws of each chain at the next verdict; `length` itself if they are to stop."""
    if sampling.draws:
        return sampling.draws
    # ESS grows in step with the draws, and R-hat's excess over 1 falls likewise.
    excess = (verdict["max_rhat"] - 1) / (sampling.max_rhat - 1)
    growth = np.fmax(excess, sampling.min_ess / verdict["min_ess"])
    if verdict["failed_chains"] or not growth > 1:
        return length
    return min(math.ceil(length * np.clip(growth, LEAST_GROWTH, MOST_GROWTH)), sampling.max_draws)
