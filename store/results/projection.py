"""Projections under Exceptional Circumstances, and the limits chosen from them."""

from ..tables import Field, Table

_MODEL = Field("model", "VARCHAR", "baseline, or the name of an alternative model.")
_CASE = (_MODEL, Field("sensitivity", "VARCHAR", "baseline, or the name of a sensitivity."))
_SCENARIO = Field("scenario", "VARCHAR", "no_catch, or the name of a catch scenario.")
_SPLIT = Field("split", "VARCHAR", "Name of the split between west, south and bycatch.")
_AREA = Field("area", "VARCHAR", "Component of the stock: west, south or all.")
_SIMULATION = Field("simulation", "INTEGER", "From 1. One number has the same draws everywhere.")
_POSITION = Field("position", "INTEGER", "Order in which to list the rows.")
_PURPOSE = Field("purpose", "VARCHAR", "advice, or illustration (which sets no limit).")
_RUN = Field("run", "VARCHAR", "The run of the assessment.")
_STATISTIC = Field("statistic", "VARCHAR", "additive, multiplicative or risk.")


def _catches(nullable: bool) -> tuple[Field, ...]:
    return (
        Field("total_t", "DOUBLE", "Total catch a year, in tonnes.", nullable),
        Field("west_t", "DOUBLE", "Directed catch in the west, in tonnes.", nullable),
        Field("south_t", "DOUBLE", "Directed catch in the south, in tonnes.", nullable),
        Field("bycatch_t", "DOUBLE", "Bycatch of small sardine, in tonnes.", nullable),
    )


PROJECTION = Table(
    "advice.projection",
    "How the stock was projected: one row, or none if it was not.",
    (
        Field("year", "INTEGER", "The first projected year, which the limits would be for."),
        _PURPOSE,
        Field("start", "VARCHAR", "Source of starting points: profile, posterior or best_fit."),
        Field("forced", "BOOLEAN", "Whether a fit or posterior that did not converge was used."),
        Field("simulations", "INTEGER", "Simulations of each scenario."),
        Field("seed", "INTEGER", "Seed of the random draws."),
        Field("key_area", "VARCHAR", "The component that the key diagnostic is about."),
        Field("key_statistic", "VARCHAR", "Its statistic: additive, multiplicative or risk."),
        Field("key_percentile", "DOUBLE", "Its percentile."),
        Field("target", "DOUBLE", "The value of it that the solver keeps to."),
        Field("percentiles", "DOUBLE[]", "The percentiles that are summarised."),
        Field("risk_year", "INTEGER", "November of the risk threshold, if any.", nullable=True),
        Field("maximum_share", "DOUBLE", "The most that one fishery takes of an age."),
        Field("spawning_share", "DOUBLE", "Share of the south's spawners counted in the west."),
        Field("fit_year", "INTEGER", "The November in which the fit ends.", nullable=True),
        Field("species", "VARCHAR", "The stock projected; null means sardine.", nullable=True),
    ),
)

NOTE = Table(
    "advice.projection_note",
    "What a reader must know: why nothing was projected, or what was forced or left out.",
    (
        _POSITION,
        _PURPOSE,
        Field("is_caution", "BOOLEAN", "True if it belongs on page one."),
        Field("note", "VARCHAR", "One or two sentences."),
    ),
)

CASE = Table(
    "advice.projection_case",
    "The assumptions of each model under each sensitivity.",
    (
        *_CASE,
        _POSITION,
        Field("model_description", "VARCHAR", "The model in words."),
        Field("sensitivity_description", "VARCHAR", "The sensitivity in words."),
        Field("run", "VARCHAR", "The run that it starts from."),
        Field("movement", "DOUBLE", "Share of west 1-year-olds moving south.", nullable=True),
        Field("recruitment", "VARCHAR", "recent or hockey_stick."),
        Field("recruit_years", "INTEGER", "How many years count as recent."),
        Field("weights", "VARCHAR", "resampled or last."),
        Field("start_cvs_lower", "DOUBLE", "Survey CVs by which starting numbers are reduced."),
        Field(
            "weight_autocorrelation",
            "DOUBLE[]",
            "ρ of the weights of each component, the west first.",
            nullable=True,
        ),
    ),
)

SCENARIO = Table(
    "advice.projection_scenario",
    "The constant catches that were projected.",
    (_SCENARIO, _POSITION, *_catches(nullable=False)),
)

PROFILE = Table(
    "advice.projection_profile",
    "Likelihood profile of the predicted biomass in the last survey.",
    (
        _RUN,
        _AREA,
        Field("biomass_t", "DOUBLE", "Predicted survey biomass, in tonnes."),
        Field("objective_increase", "DOUBLE", "Least objective there, less that of the best fit."),
        Field("density_per_t", "DOUBLE", "The density that starting points are drawn from."),
    ),
)

