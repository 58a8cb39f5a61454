"""Inputs that only the sardine assessment reads."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from ..schema import Column, Input, Rule
from .common import SPECIES

if TYPE_CHECKING:
    import polars as pl

    from ...store.settings import Settings


def _more_infected_than_examined(_: Mapping[str, "pl.DataFrame"], __: "Settings") -> "pl.Expr":
    import polars as pl

    return pl.col("infected") > pl.col("examined")


INPUTS = (
    Input(
        "parasite_counts",
        "Fish from the November survey that were examined for the parasite, by length class.",
        (
            SPECIES,
            Column("area", "text", "West or south of Cape Agulhas.", choices=("west", "south")),
            Column("year", "integer", "Calendar year of the survey.", minimum=1900, maximum=2200),
            Column("length_cm", "number", "Lower edge of the class.", unit="cm", minimum=0),
            Column("examined", "integer", "Fish examined.", minimum=0),
            Column("infected", "integer", "Those found infected.", minimum=0),
        ),
        key=("species", "area", "year", "length_cm"),
        rules=(Rule("infected", "no more than the fish examined", _more_infected_than_examined),),
    ),
)
