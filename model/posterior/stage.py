"""The `sample` stage: draws the posterior of stored fits, one job for each chain."""

from duckdb import DuckDBPyConnection as Connection

from ...store.progress import notice, warn
from ...store.settings import Settings
from ...store.settings.sampling import SamplingSettings
from ...store.tables import Row, fetch_rows
from ...store.trace import Trace
from ..assess import StoredFit, fitted_runs, load_fit
from ..blas import one_blas_thread
from ..jobs.job import Job
from ..jobs.pool import Pool
from .chain import Chain, run_chain
from .storage import store_posterior
from .target import Target
from .tuning import tune


@one_blas_thread()
def sample_runs(
    con: Connection,
    settings: Settings,
    pool: Pool,
    run: str,
    species: str | None = None,
    force: bool = False,
) -> None:
    """Sample a run of each species that has it. `force` accepts a fit that did not converge."""
    chosen = fitted_runs(con, settings, species, run)
    for fit in [load_fit(con, settings, *pair, force=force) for pair in chosen]:
        trace = Trace(con, "posterior", fit.name)
        trace.result("fit", fit.name)
        trace.settings("sampling")
        if not trace.is_stored() or _convergence(con, fit)["failed_chains"]:
            store_posterior(trace, fit, _chains(pool, fit, settings.sampling), settings.sampling)
            trace.record(settings.sampling.seed)
        stored = _convergence(con, fit)
        if stored["converged"]:
            notice(f"{fit.name}: {stored['verdict']}")
        else:
            warn(f"The posterior of {fit.name} did not converge. {stored['verdict']}")


def _chains(pool: Pool, fit: StoredFit, sampling: SamplingSettings) -> dict[int, Chain | str]:
    notice(f"Sampling {fit.name}: {sampling.chains} chains of {sampling.draws:,} draws.")
    legs = tune(pool, Target.at_mode(fit.problem, fit.mode.values), sampling)
    jobs = [Job(run_chain, (leg, sampling)) for leg in legs]
    outcomes = dict(enumerate(pool.run(jobs, f"Chains of {fit.name}"), start=1))
    for number, outcome in outcomes.items():
        if outcome.failure:
            warn(f"Chain {number} of {fit.name} failed: {outcome.failure}")
    return {number: outcome.failure or outcome.value for number, outcome in outcomes.items()}


def _convergence(con: Connection, fit: StoredFit) -> Row:
    query = "FROM assessment.convergence WHERE run = $run AND species = $species"
    return fetch_rows(con, query, fit.key)[0]
