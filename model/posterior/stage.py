"""The `sample` stage: draws the posterior of stored fits, one job for each leg of each chain."""

from duckdb import DuckDBPyConnection as Connection

from ...store.errors import ModelError
from ...store.progress import notice, warn
from ...store.settings import Settings
from ...store.settings.sampling import SamplingSettings
from ...store.tables import Row, fetch_rows
from ...store.trace import Trace
from ..assess import StoredFit, fitted_runs, load_fit
from ..blas import one_blas_thread
from ..jobs.job import Job
from ..jobs.pool import Pool
from .chain import Chain, Leg, run_chain
from .stopping import first_length, next_length
from .storage import store_examined
from .summary import Findings, examine
from .target import Target
from .tuning import shortened, tune

# By its number, each chain or why it failed.
Outcomes = dict[int, Chain | str]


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
            store_examined(trace, fit, *_draw(pool, fit, settings.sampling))
            trace.record(settings.sampling.seed)
        stored = _convergence(con, fit)
        if stored["converged"]:
            notice(f"{fit.name}: {stored['verdict']}")
        else:
            warn(f"The posterior of {fit.name} did not converge. {stored['verdict']}")


def _draw(pool: Pool, fit: StoredFit, sampling: SamplingSettings) -> tuple[Outcomes, Findings]:
    """Lengthen all the chains together, so that where they stop depends on their draws alone."""
    until = f"of {sampling.draws:,} draws" if sampling.draws else "until they converge"
    notice(f"Sampling {fit.name}: {sampling.chains} chains {until}.")
    legs = tune(pool, Target.at_mode(fit.problem, fit.mode.values), sampling)
    outcomes: Outcomes = {}
    kept, wanted, tries = 0, first_length(sampling), legs[0].stage
    while True:
        leg_sampling = sampling.model_copy(update={"draws": wanted - kept})
        legs = _run_legs(pool, fit, legs, leg_sampling, outcomes)
        chains = [each for each in outcomes.values() if isinstance(each, Chain)]
        findings = examine(fit.problem, fit.mode.values, chains, sampling)
        found = findings.verdict
        divergent = found["divergences"] / found["transitions"]
        is_whole = not found["failed_chains"]
        if divergent >= sampling.max_divergent_share and tries < sampling.max_pilots and is_whole:
            # More draws would not mend that, so these count as one more pilot.
            step = shortened(legs[0].step_size or 0, divergent, sampling)
            notice(f"{divergent:.1%} of transitions diverged. Again, with steps of {step:.3f}.")
            legs, outcomes = [leg._replace(step_size=step) for leg in legs], {}
            kept, wanted, tries = 0, first_length(sampling), tries + 1
            continue
        kept, wanted = wanted, next_length(wanted, found, sampling)
        if wanted == kept:
            return outcomes, findings
        notice(
            f"After {kept:,} draws a chain, R-hat is at most {found['max_rhat']:.4f} and bulk ESS "
            f"at least {found['min_ess']:,.0f}. Going on to {wanted:,}."
        )


def _run_legs(
    pool: Pool, fit: StoredFit, legs: list[Leg], sampling: SamplingSettings, outcomes: Outcomes
) -> list[Leg]:
    """Add each leg to its chain in `outcomes`. Returns the next legs of those that finished."""
    jobs, following = [Job(run_chain, (leg, sampling)) for leg in legs], []
    for leg, (drawn, failure) in zip(legs, pool.run(jobs, f"Chains of {fit.name}"), strict=True):
        if failure:
            warn(f"Chain {leg.chain} of {fit.name} failed: {failure}")
            outcomes[leg.chain] = failure
        else:
            before = outcomes.get(leg.chain)
            outcomes[leg.chain] = before.followed_by(drawn) if isinstance(before, Chain) else drawn
            following.append(leg._replace(stage=leg.stage + 1, start=drawn.end))
    if not following:
        raise ModelError(f"Every chain of {fit.name} failed. The first: {outcomes[1]}")
    return following


def _convergence(con: Connection, fit: StoredFit) -> Row:
    query = "FROM assessment.convergence WHERE run = $run AND species = $species"
    return fetch_rows(con, query, fit.key)[0]
