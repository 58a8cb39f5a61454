"""Ready-made catch series, and the cut-offs and skippers' shares that split them."""

from dataclasses import replace

import polars as pl

from ..schema import Column, Input, Plausible, Rule
from . import rules
from .common import AREA, MONTH, PROPORTION, SPECIES, YEAR
from .survey_series import AGE, CUTOFF_LENGTH, QUARTER, length_of

_CALENDAR_YEAR = replace(YEAR, description="Calendar year.")
_FISHING_YEAR = replace(YEAR, description="Fishing year, named after the year in which it ends.")
_SURVEY_YEAR = replace(YEAR, description="Year of the recruit survey.")
_FLEET = Column(
    "fleet",
    "text",
    "The fleet; blank for directed.",
    required=False,
    optional_in_file=True,
    choices=("directed", "other_bycatch", "anchovy_bycatch"),
)
_NUMBERS = Column(
    "numbers_billion",
    "number",
    "Fish landed.",
    unit="billion",
    minimum=0,
    maximum=1e5,
    plausible=Plausible("numbers_billion"),
)
_WEIGHT = Column(
    "mean_weight_g",
    "number",
    "Mean weight of one fish.",
    unit="g",
    required=False,
    optional_in_file=True,
    minimum=0,
    plausible=Plausible("fish_weight_g", zero="doubtful", of="numbers_billion"),
)
_MONTH_T = Plausible("catch_t")
_CUTOFF = Column(
    "cutoff_cm",
    "number",
    "Fish below this are juvenile.",
    unit="cm",
    above=0,
    plausible=CUTOFF_LENGTH,
)
_CUTOFF_IN_CENTIMETRES = rules.in_centimetres("cutoff_cm")
_LENGTH_RULES = (rules.ON_GRID, rules.LONGEST_OF_A_FREQUENCY)

INPUTS = (
    Input(
        "catch_tonnes",
        "Monthly catch in tonnes, ready-made.",
        (
            SPECIES,
            AREA,
            _FLEET,
            _CALENDAR_YEAR,
            MONTH,
            Column(
                "tonnes",
                "number",
                "Mass landed.",
                unit="t",
                minimum=0,
                maximum=1e8,
                plausible=_MONTH_T,
            ),
        ),
        key=("species", "area", "fleet", "year", "month"),
    ),
    Input(
        "catch_length",
        "Monthly raised length frequencies, ready-made.",
        (
            SPECIES,
            AREA,
            _FLEET,
            _CALENDAR_YEAR,
            MONTH,
            length_of("numbers"),
            Column(
                "numbers",
                "number",
                "Number of fish landed.",
                minimum=0,
                maximum=1e14,
                plausible=Plausible("numbers"),
            ),
        ),
        key=("species", "area", "fleet", "year", "month", "length_cm"),
        rules=_LENGTH_RULES,
    ),
    Input(
        "catch_length_proportions",
        "Proportions at length in the catch of quarters that are given in tonnes.",
        (
            SPECIES,
            AREA,
            _FISHING_YEAR,
            QUARTER,
            length_of("proportion"),
            PROPORTION,
        ),
        key=("species", "area", "year", "quarter", "length_cm"),
        rules=_LENGTH_RULES,
    ),
    Input(
        "catch_at_age",
        "Annual catch in numbers at age, ready-made.",
        (SPECIES, AREA, _FISHING_YEAR, AGE, _NUMBERS, _WEIGHT),
        key=("species", "area", "year", "age"),
    ),
    Input(
        "catch_before_survey",
        "Juveniles landed before each recruit survey, ready-made.",
        (SPECIES, AREA, _SURVEY_YEAR, _NUMBERS, _WEIGHT),
        key=("species", "area", "year"),
    ),
    Input(
        "recruit_cutoffs",
        "The length that separated recruits from adults in each recruit survey.",
        (SPECIES, _SURVEY_YEAR, _CUTOFF),
        key=("species", "year"),
        rules=(_CUTOFF_IN_CENTIMETRES,),
    ),
    Input(
        "cutoff_overrides",
        "Cut-off lengths that replace the rule's in single months of the catch.",
        (SPECIES, _CALENDAR_YEAR, MONTH, _CUTOFF),
        key=("species", "year", "month"),
        rules=(_CUTOFF_IN_CENTIMETRES,),
    ),
    Input(
        "skipper_part_month",
        "Skippers' estimates that give the share of a month's catch taken before the survey.",
        (
            SPECIES,
            _CALENDAR_YEAR,
            MONTH,
            Column(
                "skipper_month_t",
                "number",
                "Estimate for the month.",
                unit="t",
                above=0,
                plausible=_MONTH_T,
            ),
            Column(
                "skipper_before_survey_t",
                "number",
                "Estimate for its days before the survey.",
                unit="t",
                minimum=0,
                plausible=_MONTH_T,
            ),
        ),
        key=("species", "year", "month"),
        rules=(
            Rule(
                "skipper_before_survey_t",
                "no more than skipper_month_t",
                lambda *_: pl.col("skipper_before_survey_t") > pl.col("skipper_month_t"),
            ),
        ),
    ),
)
