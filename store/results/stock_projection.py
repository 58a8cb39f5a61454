"""Projections of `[projection.stocks.NAME]`: the main tables of `advice`, by species."""

from ..tables import Field, Table
from . import projection as advice

_SPECIES = Field("species", "VARCHAR", "The stock projected.")


def _twin(table: Table) -> Table:
    return Table(
        table.name.replace("advice.", "stock_projection."),
        f"As {table.name}, for each stock of [projection.stocks].",
        (_SPECIES, *(field for field in table.columns if field.name != _SPECIES.name)),
    )


TWINS = {
    table.name: _twin(table)
    for table in (
        advice.PROJECTION,
        advice.NOTE,
        advice.SCENARIO,
        advice.PATH,
        advice.SOLUTION,
        advice.COMPONENT_CEILING,
        advice.SURVEY,
    )
}
TABLES = tuple(TWINS.values())
