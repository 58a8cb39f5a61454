"""Inputs that only the sardine assessment reads."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from ..schema import Column, Input, Plausible, Rule
from .common import MEASURED_LENGTH, SPECIES

if TYPE_CHECKING:
    import polars as pl

    from ...store.settings import Settings

_FISH = Plausible("fish_handled")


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
            Column(
                "length_cm",
                "number",
                "Lower edge of the class.",
                unit="cm",
                minimum=0,
                plausible=replace(MEASURED_LENGTH, of="examined"),
            ),
            Column("examined", "integer", "Fish examined.", minimum=0, plausible=_FISH),
            Column("infected", "integer", "Those found infected.", minimum=0, plausible=_FISH),
        ),
        key=("species", "area", "year", "length_cm"),
        rules=(Rule("infected", "no more than the fish examined", _more_infected_than_examined),),
    ),
)
