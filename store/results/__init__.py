"""The tables that models write. Each module exports `TABLES`; they exist from the first build."""

from functools import cache

from ..discover import modules_of
from ..tables import Table


@cache
def result_tables() -> dict[str, Table]:
    """Every declared result table, by name."""
    return {
        table.name: table
        for module in modules_of(__name__)
        for table in getattr(module, "TABLES", ())
    }
