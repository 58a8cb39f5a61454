"""Summaries of draws, and the verdict on whether the chains converged."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...store.errors import count_of
from ...store.settings.sampling import SamplingSettings
from ..fitting.mode import list_names
from ..fitting.parameters import Vector
from ..fitting.problem import Problem
from ..fitting.storage import Columns, join_columns
from .chain import Chain, import_extra


class Findings(NamedTuple):
    """What some chains show: columns of the two summary tables, and the row of the verdict."""

    parameters: Columns
    series: Columns
    verdict: dict[str, Any]


def examine(
    problem: Problem, mode: Vector, chains: Sequence[Chain], sampling: SamplingSettings
) -> Findings:
    """Summarise and judge chains of one length, over every parameter and derived quantity."""
    free = problem.parameters.free
    names = [problem.parameters.names[index] for index in free]
    labels = join_columns(
        {"area": each.area, "year": each.years, "quantity": each.quantity}
        for each in problem.series(mode)
    )
    of_values = summarise(np.stack([chain.values[:, free] for chain in chains]))
    of_series = summarise(np.stack([chain.series for chain in chains]))
    rhat, ess = (np.append(of_values[name], of_series[name]) for name in ("rhat", "ess"))
    series_names = [f"{q}[{area},{year}]" for area, year, q in zip(*labels.values(), strict=True)]
    verdict = judge(names + series_names, rhat, ess, chains, sampling)
    return Findings({"parameter": names} | of_values, labels | of_series, verdict)


def summarise(draws: np.ndarray) -> dict[str, Vector]:
    """Columns of the summary tables from draws [chain, draw, quantity].

    A quantity that no parameter moves, such as a recorded catch, has NaN for R-hat and ESS.
    """
    arviz, pooled = import_extra("arviz"), draws.reshape(-1, draws.shape[2])
    rhat, ess = np.full((2, draws.shape[2]), np.nan)
    for index in np.flatnonzero(np.ptp(pooled, axis=0) > 1e-9 * np.abs(pooled).max(axis=0)):
        with np.errstate(all="ignore"):
            ess[index] = arviz.ess(draws[:, :, index], method="bulk")
            if len(draws) > 1:
                rhat[index] = arviz.rhat(draws[:, :, index])
    lower, median, upper = np.quantile(pooled, [0.025, 0.5, 0.975], axis=0)
    return {
        "median": median,
        "mean": pooled.mean(axis=0),
        "sd": pooled.std(axis=0, ddof=1),
        "lower": lower,
        "upper": upper,
        # Chains that never move have no finite R-hat; their ESS gives them away.
        "rhat": np.where(np.isfinite(rhat), rhat, np.nan),
        "ess": ess,
    }


def judge(
    names: Sequence[str],
    rhat: Vector,
    ess: Vector,
    chains: Sequence[Chain],
    sampling: SamplingSettings,
) -> dict[str, Any]:
    """The row of `assessment.convergence`, from the chains that finished."""
    draws = sum(len(chain.values) for chain in chains)
    divergences = sum(chain.effort.divergences for chain in chains)
    transitions = draws * sampling.thin
    failed = sampling.chains - len(chains)
    max_rhat, min_ess = float(np.fmax.reduce(rhat)), float(np.fmin.reduce(ess))
    faults = []
    if failed:
        # The chains that fail may be just those that reach an awkward part of the posterior.
        faults.append(f"{failed} of {count_of(sampling.chains, 'chain')} failed.")
    if high := [i for i in np.argsort(-rhat) if rhat[i] > sampling.max_rhat]:
        listed = list_names(f"{names[i]} ({rhat[i]:.3f})" for i in high)
        faults.append(f"R-hat is above {sampling.max_rhat:g} for {listed}.")
    if low := [i for i in np.argsort(ess) if ess[i] < sampling.min_ess]:
        listed = list_names(f"{names[i]} ({ess[i]:.0f})" for i in low)
        faults.append(f"Bulk ESS is below {sampling.min_ess:g} for {listed}.")
    if high or low:
        faults.append(
            f"Raise sampling.thin or sampling.{'draws' if sampling.draws else 'max_draws'}."
        )
    if divergences >= sampling.max_divergent_share * transitions:
        faults.append(
            f"{divergences:,} of {transitions:,} transitions diverged. "
            "Raise sampling.target_acceptance."
        )
    sound = (
        f"Converged: R-hat at most {max_rhat:.3f}, bulk ESS at least {min_ess:,.0f} and "
        f"{count_of(divergences, 'divergence')} in {transitions:,} transitions."
    )
    return {
        "converged": not faults,
        "max_rhat": max_rhat,
        "min_ess": min_ess,
        "divergences": divergences,
        "transitions": transitions,
        "draws": draws,
        "chains": len(chains),
        "failed_chains": failed,
        "verdict": " ".join(faults) or sound,
    }
