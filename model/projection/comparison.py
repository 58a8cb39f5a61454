"""The baseline's answer from the posterior, to set beside that from the profile.

The profile scales every age alike, so it leaves out the doubt about age structure on which next
year's growth depends, and can make a decline look impossible.
"""

from duckdb import DuckDBPyConnection as Connection

from ...store.results import projection as tables
from ...store.settings.projection import Scenario
from ...store.tables import fetch_rows
from ...store.trace import Trace
from ..posterior.draws import load_draws
from . import starts, storage
from .cases import build_cases
from .catches import splits_to_solve
from .footing import Footing

_POSTERIOR = """SELECT converged FROM assessment.convergence, meta.result
    WHERE run = $run AND species = $species
        AND kind = 'posterior' AND name = species || '/' || run AND NOT stale"""


def store_comparison(con: Connection, footing: Footing) -> None:
    """Replace it. It is no part of the projection's trace, so a new posterior stales nothing."""
    asked, run = footing.asked, footing.baseline
    rows = []
    if asked.start != "posterior" and (found := fetch_rows(con, _POSTERIOR, run.fit.key)):
        posterior = load_draws(con, run.fit, force=True)
        start = run.carried(starts.from_posterior(run.fit, posterior, footing.draws))
        case = next(build_cases(asked, {asked.run: start}, footing.draws, footing.risk_year, []))
        name, split = next(iter(splits_to_solve(asked, footing.recent).items()))
        scenario = asked.scenarios.get(asked.choice.scenario if asked.choice else "", Scenario())
        rows = [found[0] | storage.outlook(case, name, split, scenario)]
    Trace(con, "projection", run.fit.species).write_rows(tables.POSTERIOR, {}, rows)
