"""Raw survey records: strata, acoustic intervals, trawls, weighed fish and otoliths."""

from dataclasses import replace

import polars as pl

from ..schema import Column, Input, Plausible, Rule
from . import rules
from .common import AREA, SPECIES, YEAR, optional
from .survey_series import AGE, LENGTH, QUARTER

_SURVEY = Column(
    "survey", "text", "Name of the survey, such as november. Only `recruit` gives a recruit index."
)
_STRATUM = Column("stratum", "text", "Stratum.")
_TRAWL = Column("trawl", "text", "Trawl whose fish stand for the echoes.")

_NASC, _DENSITY = pl.col("nasc"), pl.col("density_g_m2")
_HAS_SPECIES = pl.col("species").is_not_null()
_INTERVAL = ("survey", "year", "stratum", "transect", "interval_no", "interval_name")
_HAUL = ("survey", "year", "trawl", "species")
_GROUP = ("survey", "year", "trawl_group")
_LOGS = ("log_start_nmi", "log_end_nmi")


def _unless(column: Column, *stand_ins: str) -> Column:
    """The same column, not missed in a file that has any of the others."""
    return replace(
        column, sought_if=lambda _, found: column.name in found or not {*stand_ins} & {*found}
    )


def _log_reading(name: str, where: str) -> Column:
    description = f"The ship's cumulative log at the {where} of the interval."
    column = Column(name, "number", description, unit="nmi", minimum=0)
    return _unless(optional(column), "distance_nmi", *_LOGS)


def _has_no_strata(frames: rules.Frames, _: object) -> pl.Expr:
    listed = frames["strata"].get_column("survey").drop_nulls().unique().to_list()
    return ~pl.col("survey").is_in([*listed, "november", "recruit"]) & bool(listed)


def _is_total_among_layers(frames: rules.Frames, _: object) -> pl.Expr:
    if not frames["acoustic_intervals"].get_column("layer").count():
        return pl.lit(False)
    layer, cell = pl.col("layer"), (*_INTERVAL, "species")
    is_whole = layer.str.contains(r"(?i)^(?:total|sum|all|water ?column)\b").fill_null(True)
    return is_whole & (pl.coalesce(_NASC, _DENSITY) > 0) & (~is_whole).any().over(cell)


def _ages_no_survey(frames: rules.Frames, _: object) -> pl.Expr:
    surveys = pl.concat(frames[name].get_column("survey") for name in ("strata", "survey_length"))
    return ~pl.col("source").is_in([*surveys.drop_nulls().unique(), "november", "catch"])


