"""Columns that many inputs share, and the table of species."""

from dataclasses import replace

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
PROPORTION = Column("proportion", "number", "Share of the fish, by number.", minimum=0, maximum=1)


def optional(column: Column) -> Column:
    """The same column, allowed to be blank or left out."""
    return replace(column, required=False, optional_in_file=True)


def _constant(
    name: str,
    description: str,
    limits: str,
    above: float | None = None,
    maximum: float | None = None,
) -> Column:
    column = Column(name, "number", description, above=above, maximum=maximum)
    return replace(optional(column), plausible=Plausible(limits, zero="doubtful"))


def _weight_curve(source: str, whose: str) -> tuple[Column, Column]:
    curve = f"of the {whose} weight curve"
    return (
        _constant(f"{source}_weight_a", f"a {curve}, g = a × cm^b.", "weight_a", above=0),
        _constant(f"{source}_weight_b", f"b {curve}.", "weight_b", above=1, maximum=5),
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
            *_weight_curve("catch", "catch's"),
            *_weight_curve("survey", "surveys'"),
            Column(
                "ts_per",
                "text",
                "Whether target strength is per kg or per fish.",
                required=False,
                optional_in_file=True,
                choices=("kg", "fish"),
            ),
            _constant(
                "ts_slope",
                "Slope of target strength (dB) on log10 of total length (cm).",
                "ts_slope",
            ),
            _constant(
                "ts_intercept", "Intercept of target strength, in dB.", "ts_intercept", maximum=0
            ),
            _constant(
                "total_length_ratio",
                "Total length over measured length.",
                "total_length_ratio",
                above=0,
            ),
        ),
        key=("species",),
    ),
)
