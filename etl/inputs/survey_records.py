"""Raw survey records: strata, acoustic intervals, trawl lengths and otoliths."""

from dataclasses import replace

import polars as pl

from ..schema import Column, Input, Rule
from . import rules
from .common import AREA, SPECIES, YEAR
from .survey_series import AGE, LENGTH, QUARTER, optional

_SURVEY = Column(
    "survey",
    "text",
    "The biomass survey (november) or the recruit survey.",
    choices=("november", "recruit"),
)
_STRATUM = Column("stratum", "text", "Stratum.")
_TRAWL = Column("trawl", "text", "Trawl whose fish stand for the echoes.")

_NASC, _DENSITY, _MASS = pl.col("nasc"), pl.col("density_g_m2"), pl.col("sample_mass_g")
_HAS_SPECIES = pl.col("species").is_not_null()
_INTERVAL = ("survey", "year", "stratum", "transect", "interval_no")
_HAUL = ("survey", "year", "trawl", "species")

_INTERVAL_RULES = (
    Rule(
        "nasc",
        "a value in one of nasc and density_g_m2 (0 where there were no fish)",
        lambda *_: _HAS_SPECIES & _NASC.is_null() & _DENSITY.is_null(),
    ),
    Rule(
        "density_g_m2",
        "a blank, since the row gives nasc",
        lambda *_: _NASC.is_not_null() & _DENSITY.is_not_null(),
    ),
    Rule(
        "species",
        "a species, since the interval holds fish",
        lambda *_: ~_HAS_SPECIES & (pl.coalesce(_NASC, _DENSITY) > 0),
    ),
)

INPUTS = (
    Input(
        "strata",
        "The strata of each acoustic survey. In a recruit survey, west ends at Cape Infanta.",
        (
            _SURVEY,
            YEAR,
            _STRATUM,
            AREA,
            Column("area_nmi2", "number", "Surface of the stratum.", unit="nmi²", above=0),
        ),
        key=("survey", "year", "stratum"),
    ),
    Input(
        "acoustic_intervals",
        "Backscatter or density by interval and species. An interval with no row for a species "
        "holds none of it; an empty interval needs one row, whose species may be blank.",
        (
            _SURVEY,
            YEAR,
            _STRATUM,
            Column("transect", "text", "Transect."),
            Column("interval_no", "integer", "Number of the interval, unique in its transect."),
            Column("distance_nmi", "number", "Length of the interval.", unit="nmi", above=0),
            replace(SPECIES, required=False),
            replace(_TRAWL, required=False),
            optional(
                Column(
                    "nasc",
                    "number",
                    "Nautical area scattering coefficient.",
                    unit="m²/nmi²",
                    minimum=0,
                )
            ),
            optional(
                Column(
                    "density_g_m2", "number", "Density, in place of nasc.", unit="g/m²", minimum=0
                )
            ),
        ),
        key=(*_INTERVAL, "species"),
        rules=_INTERVAL_RULES,
    ),
    Input(
        "trawl_lengths",
        "Fish measured from each survey trawl.",
        (
            _SURVEY,
            YEAR,
            _TRAWL,
            SPECIES,
            LENGTH,
            Column("count", "number", "Fish in the class; may be fractional.", minimum=0),
            optional(
                Column(
                    "sample_mass_g",
                    "number",
                    "Mass of all the measured fish of this trawl and species, repeated on each "
                    "row. A blank is taken from the survey weight curve.",
                    unit="g",
                    above=0,
                )
            ),
        ),
        key=(*_HAUL, "length_cm"),
        rules=(
            Rule(
                "sample_mass_g",
                "the same mass on every row of a trawl and species",
                lambda *_: _MASS.ne(_MASS.drop_nulls().first().over(_HAUL)),
                same_within=_HAUL,
            ),
            rules.sampled_in_centimetres("trawl_lengths", _HAUL, needs_mass=False),
        ),
    ),
    Input(
        "otoliths",
        "Ages read from otoliths. Rows add up, so a file may have one row a fish.",
        (
            SPECIES,
            AREA,
            Column(
                "source",
                "text",
                "Whether the fish came from the November survey or the catch.",
                choices=("november", "catch"),
            ),
            replace(YEAR, description="Year of the survey, or fishing year of the catch."),
            optional(
                replace(
                    QUARTER,
                    description="Quarter of the catch. Blank serves each quarter that has no "
                    "otoliths of its own.",
                )
            ),
            optional(Column("reader", "text", "Who read the otoliths.")),
            LENGTH,
            AGE,
            Column("count", "integer", "Fish of this length and age.", minimum=0),
        ),
        rules=(rules.LIKE_THE_OTHERS,),
    ),
)