START = Table(
    "advice.projection_start",
    "Where each simulation starts.",
    (
        *_CASE,
        _AREA,
        _SIMULATION,
        Field("batch", "INTEGER", "Independent group of simulations, for Monte Carlo error."),
        Field("start_t", "FLOAT", "Effective spawning biomass last November, in tonnes."),
        Field("threshold_t", "FLOAT", "The same in the risk year; key area only.", nullable=True),
    ),
)

DRAW = Table(
    "advice.projection_draw",
    "The first projected year of each simulation.",
    (
        *_CASE,
        _SCENARIO,
        _AREA,
        _SIMULATION,
        Field("next_t", "FLOAT", "Effective spawning biomass next November, in tonnes."),
        Field("selectivity_changed", "BOOLEAN", "Whether the catch spread to other ages."),
        Field("shortfall_t", "FLOAT", "Tonnes asked of this area that it could not supply."),
    ),
)

PATH = Table(
    "advice.projection_path",
    "Percentiles of effective spawning biomass in every projected November, by model.",
    (
        _MODEL,
        _SCENARIO,
        _AREA,
        Field("year", "INTEGER", "Year of the November."),
        Field("percentile", "DOUBLE", "Percentile over the simulations."),
        Field("effective_spawning_t", "DOUBLE", "Effective spawning biomass, in tonnes."),
        Field("fell_short", "INTEGER", "Simulations whose catch fell short in the year to then."),
    ),
)

TRADEOFF = Table(
    "advice.projection_tradeoff",
    "The diagnostic of each statistic against total catch, for the baseline model.",
    (
        _SPLIT,
        _STATISTIC,
        Field("total_t", "DOUBLE", "Total catch, in tonnes."),
        Field("diagnostic", "DOUBLE", "Null where it is undefined.", nullable=True),
    ),
)

SPLIT = Table(
    "advice.projection_split",
    "The splits that the solver tried.",
    (
        _SPLIT,
        _POSITION,
        Field("west_share", "DOUBLE", "Share of the total that is directed, in the west."),
        Field("south_share", "DOUBLE", "Share that is directed, in the south."),
        Field("bycatch_share", "DOUBLE", "Share that is bycatch."),
    ),
)

SOLUTION = Table(
    "advice.projection_solution",
    "The largest catch at each split that keeps the key diagnostic at its target.",
    (
        *_CASE,
        _SPLIT,
        Field(
            "status",
            "VARCHAR",
            "solved; undefined if the unfished stock does not grow; not_limiting if no catch at "
            "this split brings the diagnostic down to its target.",
        ),
        *_catches(nullable=True),
        Field("total_error_t", "DOUBLE", "Monte Carlo standard error of total_t.", nullable=True),
        Field("selectivity_changed", "INTEGER", "Simulations in which it had to.", nullable=True),
        Field("fell_short", "INTEGER", "Simulations in which the catch did.", nullable=True),
    ),
)

LIMIT = Table(
    "advice.projection_limit",
    "The chosen scenario as limits. Only those of real advice are also in advice.catch_limit.",
    (
        _SCENARIO,
        _POSITION,
        Field("kind", "VARCHAR", "tac or tab."),
        Field("name", "VARCHAR", "Name of the limit."),
        Field("description", "VARCHAR", "The limit in words."),
        Field("part", "VARCHAR", "The part of the scenario it comes from: directed or bycatch."),
        Field("tonnes", "DOUBLE", "The limit in tonnes."),
        Field("reason", "VARCHAR", "Who chose the scenario and why.", nullable=True),
    ),
)

COMPONENT_CEILING = Table(
    "advice.component_ceiling",
    "The largest catch that each component alone allows; advice.catch_ceiling has the least.",
    (
        *_CASE,
        _SPLIT,
        _AREA,
        Field("total_t", "DOUBLE", "Total catch in tonnes; null if none is too much.", True),
        Field("total_error_t", "DOUBLE", "Its Monte Carlo standard error.", nullable=True),
    ),
)

SURVEY = Table(
    "advice.projection_survey",
    "Where each run's projections start, against the last survey.",
    (
        _RUN,
        Field("area", "VARCHAR", "A component, or all for the whole stock."),
        Field("year", "INTEGER", "Year of its last survey."),
        Field("survey_t", "DOUBLE", "The survey's estimate, in tonnes."),
        Field("log_sd", "DOUBLE", "The survey's error, with the additional CV."),
        Field("fitted_t", "DOUBLE", "What the best fit predicts for it, in tonnes."),
        Field("start_t", "DOUBLE", "What the median start predicts for it, in tonnes."),
        Field("disagrees", "BOOLEAN", "Whether that is too many errors from the survey."),
    ),
)

