"""What `agulhas evaluate` and `agulhas tune` store."""

from ..tables import Field, Table

_RULE = Field("rule", "VARCHAR", "Name of the rule; no_catch is always there.")
_MODEL = Field("operating_model", "VARCHAR", "Name of the operating model.")
_SPECIES = Field("species", "VARCHAR", "Species.")
_POSITION = Field("position", "INTEGER", "Order, from 1.")
_SERIES = (
    _RULE,
    _MODEL,
    _SPECIES,
    Field(
        "quantity",
        "VARCHAR",
        "biomass_t, west_spawning_biomass_t or survey_t in November; catch_t, bycatch_t, tac_t, "
        "initial_tac_t or tab_t over the year.",
    ),
    Field("year", "INTEGER", "Fishing year."),
)
_TONNES = Field("value", "DOUBLE", "In tonnes.")


def _by_species(name: str, text: str, nullable: bool = True) -> tuple[Field, ...]:
    return tuple(
        Field(f"{species}_{name}", "DOUBLE", text.format(species), nullable)
        for species in ("sardine", "anchovy")
    )


EVALUATION = Table(
    "advice.evaluation",
    "The one row that says how the rules were evaluated.",
    (
        Field("rule", "VARCHAR", "Name of the rule in force."),
        Field("start_year", "INTEGER", "The November from which the simulations start."),
        Field("years", "INTEGER", "Years in each simulation."),
        Field("simulations", "INTEGER", "Number of simulations."),
        Field("seed", "INTEGER", "Their seed."),
        Field("sardine_start", "VARCHAR", "posterior, or mode."),
        Field("anchovy_start", "VARCHAR", "posterior, or mode."),
        Field("forced", "BOOLEAN", "True if a fit or posterior behind it did not converge."),
    ),
)

THRESHOLD = Table(
    "advice.risk_threshold",
    "What each risk is the chance of falling below, in the base operating model.",
    (
        _SPECIES,
        Field("statistic", "VARCHAR", "risk or west_risk."),
        Field("description", "VARCHAR", "The threshold in words."),
        Field("threshold_t", "DOUBLE", "Its median over the simulations, in tonnes."),
        Field("risk_limit", "DOUBLE", "The largest risk accepted, if any.", nullable=True),
        Field("increase", "DOUBLE", "That over no catch, if it was so stated.", nullable=True),
    ),
)

RULE = Table(
    "advice.evaluated_rule",
    "The rules that were evaluated.",
    (
        _RULE,
        _POSITION,
        Field("description", "VARCHAR", "The rule in words."),
        Field("is_function", "BOOLEAN", "True if it was passed as a Python function."),
    ),
)

MODEL = Table(
    "advice.operating_model",
    "The operating models in which they were evaluated.",
    (
        _MODEL,
        _POSITION,
        Field("description", "VARCHAR", "The model in words."),
        Field("fallback", "VARCHAR", "What follows a missed survey, if any is.", nullable=True),
    ),
)

PERFORMANCE = Table(
    "advice.rule_performance",
    "How each rule did in each operating model.",
    (
        _RULE,
        _MODEL,
        _SPECIES,
        Field(
            "statistic",
            "VARCHAR",
            "risk, risk_increase, west_risk, largest_annual_risk, depleted_share, mean_catch_t, "
            "catch_variation, mean_bycatch_t, mean_biomass_t, exceptional_share, shortfall_share "
            "or closed_share.",
        ),
        Field("value", "DOUBLE", "Its value."),
        Field("standard_error", "DOUBLE", "Its Monte Carlo standard error."),
    ),
    is_main=True,
)

PERCENTILE = Table(
    "advice.rule_percentile",
    "Percentiles over the simulations, by year.",
    (*_SERIES, Field("percentile", "DOUBLE", "5, 25, 50, 75 or 95."), _TONNES),
)

TRAJECTORY = Table(
    "advice.rule_trajectory",
    "The first few simulations of the base operating model, whole.",
    (*_SERIES, Field("simulation", "INTEGER", "Number of the simulation, from 1."), _TONNES),
)

WARNING_TOPICS = ("caution", "limit")
NOTE = Table(
    "advice.evaluation_note",
    "Cautions about the evaluation, and what it assumes.",
    (
        _POSITION,
        Field("topic", "VARCHAR", "caution, limit (one unfit to judge by), or what is assumed."),
        Field("note", "VARCHAR", "The note."),
    ),
)

TUNING = Table(
    "advice.tuning",
    "The one row that says what tuning found.",
    (
        Field("rule", "VARCHAR", "The rule whose α and β were tuned."),
        Field("changes", "VARCHAR", "Other constants changed for the tuning.", nullable=True),
        Field(
            "status",
            "VARCHAR",
            "tuned, no_catch_breaks_limit, limit_nearly_certain or limits_not_met.",
        ),
        Field("verdict", "VARCHAR", "The outcome in words."),
        *_by_species("limit", "The largest {} risk accepted, if any."),
        Field("settings", "VARCHAR", "The chosen constants, as TOML.", nullable=True),
    ),
)

_OUTCOME = (
    *_by_species("catch_t", "Mean directed {} catch, in tonnes.", False),
    *_by_species("risk", "Risk to {}.", False),
)

TRADEOFF = Table(
    "advice.tuning_curve",
    "The trade-off curve: the largest β that meets the risk limits at each α.",
    (
        Field("anchovy_alpha", "DOUBLE", "α."),
        Field("sardine_beta", "DOUBLE", "That β; null if there is none.", nullable=True),
        *_OUTCOME,
        Field(
            "bound_by",
            "VARCHAR",
            "The limit that a larger β breaks: sardine_risk, anchovy_risk, both_risks, or "
            "largest_beta if none does. With no β, this and the figures are those of β = 0.",
        ),
        Field("is_corner", "BOOLEAN", "True at the trade-off point."),
    ),
)

CHECK = Table(
    "advice.tuning_check",
    "The chosen constants on fresh random draws, in each operating model.",
    (
        _MODEL,
        *_OUTCOME,
        *_by_species(
            "risk_error", "Monte Carlo standard error of the {} risk less its limit.", False
        ),
        *_by_species("limit", "The {} limit; one stated as an increase follows this model."),
        Field("holds", "BOOLEAN", "True if both limits are met within Monte Carlo error."),
        Field("retuned_beta", "DOUBLE", "The largest β that meets them here.", nullable=True),
        Field("retuned_catch_t", "DOUBLE", "Mean sardine catch at that β.", nullable=True),
    ),
)

BY_RULE = (RULE, PERFORMANCE, PERCENTILE, TRAJECTORY)
OF_EVALUATION = (EVALUATION, THRESHOLD, MODEL, NOTE)
OF_TUNING = (TUNING, TRADEOFF, CHECK)
TABLES = (*OF_EVALUATION, *BY_RULE, *OF_TUNING)
