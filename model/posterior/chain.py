"""Runs one Markov chain with nutpie. This is what a worker does."""

import time
import warnings
from importlib import import_module
from importlib.util import find_spec
from itertools import count
from types import ModuleType
from typing import NamedTuple

import numpy as np

from ...store.errors import AgulhasError
from ...store.settings.sampling import SamplingSettings
from ..fitting.parameters import Vector
from ..fitting.uncertainty import stack
from ..jobs.job import progress_reporter
from .target import Target


class Chain(NamedTuple):
    """A finished chain, after its warm-up."""

    values: np.ndarray  # [draw, parameter], fixed parameters included
    series: np.ndarray  # [draw, element of the problem's series laid end to end]
    divergences: int
    step_size: float
    evaluations: int
    seconds: float


def require_extra() -> None:
    """Say how to get the sampler if it is missing, without the seconds that importing it takes."""
    if find_spec("nutpie") is None:
        raise AgulhasError('Sampling needs nutpie: run pip install "agulhas[posterior]".')


def import_extra(name: str) -> ModuleType:
    """Import nutpie, or the ArviZ that comes with it, without ArviZ's notice of its next API."""
    require_extra()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        return import_module(name)


def run_chain(target: Target, sampling: SamplingSettings, number: int) -> Chain:
    """Chain `number`, which depends only on its arguments."""
    nutpie, started, size = import_extra("nutpie"), time.process_time(), len(target.centre)
    seed = int(np.random.SeedSequence([sampling.seed, number]).generate_state(1)[0])

    def log_density(position: Vector) -> tuple[float, Vector]:
        with np.errstate(all="ignore"):
            level, gradient = target.log_density(position)
        # nutpie takes a density that is not finite as a divergence.
        return level if np.isfinite(gradient.sum()) else -np.inf, gradient

    report, transitions = progress_reporter(), count(1)

    def record(position: Vector) -> dict[str, Vector]:
        report(next(transitions) / (sampling.warmup + sampling.draws))
        return {"point": target.point(position)}

    model = nutpie.compiled_pyfunc.from_pyfunc(
        size,
        make_logp_fn=lambda: log_density,
        make_expand_fn=lambda *_: record,
        expanded_dtypes=[np.dtype(float)],
        expanded_shapes=[(size,)],
        expanded_names=["point"],
        make_initial_point_fn=lambda seed: np.random.default_rng(seed).standard_normal(size),
    )
    trace = nutpie.sample(
        model,
        chains=1,
        cores=1,
        draws=sampling.draws,
        tune=sampling.warmup,
        seed=seed,
        target_accept=sampling.target_acceptance,
        maxdepth=sampling.max_tree_depth,
        progress_bar=False,
        blocking=False,  # Blocking would answer Ctrl-C with half a chain, as if it were whole.
    ).wait()
    statistics, problem = trace.sample_stats, target.unbounded.problem
    values = np.array([target.unbounded.values(p) for p in trace.posterior["point"].values[0]])
    return Chain(
        values=values,
        series=np.array([stack(problem.series(draw)) for draw in values]),
        divergences=int(statistics["diverging"].sum()),
        step_size=float(statistics["step_size"].mean()),
        evaluations=int(statistics["n_steps"].sum() + trace.warmup_sample_stats["n_steps"].sum()),
        seconds=time.process_time() - started,
    )
