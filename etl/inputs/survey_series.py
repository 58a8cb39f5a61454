"""Survey series that are supplied ready-made."""

from dataclasses import replace

import polars as pl

from ..schema import Column, Input, Plausible, Rule
from . import rules
from .common import AREA, MEASURED_LENGTH, PROPORTION, SPECIES, YEAR, optional

AGE = Column(
    "age", "integer", "Age.", unit="years", minimum=0, maximum=200, plausible=Plausible("age_years")
)
LENGTH = Column(
    "length_cm",
    "number",
    "Lower edge of the length class.",
    unit="cm",
    minimum=0,
    plausible=MEASURED_LENGTH,
)
CUTOFF_LENGTH = Plausible("fish_length_cm")
QUARTER = Column("quarter", "integer", "Quarter of the fishing year.", minimum=1, maximum=4)


def length_of(amount: str) -> Column:
    """The length class of a ready-made series, whose first class may be a minus group."""
    return replace(LENGTH, plausible=replace(MEASURED_LENGTH, zero="doubtful", of=amount))


def _cv_of(estimate: str) -> Column:
    plausible = Plausible("cv", zero="doubtful", of=estimate)
    description = "Coefficient of variation, as a fraction."
    return optional(Column("cv", "number", description, minimum=0, plausible=plausible))


_STOCK, _FISH = Plausible("stock_t"), Plausible("fish_handled")
_SURVEY = Column("survey", "text", "Name of the series, such as november, recruit or depm.")
_CV_IS_A_FRACTION = Rule(
    "cv",
    'a fraction, but this looks like a percentage (if it is, give it units = { cv = "%" } '
    "under [[inputs.files]]; if the CV is this large, widen cv under [checks.ranges])",
    lambda _, settings: pl.col("cv") > settings.checks.ranges.cv[1],
)
_MEAN_WEIGHT = optional(
    Column(
        "mean_weight_g",
        "number",
        "Mean weight.",
        unit="g",
        above=0,
        plausible=Plausible("fish_weight_g"),
    )
)
_FISH_AGED = optional(
    Column("fish_aged", "integer", "Otoliths behind the key.", minimum=0, plausible=_FISH)
)


def _recruit_biomass(method: int) -> Column:
    description = f"Recruit biomass by Method {method}."
    return optional(
        Column(
            f"biomass_method{method}_t",
            "number",
            description,
            unit="t",
            minimum=0,
            plausible=_STOCK,
        )
    )


INPUTS = (
    Input(
        "survey_biomass",
        "Biomass estimates. Where only coasts are given, `all` is their sum.",
        (
            SPECIES,
            AREA,
            _SURVEY,
            YEAR,
            Column(
                "biomass_t", "number", "Estimated biomass.", unit="t", minimum=0, plausible=_STOCK
            ),
            _cv_of("biomass_t"),
            optional(
                replace(
                    YEAR,
                    name="vintage",
                    description="Year in which this figure was issued. The latest is current; "
                    "a blank counts as the earliest.",
                )
            ),
        ),
        key=("species", "area", "survey", "year", "vintage"),
        rules=(
            Rule(
                "vintage",
                "a year no earlier than the survey's",
                lambda *_: pl.col("vintage") < pl.col("year"),
            ),
            _CV_IS_A_FRACTION,
        ),
    ),
    Input(
        "recruit_survey",
        "Recruit estimates of the May or June survey.",
        (
            SPECIES,
            AREA,
            YEAR,
            _recruit_biomass(1),
            _recruit_biomass(2),
            _cv_of("numbers_billion"),
            _MEAN_WEIGHT,
            Column(
                "numbers_billion",
                "number",
                "Recruits.",
                unit="billions",
                minimum=0,
                plausible=Plausible("numbers_billion"),
            ),
        ),
        key=("species", "area", "year"),
        rules=(_CV_IS_A_FRACTION,),
    ),
    Input(
        "recruit_survey_dates",
        "The day on which each recruit survey began.",
        (YEAR, Column("start_date", "date", "First day of the survey.")),
        key=("year",),
        rules=(
            Rule(
                "start_date",
                "a date in the row's year",
                lambda *_: pl.col("start_date").dt.year() != pl.col("year"),
            ),
        ),
    ),
    Input(
        "survey_length",
        "Numbers at length in a survey. Where only coasts are given, `all` is their sum.",
        (
            _SURVEY,
            YEAR,
            SPECIES,
            AREA,
            length_of("numbers"),
            Column(
                "numbers",
                "number",
                "Fish in the sea.",
                unit="fish",
                minimum=0,
                plausible=Plausible("numbers"),
            ),
            optional(
                Column(
                    "fish_measured",
                    "number",
                    "Fish of this class really measured; standard errors at age need it.",
                    minimum=0,
                    plausible=_FISH,
                )
            ),
        ),
        key=("survey", "year", "species", "area", "length_cm"),
        rules=(rules.LIKE_THE_OTHERS,),
    ),
    Input(
        "survey_at_age",
        "Proportions and mean weights at age in the November survey.",
        (SPECIES, AREA, YEAR, AGE, optional(PROPORTION), _MEAN_WEIGHT, _FISH_AGED),
        key=("species", "area", "year", "age"),
    ),
    Input(
        "survey_age1_by_cutoff",
        "Share of November fish at age 1, taken as those below a fixed length.",
        (
            SPECIES,
            YEAR,
            Column(
                "cutoff_cm",
                "number",
                "Fish below this length count.",
                unit="cm",
                above=0,
                plausible=CUTOFF_LENGTH,
            ),
            PROPORTION,
        ),
        key=("species", "year", "cutoff_cm"),
    ),
    Input(
        "catch_age_proportions",
        "Proportions at age in the commercial catch, by quarter of the fishing year.",
        (SPECIES, AREA, YEAR, QUARTER, AGE, PROPORTION, _FISH_AGED),
        key=("species", "area", "year", "quarter", "age"),
    ),
)
