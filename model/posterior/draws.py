"""Hands a stored posterior to the stages that build on it. Needs no optional package."""

import numpy as np
from duckdb import DuckDBPyConnection as Connection

from ...store.errors import ModelError
from ...store.tables import fetch_rows
from ..assess import StoredFit


def load_draws(con: Connection, fit: StoredFit, force: bool = False) -> np.ndarray:
    """Whole parameter vectors [draw, parameter], chain after chain.

    A posterior that is missing or stale is refused, and so is one that did not converge, unless
    forced. The caller declares `trace.result("posterior", fit.name)`.
    """
    remedy = f"Run `agulhas sample --species {fit.species} --run {fit.run}`"
    found = fetch_rows(
        con,
        """SELECT converged, verdict, stale FROM assessment.convergence, meta.result
        WHERE run = $run AND species = $species
            AND kind = 'posterior' AND name = species || '/' || run""",
        fit.key,
    )
    if not found:
        raise ModelError(f"There is no posterior of {fit.name}. {remedy} first.")
    if found[0]["stale"]:
        raise ModelError(f"The posterior of {fit.name} is stale. {remedy} again.")
    if not (found[0]["converged"] or force):
        raise ModelError(
            f"The posterior of {fit.name} did not converge. {found[0]['verdict']} "
            "Pass --force to use it anyway."
        )
    drawn = con.execute(
        """SELECT value FROM assessment.parameter_draw
        JOIN assessment.parameter USING (run, species, parameter)
        WHERE run = $run AND species = $species ORDER BY chain, draw, position""",
        fit.key,
    ).fetchnumpy()["value"]
    free = fit.problem.parameters.free
    draws = np.tile(fit.mode.values, (len(drawn) // len(free), 1))
    draws[:, free] = np.reshape(drawn, (-1, len(free)))
    return draws
