"""Catch limits, and the working of the rule behind them."""

from ..tables import Field, Table

_YEAR = Field("year", "INTEGER", "The year that the advice is for.")
_SPECIES = Field("species", "VARCHAR", "Species.")

CATCH_LIMIT = Table(
    "advice.catch_limit",
    "The recommended limits: one row for each year, species and named limit.",
    (
        _YEAR,
        _SPECIES,
        Field("kind", "VARCHAR", "tac (total allowable catch) or tab (total allowable bycatch)."),
        Field("name", "VARCHAR", "Tells apart several limits of one kind."),
        Field("description", "VARCHAR", "The limit in words."),
        Field("tonnes", "DOUBLE", "The limit in tonnes, unrounded."),
        Field("basis", "VARCHAR", "The rule or scenario that it comes from."),
    ),
    is_main=True,
)

EXCEPTIONAL = Table(
    "advice.exceptional",
    "Why Exceptional Circumstances apply in the advice year; empty if they do not.",
    (_YEAR, _SPECIES, Field("reason", "VARCHAR", "One reason, as a sentence.")),
)

RULE_INPUT = Table(
    "advice.rule_input",
    "The figures that the rule was applied to.",
    (
        _YEAR,
        _SPECIES,
        Field("rule", "VARCHAR", "Name of the rule set."),
        Field("survey_year", "INTEGER", "Year of the last November survey before it."),
        Field("biomass_t", "DOUBLE", "Its estimate over all areas, in tonnes."),
        Field("vintage", "INTEGER", "Year in which that estimate was issued.", nullable=True),
        Field("last_tac_t", "DOUBLE", "Last year's TAC in tonnes, if needed.", nullable=True),
        Field("last_tac_season", "VARCHAR", "Which of last year's TACs that is."),
    ),
)

RULE_STEP = Table(
    "advice.rule_step",
    "Each step of the rule, in order.",
    (
        _YEAR,
        _SPECIES,
        Field("kind", "VARCHAR", "The limit that the step leads to: tac or tab."),
        Field("position", "INTEGER", "Order of the step."),
        Field("step", "VARCHAR", "Name of the step."),
        Field("value", "DOUBLE", "Its result, in the unit given."),
        Field("unit", "VARCHAR", "t, or ratio."),
        Field("description", "VARCHAR", "The step in words."),
    ),
    is_main=True,
)

RULE_OUTCOME = Table(
    "advice.rule_outcome",
    "Which branch of the rule each TAC took, and what set it.",
    (
        _YEAR,
        _SPECIES,
        Field("branch", "VARCHAR", "normal, buffer (the sardine floor tapers) or exceptional."),
        Field(
            "bound_by",
            "VARCHAR",
            "The constraint that bound: none, minimum, maximum, maximum_decrease, "
            "tapered_decrease or two_tier; exceptional_circumstances if the rule gave no TAC.",
        ),
        Field("tac_t", "DOUBLE", "The rule's TAC in tonnes, if it gives one.", nullable=True),
    ),
)

RULE_CURVE = Table(
    "advice.rule_curve",
    "The TAC that the rule would give over a range of survey estimates, last year's TAC held.",
    (
        _YEAR,
        _SPECIES,
        Field("biomass_t", "DOUBLE", "Survey estimate, in tonnes."),
        Field("unconstrained_t", "DOUBLE", "TAC before constraints, in tonnes."),
        Field("tac_t", "DOUBLE", "TAC in tonnes; null where there is none.", nullable=True),
    ),
)

TABLES = (CATCH_LIMIT, EXCEPTIONAL, RULE_INPUT, RULE_STEP, RULE_OUTCOME, RULE_CURVE)
