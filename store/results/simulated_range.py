"""The surveys that a rule's evaluation foresaw, and how the real ones compare.

The range is evidence of what was once simulated, so it has no provenance to go stale by.
"""

from ..tables import Field, Table

_RULE = Field("rule", "VARCHAR", "Name of the rule set.")
_SURVEY = (
    Field("survey", "VARCHAR", "november (biomass, in tonnes) or recruit (numbers, in billions)."),
    Field("species", "VARCHAR", "Species."),
    Field("area", "VARCHAR", "west, south or all."),
    Field("year", "INTEGER", "Year of the survey."),
)

RANGE = Table(
    "advice.simulated_range",
    "Surveys simulated under each rule that has been in force. Kept through refits and rebuilds.",
    (
        _RULE,
        *_SURVEY,
        Field("percentile", "DOUBLE", "Percentile over the simulations, from 0 to 100."),
        Field("value", "DOUBLE", "The simulated estimate at that percentile."),
    ),
)

RANGE_SOURCE = Table(
    "advice.simulated_range_source",
    "The evaluation that each kept range comes from.",
    (
        _RULE,
        Field("start_year", "INTEGER", "The November from which it started."),
        Field("last_year", "INTEGER", "The last year simulated."),
        Field("simulations", "INTEGER", "Number of simulations."),
        Field("seed", "INTEGER", "Their seed."),
        Field("start", "VARCHAR", "What they started from, in words."),
        Field("constants", "VARCHAR", "The rule's constants then, as JSON."),
    ),
)

SURVEY_CHECK = Table(
    "advice.survey_check",
    "Each survey since the evaluation of the rule in force, against the range simulated for it.",
    (
        _RULE,
        *_SURVEY,
        Field("observed", "DOUBLE", "The real estimate."),
        Field("percentile", "DOUBLE", "Its percentile among the simulated ones, interpolated."),
        Field("lower", "DOUBLE", "Lower end of the range."),
        Field("upper", "DOUBLE", "Upper end of the range."),
        Field("verdict", "VARCHAR", "below, within or above."),
    ),
)

RANGE_CAUTION = Table(
    "advice.simulated_range_caution",
    "Cautions from that check that fall short of Exceptional Circumstances.",
    (Field("species", "VARCHAR", "Species."), Field("caution", "VARCHAR", "One sentence.")),
)

TABLES = (RANGE, RANGE_SOURCE, SURVEY_CHECK, RANGE_CAUTION)
