"""What a sardine fit stores besides the tables that every fit has."""

from ..tables import Field, Table
from .assessment import AREA, FIT_KEY, YEAR

_QUARTER = Field("quarter", "INTEGER", "Quarter of the fishing year, 1 to 4.")
_AGE = Field("age", "INTEGER", "Age; the oldest is a plus group.")
_LENGTH = Field("length_cm", "DOUBLE", "Lower edge of the length class.")
_SAMPLE = (
    Field("source", "VARCHAR", "survey or catch."),
    Field("survey", "VARCHAR", "Name of the survey.", nullable=True),
    AREA,
    YEAR,
    Field("quarter", "INTEGER", "Quarter of the catch, 1 to 4.", nullable=True),
)
_PROPORTIONS = (
    Field("observed", "DOUBLE", "Observed proportion by number."),
    Field("predicted", "DOUBLE", "Predicted proportion."),
    Field("sd", "DOUBLE", "σ of the difference between their square roots."),
    Field("standardised_residual", "DOUBLE", "(√observed - √predicted) / σ."),
)

MODELLED_CATCH = Table(
    "assessment.modelled_catch",
    "The catch that a sardine fit removed in each quarter.",
    (
        *FIT_KEY,
        AREA,
        YEAR,
        _QUARTER,
        Field("fishery", "VARCHAR", "directed (with other bycatch) or anchovy_bycatch."),
        Field("given_in", "VARCHAR", "What the model was told to remove: numbers or tonnes."),
        Field("numbers_billion", "DOUBLE", "Fish removed, in billions."),
        Field("tonnes", "DOUBLE", "Their mass on the base weight curve."),
        Field("undersized_billion", "DOUBLE", "Fish landed below the smallest length modelled."),
        Field("largest_share", "DOUBLE", "The largest share that it took of any age."),
        Field("penalised", "BOOLEAN", "True if that share was large enough to be penalised."),
    ),
)

SELECTIVITY = Table(
    "assessment.selectivity",
    "Selectivity at length of the survey trawl and of the directed fishery.",
    (
        *FIT_KEY,
        Field("gear", "VARCHAR", "survey (only if its lengths were fitted) or catch."),
        AREA,
        Field("from_year", "INTEGER", "First year of the period."),
        Field("to_year", "INTEGER", "Last year of the period."),
        Field("quarter", "INTEGER", "Quarter of the catch, 1 to 4.", nullable=True),
        _LENGTH,
        Field("selectivity", "DOUBLE", "At the class's midpoint; the fishery's peaks at 1."),
    ),
)

LENGTH_FIT = Table(
    "assessment.length_fit",
    "Fitted proportions at length, in the groups that the likelihood uses.",
    (
        *FIT_KEY,
        *_SAMPLE,
        Field("length_cm", "DOUBLE", "Lower edge of the group; of its last class, if it is first."),
        *_PROPORTIONS,
    ),
)

AGE_FIT = Table(
    "assessment.age_fit",
    "Fitted proportions at age, in runs that use them.",
    (*FIT_KEY, *_SAMPLE, _AGE, *_PROPORTIONS),
)

WEIGHT_FIT = Table(
    "assessment.weight_fit",
    "Fitted mean weights at age, from surveys whose lengths were not fitted.",
    (
        *FIT_KEY,
        Field("survey", "VARCHAR", "Name of the survey."),
        AREA,
        YEAR,
        _AGE,
        Field("observed_g", "DOUBLE", "Mean weight in the survey."),
        Field("predicted_g", "DOUBLE", "Mean weight on the fitted growth curve."),
        Field("sd", "DOUBLE", "SD of the difference between their logs."),
        Field("standardised_residual", "DOUBLE", "(ln observed - ln predicted) / SD."),
    ),
)

PREVALENCE_FIT = Table(
    "assessment.prevalence_fit",
    "Fitted parasite prevalence at length in November.",
    (
        *FIT_KEY,
        AREA,
        YEAR,
        _LENGTH,
        Field("examined", "INTEGER", "Fish examined."),
        Field("infected", "INTEGER", "Fish found infected."),
        Field("predicted", "DOUBLE", "Predicted share infected."),
    ),
)

LENGTH_AT_AGE = Table(
    "assessment.length_at_age",
    "Distributions of length at age in a sardine fit's last year.",
    (
        *FIT_KEY,
        AREA,
        YEAR,
        Field("quarter", "INTEGER", "1 to 4 for mid-quarter; 0 for the November opening the year."),
        _AGE,
        _LENGTH,
        Field("proportion", "DOUBLE", "Share of the age in that class."),
    ),
)

MOVEMENT = Table(
    "assessment.movement",
    "Fish that moved from the west to the south each November.",
    (
        *FIT_KEY,
        YEAR,
        _AGE,
        Field("share", "DOUBLE", "Share of the west's fish of that age."),
        Field("numbers_billion", "DOUBLE", "Their number, in billions."),
        Field("biomass_t", "DOUBLE", "Their mass at the west's weights, in tonnes."),
    ),
)

TABLES = (
    MODELLED_CATCH,
    SELECTIVITY,
    LENGTH_FIT,
    AGE_FIT,
    WEIGHT_FIT,
    PREVALENCE_FIT,
    LENGTH_AT_AGE,
    MOVEMENT,
)