_OF_A_LISTED_SURVEY = Rule("survey", "a survey that the strata input lists", _has_no_strata)
_INTERVAL_RULES = (
    Rule(
        "interval_no",
        "a value",
        lambda *_: pl.col("interval_no").is_null() & pl.col("interval_name").is_null(),
    ),
    Rule(
        "layer",
        "one depth layer, since other rows give this interval's layers and all rows add up",
        _is_total_among_layers,
    ),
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
            Column(
                "area_nmi2",
                "number",
                "Surface of the stratum.",
                unit="nmi²",
                above=0,
                plausible=Plausible("stratum_nmi2"),
            ),
        ),
        key=("survey", "year", "stratum"),
    ),
    Input(
        "acoustic_intervals",
        "Backscatter or density by interval and species. An interval with no row for a species "
        "holds none of it; an empty interval needs one row, whose species may be blank. "
        "Depth layers add up.",
        (
            _SURVEY,
            YEAR,
            _STRATUM,
            Column("transect", "text", "Transect."),
            _unless(
                Column(
                    "interval_no",
                    "integer",
                    "Number of the interval, unique in its transect. A time, a log reading or "
                    "other text here becomes its interval_name.",
                    required=False,
                ),
                "interval_name",
                *_LOGS,
            ),
            _unless(
                Column(
                    "distance_nmi",
                    "number",
                    "Length of the interval. Left out, it comes from the log readings.",
                    unit="nmi",
                    above=0,
                    plausible=Plausible("interval_nmi"),
                ),
                *_LOGS,
            ),
            replace(SPECIES, required=False),
            replace(
                _TRAWL,
                required=False,
                description="Trawl, or group of trawl_groups, whose fish stand for the echoes.",
            ),
            optional(
                Column(
                    "nasc",
                    "number",
                    "Nautical area scattering coefficient.",
                    unit="m²/nmi²",
                    minimum=0,
                    plausible=Plausible("nasc"),
                )
            ),
            optional(
                Column(
                    "density_g_m2",
                    "number",
                    "Density, in place of nasc.",
                    unit="g/m²",
                    minimum=0,
                    plausible=Plausible("density_g_m2"),
                )
            ),
            _unless(
                optional(Column("interval_name", "text", "Its name, in place of a number.")),
                "interval_no",
                *_LOGS,
            ),
            _unless(
                optional(Column("layer", "text", "Depth layer, if the row is of one.")), "transect"
            ),
            _log_reading("log_start_nmi", "start"),
            _log_reading("log_end_nmi", "end"),
        ),
        key=(*_INTERVAL, "layer", "species"),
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
            Column(
                "count",
                "number",
                "Fish in the class; may be fractional.",
                minimum=0,
                plausible=Plausible("fish_in_trawl"),
            ),
            optional(
                Column(
                    "sample_mass_g",
                    "number",
                    "Mass of all the measured fish of this trawl and species, repeated on each "
                    "row. A blank is taken from the survey weight curve.",
                    unit="g",
                    above=0,
                    plausible=Plausible("sample_mass_g"),
                )
            ),
        ),
        key=(*_HAUL, "length_cm"),
        rules=(
            rules.same_throughout("trawl_lengths", "sample_mass_g", _HAUL, "trawl and species"),
            rules.sampled_in_centimetres("trawl_lengths", _HAUL, needs_mass=False),
            _OF_A_LISTED_SURVEY,
        ),
    ),
    Input(
        "trawl_groups",
        "Hauls that stand together for an interval or a transect. A group's length frequency is "
        "the weighted mean of the proportions of its hauls that caught the species.",
        (
            _SURVEY,
            YEAR,
            Column("trawl_group", "text", "The name that intervals give as their trawl."),
            replace(_TRAWL, description="One of its hauls."),
            optional(
                Column("weight", "number", "The haul's weight in it; blank for equal.", minimum=0)
            ),
        ),
        key=(*_GROUP, "trawl"),
        rules=(
            Rule(
                "weight",
                "a value, since other hauls of this group have one",
                lambda *_: pl.col("weight").is_null() & (pl.col("weight").count().over(_GROUP) > 0),
            ),
            _OF_A_LISTED_SURVEY,
        ),
    ),
    Input(
        "fish_weights",
        "Survey fish weighed one by one. They give a species with no survey weight curve its "
        "curve. A `fish_mass_column` of trawl_lengths fills this too.",
        (
            _SURVEY,
            YEAR,
            optional(replace(_TRAWL, description="Trawl that caught the fish.")),
            SPECIES,
            replace(
                LENGTH,
                description="Its length, or the lower edge of its class.",
                plausible=Plausible("fish_length_cm", zero="impossible"),
            ),
            Column(
                "weight_g",
                "number",
                "Its mass.",
                unit="g",
                above=0,
                plausible=Plausible("fish_weight_g"),
            ),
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
                "The survey that caught the fish, such as november, or catch.",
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
            Column(
                "count",
                "integer",
                "Fish of this length and age.",
                minimum=0,
                plausible=Plausible("fish_handled"),
            ),
        ),
        rules=(
            rules.LIKE_THE_OTHERS,
            Rule(
                "source",
                "catch, november, or a survey that has strata or a survey_length "
                "(other codes go in [inputs.codes.source])",
                _ages_no_survey,
            ),
        ),
    ),
)
