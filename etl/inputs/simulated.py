"""The known truth behind a simulated project."""

from ..schema import Column, Input
from .common import AREA, SPECIES, YEAR

INPUTS = (
    Input(
        "simulated_truth",
        "True values behind simulated records. No model reads them; fits are compared with them.",
        (
            SPECIES,
            AREA,
            YEAR,
            Column("quantity", "text", "A quantity of assessment.series, such as biomass_t."),
            Column("value", "number", "Its true value, in the unit that it names.", minimum=0),
        ),
        key=("species", "area", "year", "quantity"),
    ),
)
