"""Inputs that only the advice reads."""

from ..schema import Column, Input, Plausible
from .common import SPECIES, YEAR

INPUTS = (
    Input(
        "tac_history",
        "Total allowable catches that were set in earlier years.",
        (
            SPECIES,
            YEAR,
            Column("season", "text", "Which TAC: directed (sardine), normal or additional."),
            Column(
                "tonnes", "number", "The TAC.", unit="t", minimum=0, plausible=Plausible("stock_t")
            ),
        ),
        key=("species", "year", "season"),
    ),
    Input(
        "regional_shares",
        "A region's share of the November biomass and of the year's catch.",
        (
            SPECIES,
            Column("region", "text", "Name of the region."),
            YEAR,
            Column("biomass_share", "number", "Share of survey biomass.", minimum=0, maximum=1),
            Column("catch_share", "number", "Share of the catch.", minimum=0, maximum=1),
        ),
        key=("species", "region", "year"),
    ),
)
