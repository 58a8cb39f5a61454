"""Moves a posterior into the `assessment` tables."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from ...store.errors import ModelError
from ...store.results import posterior as tables
from ...store.settings.sampling import SamplingSettings
from ...store.tables import Table
from ...store.trace import Trace
from ..assess import StoredFit
from .chain import Chain, Effort
from .summary import Findings, examine


def store_posterior(
    trace: Trace, fit: StoredFit, outcomes: Mapping[int, Chain | str], sampling: SamplingSettings
) -> None:
    """Examine the chains, and store them with what they show."""
    chains = [each for each in outcomes.values() if isinstance(each, Chain)]
    if not chains:
        raise ModelError(f"Every chain of {fit.name} failed. The first: {outcomes[1]}")
    store_examined(trace, fit, outcomes, examine(fit.problem, fit.mode.values, chains, sampling))


def store_examined(
    trace: Trace, fit: StoredFit, outcomes: Mapping[int, Chain | str], findings: Findings
) -> None:
    """Write every table of one posterior. `outcomes` has each chain, or why it failed."""
    chains = {number: each for number, each in outcomes.items() if isinstance(each, Chain)}
    values = {n: chain.values[:, fit.problem.parameters.free] for n, chain in chains.items()}
    series = {number: chain.series for number, chain in chains.items()}
    names = {"parameter": findings.parameters["parameter"]}
    labels = {name: findings.series[name] for name in ("area", "year", "quantity")}
    mark = {"converged": findings.verdict["converged"]}
    trace.write(tables.CONVERGENCE, fit.key, findings.verdict)
    trace.write_rows(tables.CHAIN, fit.key, (_chain_row(*each) for each in outcomes.items()))
    trace.write(tables.POSTERIOR_PARAMETER, fit.key, findings.parameters | mark)
    trace.write(tables.POSTERIOR_SERIES, fit.key, findings.series | mark)
    _write_draws(trace, tables.PARAMETER_DRAW, fit, names, values)
    _write_draws(trace, tables.SERIES_DRAW, fit, labels, series)


def _chain_row(number: int, outcome: Chain | str) -> dict[str, Any]:
    if isinstance(outcome, str):
        return {"chain": number, "failure": outcome, **dict.fromkeys(Effort._fields)}
    return {"chain": number, "failure": None, **outcome.effort._asdict()}


def _write_draws(
    trace: Trace,
    table: Table,
    fit: StoredFit,
    labels: Mapping[str, Any],
    chains: Mapping[int, np.ndarray],
) -> None:
    """A chain at a time to bound memory, and by quantity so that the labels compress."""
    trace.write(table, fit.key, {})
    for number, draws in chains.items():
        quantity, draw = np.divmod(np.arange(draws.size), len(draws))
        columns = {name: pl.Series(label).gather(quantity) for name, label in labels.items()}
        numbered = {"draw": draw + 1, "value": draws.T.ravel()}
        trace.write(table, {**fit.key, "chain": number}, columns | numbered)
