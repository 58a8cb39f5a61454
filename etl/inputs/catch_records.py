"""Raw catch records: landing sheets, trip sheets, samples and pool areas."""

from dataclasses import replace

import polars as pl

from ...store.settings.catch import STRATA
from ..schema import Column, Input, Plausible, Rule
from . import rules
from .common import SPECIES, optional
from .survey_series import LENGTH

# Landings hold whatever was in the net, so an unlisted species is an audit's warning.
_SPECIES = replace(SPECIES, references=None)
_LANDING = Column("landing_id", "text", "The landing.")
_VESSEL = optional(Column("vessel", "text", "The vessel."))
_DATE = Column("landing_date", "date", "Date of landing.")
_SAMPLE = Column("sample_id", "text", "The sample.")
_POOL_AREA = optional(Column("pool_area", "text", "Pool area.", references="pool_areas.pool_area"))


def _stratum(name: str, of_what: str) -> Column:
    description = f"The {name.replace('_', ' ')} of {of_what}; read if catch.strata lists it."
    column = optional(Column(name, "text", description))
    return replace(column, sought_if=lambda settings, _: name in settings.catch.strata)


def _in_place_of_id(column: Column, description: str) -> Column:
    return replace(
        optional(column),
        description=description,
        sought_if=lambda _, found: "landing_id" not in found,
    )


_IDENTIFIED_THROUGHOUT = Rule(
    "landing_id",
    "a value, since other rows of this file have one",
    lambda *_: pl.col("landing_id").is_null(),
)
_LANDING_COLUMNS = (
    replace(optional(_LANDING), description="The landing. Left out, it is made from the others."),
    _VESSEL,
    _DATE,
    _SPECIES,
    Column(
        "tonnes", "number", "Mass landed.", unit="t", minimum=0, plausible=Plausible("landing_t")
    ),
)
_SAMPLE_COLUMNS = (
    _SAMPLE,
    _VESSEL,
    optional(_DATE),
    _SPECIES,
    optional(
        Column(
            "sample_mass_g",
            "number",
            "Mass of this species' measured fish, on each row; blank for the expected mass.",
            unit="g",
            minimum=0,
            maximum=1e9,
            plausible=Plausible("sample_mass_g"),
        )
    ),
    LENGTH,
    Column(
        "count",
        "integer",
        "Fish measured in the class.",
        minimum=0,
        plausible=Plausible("fish_handled"),
    ),
    optional(replace(_LANDING, description="The landing sampled, in place of vessel and date.")),
    replace(_POOL_AREA, description="The sample's own pool area, in place of a landing."),
    optional(Column("target", "text", "With its own pool area: the target, if not its species.")),
    *(_stratum(name, "a sample that has no landing") for name in STRATA),
)
_OF_THE_LANDING = ("vessel", "landing_date", "pool_area", *STRATA)
_OF_THE_SAMPLE = (*_OF_THE_LANDING, "sample_mass_g", "landing_id", "target")


def _sample_rules(name: str) -> tuple[Rule, ...]:
    return (
        rules.plausible_date("landing_date"),
        rules.ON_GRID,
        rules.sampled_in_centimetres(name),
        *(
            rules.same_throughout(name, column, rules.SAMPLE, "sample and species")
            for column in _OF_THE_SAMPLE
        ),
    )


def _lists_unknown_neighbour(*_: object) -> pl.Expr:
    neighbours = pl.col("neighbours").str.extract_all(r"\S+")
    return neighbours.list.set_difference(pl.col("pool_area").implode()).list.len() > 0


INPUTS = (
    Input(
        "catch",
        "The scale monitors' landing sheets: one row for each landing and species.",
        (
            *_LANDING_COLUMNS,
            replace(_POOL_AREA, description="Pool area, for a landing that has no throws."),
            *(_stratum(name, "the landing") for name in STRATA),
        ),
        key=("landing_id", "species"),
        rules=(
            _IDENTIFIED_THROUGHOUT,
            rules.IN_TONNES,
            rules.plausible_date("landing_date"),
            *(
                rules.same_throughout("catch", column, ("landing_id",), "landing")
                for column in _OF_THE_LANDING
            ),
        ),
    ),
    Input(
        "catch_duplicate",
        "A second, independent entry of the landing sheets, used only to check the first.",
        _LANDING_COLUMNS,
        key=("landing_id", "species"),
        rules=(_IDENTIFIED_THROUGHOUT,),
    ),
    Input(
        "throw",
        "The skippers' trip sheets: one row for each throw of the net.",
        (
            replace(optional(_LANDING), description="The landing, unless vessel and date name it."),
            Column("throw_no", "integer", "Number of the throw on its trip.", minimum=0),
            optional(Column("throw_date", "date", "Date of the throw.")),
            _POOL_AREA,
            optional(Column("longitude", "number", "Degrees east.", minimum=-180, maximum=180)),
            optional(Column("latitude", "number", "Degrees north.", minimum=-90, maximum=90)),
            optional(
                Column(
                    "estimated_t",
                    "number",
                    "The skipper's estimate.",
                    unit="t",
                    minimum=0,
                    maximum=1e9,
                    plausible=Plausible("landing_t"),
                )
            ),
            _in_place_of_id(_VESSEL, "The vessel; read if there is no landing_id."),
            _in_place_of_id(_DATE, "Date of landing; read if there is no landing_id."),
        ),
        key=("landing_id", "throw_no"),
        rules=(
            replace(_IDENTIFIED_THROUGHOUT, expected="a value, or vessel and landing_date instead"),
            rules.plausible_date("throw_date"),
        ),
    ),
    *(
        Input(
            name,
            f"{samplers} length frequencies: one row for each sample, species and length class.",
            _SAMPLE_COLUMNS,
            key=(*rules.SAMPLE, "length_cm"),
            rules=_sample_rules(name),
        )
        for name, samplers in (("lfreq", "Field stations'"), ("observer_lfreq", "Observers'"))
    ),
    Input(
        "spcomp",
        "Species composition of the field stations' samples, used only to check the targets.",
        (
            _SAMPLE,
            _SPECIES,
            Column(
                "mass_g",
                "number",
                "Mass sampled.",
                unit="g",
                minimum=0,
                plausible=Plausible("sample_mass_g"),
            ),
        ),
        key=rules.SAMPLE,
    ),
    Input(
        "pool_areas",
        "The areas within which samples are pooled, and which of them border one another.",
        (
            Column("pool_area", "text", "Pool area."),
            Column("coast", "text", "Its coast.", choices=("west", "south", "east")),
            optional(
                Column(
                    "neighbours",
                    "text",
                    "Bordering pool areas, separated by spaces.",
                    list_of="pool_area",
                )
            ),
            optional(Column("region", "text", "The reporting region that it belongs to.")),
        ),
        key=("pool_area",),
        rules=(
            Rule(
                "neighbours",
                "pool areas of this file, separated by spaces",
                _lists_unknown_neighbour,
            ),
        ),
    ),
)
