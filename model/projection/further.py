"""Keeps the projections of `[projection.stocks.NAME]` out of the tables that limits come from."""

import math
from collections.abc import Mapping
from typing import Any

from duckdb import DuckDBPyConnection as Connection

from ...store.progress import notice, warn
from ...store.results.stock_projection import TABLES, TWINS
from ...store.tables import Table, delete_rows, fetch_rows
from ...store.trace import Trace, forget

KIND = "projection"
FURTHER = "stocks."  # Starts the name of such a result.

_CEILING = """SELECT year, min(total_t) AS total_t
FROM stock_projection.component_ceiling JOIN stock_projection.projection USING (species)
WHERE species = ? AND model = 'baseline' AND sensitivity = 'baseline' AND total_t IS NOT NULL
GROUP BY year"""


def stored_names(con: Connection) -> list[str]:
    """The name of every projection that is stored."""
    return [row["name"] for row in fetch_rows(con, "FROM meta.result WHERE kind = ?", [KIND])]


class StockTrace(Trace):
    """Writes what is meant for an `advice` table to its twin, or nowhere if it has none."""

    def __init__(self, con: Connection, species: str) -> None:
        super().__init__(con, KIND, FURTHER + species)
        self._key = {"species": species}

    def write(self, table: Table | str, key: Mapping[str, Any], columns: Mapping[str, Any]) -> None:
        if twin := TWINS.get(table if isinstance(table, str) else table.name):
            own = {name: values for name, values in columns.items() if name not in self._key}
            super().write(twin, {**key, **self._key}, own)

    def clear(self) -> None:
        """Remove this stock's results."""
        for table in TABLES:
            delete_rows(self._con, table.name, self._key)
        forget(self._con, **self._identity)

    def tell(self) -> None:
        """Its notes and its ceiling."""
        (species,) = self._key.values()
        notes = "FROM stock_projection.projection_note WHERE species = ? ORDER BY position"
        for row in fetch_rows(self._con, notes, [species]):
            (warn if row["is_caution"] else notice)(f"{species}: {row['note']}")
        for row in fetch_rows(self._con, _CEILING, [species]):
            notice(
                f"{species}: the catch ceiling for {row['year']} is "
                f"{math.floor(row['total_t']):,} t. This is an illustration, and sets no limit."
            )
