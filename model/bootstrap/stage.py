"""The bootstrap as a step of the build."""

from duckdb import DuckDBPyConnection as Connection

from ...store.progress import track
from ...store.results.bootstrap import TABLES
from ...store.settings import Settings
from ...store.trace import Trace, forget

_RESULT = ("bootstrap", "catch")
# A build skips the bootstrap while these stay the same. A test holds the list to the queries.
BOOTSTRAP_READS = (
    "catch.calendar",
    "catch.cell_sample",
    "catch.cutoff",
    "catch.incomplete_month",
    "catch.measurement",
    "catch.model_length",
    "catch.pool_cell",
    "catch.pool_share",
    "catch.pool_tonnes",
    "catch.raised_length",
    "catch.raising_factor",
    "catch.sample",
    "input.species",
    "setting.catch",
)


def bootstrap_catch(con: Connection, settings: Settings) -> None:
    """Store a sampling CV for the raised numbers at length and the juveniles and adults."""
    trace = Trace(con, *_RESULT)
    for table in TABLES:
        trace.write(table, {}, {})
    raised = con.execute("SELECT DISTINCT species FROM catch.raised_length ORDER BY 1").fetchall()
    replicates, seed = settings.catch.bootstrap_replicates, settings.catch.bootstrap_seed
    if not (raised and replicates):
        forget(con, *_RESULT)
        return

    from .summary import sampling_cvs  # SciPy is slow to import, and many builds raise nothing.

    trace.settings("catch")
    for (species,) in track(raised, "Bootstrapping the catch samples"):
        for table, columns in sampling_cvs(con, species, replicates, seed):
            trace.write(table, {"species": species}, columns)
    trace.record(seed)