CHOICE = Table(
    "advice.projection_choice",
    "The chosen scenario against the ceiling at its own split, and the verdict on it.",
    (
        _SCENARIO,
        Field("total_t", "DOUBLE", "The chosen catch, in tonnes."),
        Field("ceiling_t", "DOUBLE", "The ceiling in tonnes; null for no catch.", nullable=True),
        Field("above_ceiling", "BOOLEAN", "Whether the catch is above the ceiling."),
        Field("start_disagrees", "BOOLEAN", "Whether the start disagrees with the last survey."),
        Field("status", "VARCHAR", "accepted, doubted, refused, or forced in spite of a refusal."),
    ),
)

UNSURVEYED = Table(
    "advice.projection_unsurveyed",
    "The years between the fit's last and the advice year, through which the stock was carried.",
    (
        Field("year", "INTEGER", "Fishing year, which ends in a November that had no survey."),
        *_catches(nullable=False),
        Field("assumed_t", "DOUBLE", "The part of total_t for months with no record yet."),
        Field("recruit_survey_areas", "VARCHAR[]", "Components whose recruits were surveyed."),
    ),
)

SPREAD = Table(
    "advice.projection_spread",
    "The baseline's effective spawning biomass from the fit's last November to the advice's.",
    (
        _AREA,
        Field("year", "INTEGER", "Year of the November."),
        Field("lower_t", "DOUBLE", "5th percentile, in tonnes."),
        Field("median_t", "DOUBLE", "Median, in tonnes."),
        Field("upper_t", "DOUBLE", "95th percentile, in tonnes."),
    ),
)

POSTERIOR = Table(
    "advice.projection_posterior",
    "The baseline's answer if it started from the posterior: one row, or none without one.",
    (
        Field("converged", "BOOLEAN", "Whether the posterior converged."),
        _SPLIT,
        Field("status", "VARCHAR", "As in advice.projection_solution."),
        Field("total_t", "DOUBLE", "Largest catch by the key diagnostic, in tonnes.", True),
        Field("diagnostic", "DOUBLE", "Key diagnostic of the chosen scenario.", nullable=True),
        Field(
            "decline_chance",
            "DOUBLE",
            "Chance that the key area's effective spawning biomass falls in the year, under the "
            "chosen scenario or else no catch.",
        ),
    ),
)

NUMBERS = Table(
    "advice.projection_numbers",
    "Numbers at age in the fit's last November, at the best fit.",
    (
        _RUN,
        _AREA,
        Field("age", "INTEGER", "Age in years; the oldest is a plus group."),
        Field("numbers_billion", "DOUBLE", "Billions of fish."),
    ),
)

WEIGHT = Table(
    "advice.projection_weight",
    "Weight at length in each past November, at the best fit.",
    (
        _RUN,
        _AREA,
        Field("year", "INTEGER", "Year of the November."),
        Field("length_cm", "DOUBLE", "Lower edge of the length class."),
        Field("weight_g", "DOUBLE", "Weight at the class's midpoint, in grams."),
    ),
)

HISTORY = Table(
    "advice.projection_history",
    "The past years that future weights and recruits are drawn from, at the best fit.",
    (
        _RUN,
        _AREA,
        Field("year", "INTEGER", "Year of the November."),
        Field("weight_coefficient", "DOUBLE", "a in weight = a × length^b, by least squares."),
        Field("weight_is_drawn", "BOOLEAN", "Whether future weights are drawn from this year."),
        Field("effective_spawning_t", "DOUBLE", "Effective spawning biomass, in tonnes."),
        Field("recruits_billion", "DOUBLE", "Recruits that entered then.", nullable=True),
        Field("is_pulse", "BOOLEAN", "Whether the hockey stick leaves the year out."),
    ),
)

ESTIMATE = Table(
    "advice.projection_estimate",
    "What the fit's history gives for the assumptions of a projection; null where it cannot.",
    (
        _RUN,
        _AREA,
        Field("recruit_autocorrelation", "DOUBLE", "Of recruits from year to year.", True),
        Field(
            "mean_weight_coefficient", "DOUBLE", "Mean a of the years drawn, bar the last.", True
        ),
        Field("weight_autocorrelation", "DOUBLE", "ρ of a about that mean.", nullable=True),
        Field("movement", "DOUBLE", "Recent mean share of 1-year-olds that leaves.", True),
        Field("plateau_billion", "DOUBLE", "The hockey stick's most recruits.", nullable=True),
        Field("hinge_t", "DOUBLE", "Effective spawning biomass below which they fall.", True),
        Field("recruit_log_sd", "DOUBLE", "SD of log recruits about it.", nullable=True),
    ),
)

TABLES = (
    PROJECTION,
    NOTE,
    CASE,
    SCENARIO,
    PROFILE,
    START,
    DRAW,
    PATH,
    TRADEOFF,
    SPLIT,
    SOLUTION,
    LIMIT,
    COMPONENT_CEILING,
    SURVEY,
    CHOICE,
    UNSURVEYED,
    SPREAD,
    POSTERIOR,
    NUMBERS,
    WEIGHT,
    HISTORY,
    ESTIMATE,
)
