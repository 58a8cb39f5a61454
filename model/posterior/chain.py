"""Runs one Markov chain with nutpie. This is what a worker does."""

import math
import time
import warnings
from importlib import import_module
from importlib.util import find_spec
from itertools import count
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from ...store.errors import AgulhasError
from ...store.settings.sampling import SamplingSettings
from ..fitting.parameters import Vector
from ..fitting.uncertainty import stack
from ..jobs.job import progress_reporter
from .target import Target

# A trajectory of over 2 to this power steps lasts half a period, and not a whole one.
DEEPEST_WHOLE_PERIOD = 7
# Transitions discarded when a chain carries on from its last point: none.
SETTLING = 0


class Leg(NamedTuple):
    """One stretch of one chain. With the settings, it decides every draw."""

    target: Target
    chain: int
    stage: int = 0  # How many legs came before it.
    start: Vector | None = None  # An unbounded point; None scatters the chains.
    step_size: float | None = None  # None has nutpie tune it, and the metric's diagonal.


class Effort(NamedTuple):
    """How a leg went. Divergences and the step size are from after its warm-up."""

    divergences: int
    step_size: float
    evaluations: int
    seconds: float


class Pilot(NamedTuple):
    """Unbounded points [draw, coordinate], and the objective's gradient at each."""

    points: np.ndarray
    gradients: np.ndarray
    effort: Effort


class Chain(NamedTuple):
    """A chain's draws so far, or those of one leg."""

    values: np.ndarray  # [draw, parameter], fixed parameters included
    series: np.ndarray  # [draw, element of the problem's series laid end to end]
    effort: Effort
    end: Vector | None = None  # The unbounded point from which it would carry on.

    def followed_by(self, leg: "Chain") -> "Chain":
        """The chain with its next leg's draws."""
        lengths, efforts = (len(self.values), len(leg.values)), (self.effort, leg.effort)
        effort = Effort(
            divergences=sum(each.divergences for each in efforts),
            step_size=float(np.average([each.step_size for each in efforts], weights=lengths)),
            evaluations=sum(each.evaluations for each in efforts),
            seconds=sum(each.seconds for each in efforts),
        )
        values, series = np.vstack([self.values, leg.values]), np.vstack([self.series, leg.series])
        return Chain(values, series, effort, leg.end)


def require_extra() -> None:
    """Say how to get the sampler if it is missing, without the seconds that importing it takes."""
    if find_spec("nutpie") is None:
        raise AgulhasError("Sampling needs nutpie: run pip install nutpie.")


def import_extra(name: str) -> ModuleType:
    """Import nutpie, or the ArviZ that comes with it, without ArviZ's notice of its next API."""
    require_extra()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        return import_module(name)


def run_pilot(leg: Leg, sampling: SamplingSettings) -> Pilot:
    """A short run that shows how to tune the chains."""
    points, effort = _nuts(leg, sampling, sampling.pilot_draws)
    gradients = np.array([leg.target.unbounded.objective(point)[1] for point in points])
    return Pilot(points, gradients, effort)


def run_chain(leg: Leg, sampling: SamplingSettings) -> Chain:
    """The draws to keep, with the derived series of each."""
    points, effort = _nuts(leg, sampling, (sampling.draws or sampling.max_draws) * sampling.thin)
    unbounded = leg.target.unbounded
    values = np.array(
        [unbounded.values(point) for point in points[sampling.thin - 1 :: sampling.thin]]
    )
    series = np.array([stack(unbounded.problem.series(draw)) for draw in values])
    return Chain(values, series, effort, points[-1].copy())


def _nuts(leg: Leg, sampling: SamplingSettings, transitions: int) -> tuple[np.ndarray, Effort]:
    """Unbounded points [transition, coordinate] after the warm-up."""
    nutpie, started = import_extra("nutpie"), time.process_time()
    seed = np.random.SeedSequence([sampling.seed, leg.chain, leg.stage]).generate_state(1)
    tuning = _tuning(leg, sampling)
    trace = nutpie.sample(
        _model(nutpie, leg, tuning["tune"] + transitions),
        chains=1,
        cores=1,
        draws=transitions,
        seed=int(seed[0]),
        progress_bar=False,
        blocking=False,  # Blocking would answer Ctrl-C with half a chain, as if it were whole.
        **tuning,
    ).wait()
    statistics = trace.sample_stats
    return trace.posterior["point"].values[0], Effort(
        divergences=int(statistics["diverging"].sum()),
        step_size=float(statistics["step_size"].mean()),
        evaluations=int(statistics["n_steps"].sum() + trace.warmup_sample_stats["n_steps"].sum()),
        seconds=time.process_time() - started,
    )


def _tuning(leg: Leg, sampling: SamplingSettings) -> dict[str, Any]:
    if leg.step_size is None:
        return {
            "tune": sampling.warmup,
            "target_accept": sampling.target_acceptance,
            "maxdepth": sampling.max_tree_depth,
        }
    # The many normal directions turn back after half a period, and would end a trajectory before
    # the few curved ones had moved. A whole period gives those more for the same gradients.
    depth = max(math.ceil(math.log2(2 * math.pi / leg.step_size)), 1)
    depth = min(depth - (depth > DEEPEST_WHOLE_PERIOD), sampling.max_tree_depth)
    return {
        "tune": 1,  # nutpie insists on one transition, which is too few to alter the metric.
        "step_size_adapt_method": repr(leg.step_size),
        "mindepth": depth,
        "maxdepth": depth,  # A further doubling would turn back, and be thrown away.
    }


def _model(nutpie: ModuleType, leg: Leg, transitions: int) -> Any:
    target, size = leg.target, len(leg.target.centre)
    report, done = progress_reporter(), count(1)
    given = None if leg.start is None else target.position(leg.start)
    sets_metric = given is not None

    def start(seed: int) -> Vector:
        return np.random.default_rng(seed).standard_normal(size) if given is None else given

    def log_density(position: Vector) -> tuple[float, Vector]:
        # nutpie takes no metric, but makes one from 1 / |gradient| at its first call, and ones
        # give the identity. It asks for the gradient there again before it moves.
        nonlocal sets_metric
        if sets_metric:
            sets_metric = False
            return target.log_density(position)[0], np.ones(size)
        return target.log_density(position)

    def record(position: Vector) -> dict[str, Vector]:
        report(next(done) / transitions)
        return {"point": target.point(position)}

    return nutpie.compiled_pyfunc.from_pyfunc(
        size,
        make_logp_fn=lambda: log_density,
        make_expand_fn=lambda *_: record,
        expanded_dtypes=[np.dtype(float)],
        expanded_shapes=[(size,)],
        expanded_names=["point"],
        make_initial_point_fn=start,
    )
