"""Columns that many inputs share, and the table of species."""

from ..schema import Column, Input, Plausible

SPECIES = Column("species", "text", "Species.", references="species.species")
YEAR = Column("year", "integer", "Year.", minimum=1900, maximum=2200)
MONTH = Column("month", "integer", "Calendar month.", minimum=1, maximum=12)
AREA = Column(
    "area",
    "text",
    "West of Cape Agulhas, south (everything east of it) or all.",
    choices=("west", "south", "all"),
)
MEASURED_LENGTH = Plausible("fish_length_cm", zero="impossible", of="count", is_class=True)


def _optional(
    name: str,
    description: str,
    limits: str,
    above: float | None = None,
    maximum: float | None = None,
) -> Column:
    return Column(
        name,
        "number",
        description,
        required=False,
        optional_in_file=True,
        above=above,
        maximum=maximum,
        plausible=Plausible(limits, zero="doubtful"),
    )


INPUTS = (
    Input(
        "species",
        "Length classes, weight curves and target strength of each species.",
        (
            Column("species", "text", "Species."),
            Column(
                "length_step_cm",
                "number",
                "Width of a length class.",
                unit="cm",
                above=0,
                plausible=Plausible("length_step_cm"),
            ),
            _optional(
                "catch_weight_a",
                "a of the catch's weight curve, g = a × cm^b.",
                "weight_a",
                above=0,
            ),
            _optional(
                "catch_weight_b", "b of the catch's weight curve.", "weight_b", above=1, maximum=5
            ),
            _optional(
                "survey_weight_a",
                "a of the surveys' weight curve, g = a × cm^b.",
                "weight_a",
                above=0,
            ),
            _optional(
                "survey_weight_b", "b of the surveys' weight curve.", "weight_b", above=1, maximum=5
            ),
            Column(
                "ts_per",
                "text",
                "Whether target strength is per kg or per fish.",
                required=False,
                optional_in_file=True,
                choices=("kg", "fish"),
            ),
            _optional(
                "ts_slope",
                "Slope of target strength (dB) on log10 of total length (cm).",
                "ts_slope",
            ),
            _optional(
                "ts_intercept", "Intercept of target strength, in dB.", "ts_intercept", maximum=0
            ),
            _optional(
                "total_length_ratio",
                "Total length over measured length.",
                "total_length_ratio",
                above=0,
            ),
        ),
        key=("species",),
    ),
)
