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
from ..fitting.storage import join_columns
from .chain import Chain, Effort
from .summary import judge, summarise


def store_posterior(
    trace: Trace, fit: StoredFit, outcomes: Mapping[int, Chain | str], sampling: SamplingSettings
) -> None:
    """Write every table of one posterior. `outcomes` has each chain, or why it failed."""
    chains = {number: each for number, each in outcomes.items() if isinstance(each, Chain)}
    if not chains:
        raise ModelError(f"Every chain of {fit.name} failed. The first: {outcomes[1]}")
    parameters = fit.problem.parameters
    names = [parameters.names[index] for index in parameters.free]
    labels = join_columns(
        {"area": each.area, "year": each.years, "quantity": each.quantity}
        for each in fit.problem.series(fit.mode.values)
    )
    values = {number: chain.values[:, parameters.free] for number, chain in chains.items()}
    series = {number: chain.series for number, chain in chains.items()}
    of_values, of_series = (summarise(np.stack(list(each.values()))) for each in (values, series))
    rhat, ess = (np.append(of_values[name], of_series[name]) for name in ("rhat", "ess"))
    series_names = [f"{q}[{area},{year}]" for area, year, q in zip(*labels.values(), strict=True)]
    verdict = judge(names + series_names, rhat, ess, list(chains.values()), sampling)
    mark = {"converged": verdict["converged"]}
    trace.write(tables.CONVERGENCE, fit.key, verdict)
    trace.write_rows(tables.CHAIN, fit.key, (_chain_row(*each) for each in outcomes.items()))
    trace.write(tables.POSTERIOR_PARAMETER, fit.key, {"parameter": names} | of_values | mark)
    trace.write(tables.POSTERIOR_SERIES, fit.key, labels | of_series | mark)
    _write_draws(trace, tables.PARAMETER_DRAW, fit, {"parameter": names}, values)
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
