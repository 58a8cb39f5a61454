"""Pilot runs, pooled over the chains, that choose one metric and one step size for them all.

A chain that tunes its own step sees too few divergences to learn from, so some chains end up with
steps several times too long. Pooling, and shrinking the step until divergences are rare, lets the
same settings serve a round posterior and one that leans on the limits set by the catch.
"""

import numpy as np

from ...store.errors import ModelError
from ...store.progress import notice
from ...store.settings.sampling import SamplingSettings
from ..jobs.job import Job
from ..jobs.pool import Pool
from .chain import Leg, Pilot, run_pilot
from .target import Target

# Pilots aim this far under the share of divergences allowed, since they are short.
SAFETY = 0.4


def tune(pool: Pool, target: Target, sampling: SamplingSettings) -> list[Leg]:
    """The final leg of each chain, which starts where its pilots ended."""
    legs = [Leg(target, chain) for chain in range(1, sampling.chains + 1)]
    history: list[Pilot] = []
    for stage in range(1, sampling.max_pilots + 1):
        pilots = _run_pilots(pool, legs, sampling)
        history += pilots.values()
        points = np.concatenate([pilot.points for pilot in history])
        target = target.refined(points, np.concatenate([pilot.gradients for pilot in history]))
        efforts = [pilot.effort for pilot in pilots.values()]
        step = legs[0].step_size or float(np.median([effort.step_size for effort in efforts]))
        divergent = float(np.mean([each.divergences for each in efforts])) / sampling.pilot_draws
        notice(f"Pilot {stage}: with steps of {step:.3f}, {divergent:.1%} of transitions diverged.")
        settled = divergent < SAFETY * sampling.max_divergent_share
        if not settled:
            step = shortened(step, divergent, sampling)
        starts = {chain: pilot.points[-1] for chain, pilot in pilots.items()}
        legs = [
            Leg(target, leg.chain, stage, starts.get(leg.chain, points[-1]), step) for leg in legs
        ]
        # The first pilot had another metric, so its step has yet to be tried.
        if settled and stage > 1:
            break
    return legs


def shortened(step: float, divergent: float, sampling: SamplingSettings) -> float:
    """The step to try after one with which too large a share of transitions diverged."""
    return step * (0.5 if divergent > 5 * sampling.max_divergent_share else 0.7)


def _run_pilots(pool: Pool, legs: list[Leg], sampling: SamplingSettings) -> dict[int, Pilot]:
    """The pilots that finished, by chain. The other chains carry on from one of these."""
    jobs = [Job(run_pilot, (leg, sampling)) for leg in legs]
    outcomes = pool.run(jobs, f"Pilot {legs[0].stage + 1}")
    if all(outcome.failure for outcome in outcomes):
        raise ModelError(f"Every pilot chain failed. The first: {outcomes[0].failure}")
    pairs = zip(legs, outcomes, strict=True)
    return {leg.chain: outcome.value for leg, outcome in pairs if not outcome.failure}
