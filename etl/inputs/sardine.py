"""Inputs that only the sardine assessment reads."""

from dataclasses import replace

import polars as pl

from ..schema import Column, Input, Plausible, Rule
from .common import MEASURED_LENGTH, SPECIES, YEAR

_FISH = Plausible("fish_handled")
_TOO_MANY_INFECTED = pl.col("infected") > pl.col("examined")

INPUTS = (
    Input(
        "parasite_counts",
        "Fish from the November survey that were examined for the parasite, by length class.",
        (
            SPECIES,
            Column("area", "text", "West or south of Cape Agulhas.", choices=("west", "south")),
            replace(YEAR, description="Calendar year of the survey."),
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
        rules=(Rule("infected", "no more than the fish examined", lambda *_: _TOO_MANY_INFECTED),),
    ),
)
