"""The advise stage: the rule's limits, and then those that rest on projections."""

from duckdb import DuckDBPyConnection as Connection

from ..etl.runner import SqlRunner
from ..model.omp.revision import revise_limits
from ..model.omp.stage import apply_rule
from ..model.projection.stage import choose_limits, project_stock
from ..store.errors import LimitsWithheld
from ..store.progress import warn
from ..store.settings import Settings
from ..store.tables import fetch_rows


def give_advice(
    con: Connection, runner: SqlRunner, settings: Settings, force: bool
) -> LimitsWithheld | None:
    """Store the advice. A refusal is returned, not raised, so that the other limits are kept."""
    apply_rule(con, settings)
    revise_limits(con, settings)
    withheld = None
    try:
        try:
            project_stock(con, settings, force)
        finally:
            runner.run_after_results()
        choose_limits(con, settings)
    except LimitsWithheld as refusal:
        withheld = refusal
    for row in fetch_rows(con, "SELECT message FROM advice.newer_data"):
        warn(row["message"])
    return withheld
